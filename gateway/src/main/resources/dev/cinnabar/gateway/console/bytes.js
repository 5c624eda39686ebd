// Keys and values are any bytes, and a page holds only text. These are the ways between the two that lose nothing.

const encoder = new TextEncoder();
// Without ignoreBOM, a decoder drops a byte-order mark.
const decoder = new TextDecoder('utf-8', {fatal: true, ignoreBOM: true});

/** In a string of one character to a byte: a valid UTF-8 sequence, or else a backslash or an unprintable byte. */
const SPECIAL = new RegExp([
  /[\xc2-\xdf][\x80-\xbf]/,
  /(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]/,
  /(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/,
  /[^ -[\]-~]/,
].map(part => part.source).join('|'), 'g');

const hex = byte => byte.toString(16).padStart(2, '0');
const toChars = bytes => Array.from(bytes, byte => String.fromCharCode(byte)).join('');
const fromChars = chars => Uint8Array.from(chars, char => char.charCodeAt(0));

export const toBase64 = bytes => btoa(toChars(bytes));
export const percentEncode = bytes => Array.from(bytes, byte => '%' + hex(byte)).join('');
export const equal = (a, b) => a.length === b.length && a.every((byte, at) => byte === b[at]);

/** The bytes in an answer's field NAME or NAME_base64, or null if it has neither. */
export function bytesOf(item, name) {
  if (name in item) return encoder.encode(item[name]);
  return `${name}_base64` in item ? fromChars(atob(item[`${name}_base64`])) : null;
}

/** Null unless it is UTF-8 without a zero byte. The start of a longer value may end within a character. */
export function textOf(bytes, whole = true) {
  if (bytes.includes(0)) return null;
  try {
    return new TextDecoder('utf-8', {fatal: true, ignoreBOM: true}).decode(bytes, {stream: !whole});
  } catch {
    return null;
  }
}

/** With \xNN for every byte that would not show, and \\ for a backslash. The characters in `kept` stay. */
function toEscaped(bytes, kept) {
  return toChars(bytes).replace(SPECIAL, found => {
    if (found === '\\') return '\\\\';
    if (kept.includes(found)) return found;
    const sequence = fromChars(found);
    const char = found.length > 1 ? decoder.decode(sequence) : null;
    return char && !/[\p{C}\p{Z}]/u.test(char) ? char : Array.from(sequence, byte => '\\x' + hex(byte)).join('');
  });
}

export function fromEscaped(text) {
  return fromChars(toChars(encoder.encode(text)).replace(/\\(\\|x[0-9a-fA-F]{2})?/g, (_, code) => {
    if (!code) throw new Error('A backslash begins an escape. Write a byte as \\xNN, and a backslash as \\\\.');
    return code === '\\' ? code : String.fromCharCode(parseInt(code.slice(1), 16));
  }));
}

/** A key as it is shown, typed and linked to. */
export const nameOf = key => toEscaped(key, '').replace(/^ | $/g, '\\x20');

/** For reading only: characters that would hide, or reorder their neighbours, are spelt out. */
export function visible(text) {
  return text.replace(/(?![\n\t])[\p{Cc}\p{Cf}]/gu, char =>
    (char === '\r' ? '␍' : `‹U+${char.codePointAt(0).toString(16).toUpperCase().padStart(4, '0')}›`));
}

export function hexDump(bytes) {
  const lines = [];
  for (let at = 0; at < bytes.length; at += 16) {
    const row = bytes.subarray(at, at + 16);
    const chars = toChars(row).replace(/[^ -~]/g, '.');
    lines.push(`${at.toString(16).padStart(6, '0')}  ${Array.from(row, hex).join(' ').padEnd(47)}  ${chars}`);
  }
  return lines.join('\n');
}

/** How a value can stand in a text area, which turns every line end into a line feed. */
export const NOTATIONS = {
  text: {label: 'Text', show: bytes => decoder.decode(bytes), read: text => encoder.encode(text)},
  crlf: {
    label: 'Text with CRLF',
    show: bytes => decoder.decode(bytes).replaceAll('\r\n', '\n'),
    read: text => encoder.encode(text.replaceAll('\n', '\r\n')),
  },
  escaped: {label: 'Bytes, with \\xNN', show: bytes => toEscaped(bytes, '\n\t'), read: fromEscaped},
};

/** The plainest notation that gives exactly these bytes back. */
export function notationOf(bytes) {
  const text = textOf(bytes);
  if (text === null) return 'escaped';
  if (!text.includes('\r')) return 'text';
  return /[\r\n]/.test(text.replaceAll('\r\n', '')) ? 'escaped' : 'crlf';
}
