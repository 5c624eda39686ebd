// Shows how two entries differ. Either may be null, for an absent key.
import {equal, hexDump, textOf, visible} from './bytes.js';
import {h} from './dom.js';
import {count, size} from './format.js';
import {isWhole} from './store.js';

const CONTEXT_LINES = 3;
const SHOWN_LINES_MAX = 1000;
const HEX_BYTES_MAX = 4096;
/** Past this, the part that differs is shown as removed and added whole, which is true but not the shortest. */
const TABLE_CELLS_MAX = 4_000_000;

/** Every line of both, in order, each as [mark, line], by their longest common subsequence. */
function align(before, after) {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const a = before.slice(head, before.length - tail);
  const b = after.slice(head, after.length - tail);
  const marked = (mark, lines) => lines.map(line => [mark, line]);
  const middle = a.length * b.length > TABLE_CELLS_MAX ? marked('-', a).concat(marked('+', b)) : alignFully(a, b);
  return marked(' ', before.slice(0, head)).concat(middle, marked(' ', before.slice(before.length - tail)));
}

function alignFully(a, b) {
  const width = b.length + 1;
  const common = new Uint16Array((a.length + 1) * width);
  const from = (i, j) => common[i * width + j];
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      common[i * width + j] = a[i] === b[j] ? from(i + 1, j + 1) + 1 : Math.max(from(i + 1, j), from(i, j + 1));
    }
  }
  const lines = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    if (a[i] === b[j]) {
      lines.push([' ', a[i++]]);
      j++;
    } else if (j === b.length || (i < a.length && from(i + 1, j) >= from(i, j + 1))) {
      lines.push(['-', a[i++]]);
    } else {
      lines.push(['+', b[j++]]);
    }
  }
  return lines;
}

function lineDiff(before, after) {
  const [a, b] = [before, after].map(text => (text === '' ? [] : text.split('\n')));
  if ([a, b].every(lines => !lines.at(-1))) [a, b].forEach(lines => lines.pop());
  const lines = align(a, b);
  const isNear = at => lines.slice(Math.max(0, at - CONTEXT_LINES), at + CONTEXT_LINES + 1).some(([mark]) => mark !== ' ');
  const rows = [];
  let skipping = false;
  for (const [at, [mark, line]] of lines.entries()) {
    if (rows.length === SHOWN_LINES_MAX) {
      rows.push(h('span.muted', `${count(lines.length - at)} more lines are not shown.`));
      break;
    }
    const near = isNear(at);
    if (near) rows.push(h({' ': 'span', '-': 'del', '+': 'ins'}[mark], `${mark} ${visible(line)}`));
    else if (!skipping) rows.push(h('span.muted', '  ⋯'));
    skipping = !near;
  }
  return h('pre.diff', rows);
}

function valueDiff(entries) {
  const sizes = entries.map(entry => (entry ? size(entry.size) : 'absent')).join(' → ');
  if (entries.some(entry => entry && !isWhole(entry))) return h('p.muted', `Too large to compare here: ${sizes}.`);
  const values = entries.map(entry => entry?.value ?? new Uint8Array());
  if (equal(...values)) return h('p.muted', entries.every(Boolean) ? 'The value is the same.' : 'The value is empty.');
  const texts = values.map(value => textOf(value));
  if (!texts.includes(null)) return lineDiff(...texts);
  if (values.every(value => value.length <= HEX_BYTES_MAX)) return lineDiff(...values.map(hexDump));
  return h('p.muted', `The binary value differs: ${sizes}.`);
}

export function difference(before, after) {
  const change = (label, name) => before && after && before[name] !== after[name]
    && h('p', `${label}: ${before[name] ?? 'none'} → ${after[name] ?? 'none'}`);
  return h('div', change('Flags', 'flags'), change('Deadline', 'expires_at'), valueDiff([before, after]));
}
