// The view of one key: its value, what can be done to it, and its history. Without a key, it makes a new one.
import {fromEscaped, hexDump, nameOf, notationOf, textOf, visible} from './bytes.js';
import {action, ask, button, empty, fill, h, href, tile, toast} from './dom.js';
import {editor} from './editor.js';
import {size, time} from './format.js';
import {keyHistory} from './history.js';
import {ifChanged, isWhole, load, remove, wholeValue} from './store.js';

const SHOWN_TEXT_BYTES = 256 << 10;
const SHOWN_BINARY_BYTES = 4096;

export async function key(page) {
  if (page.parameters.key) return show(page, fromEscaped(page.parameters.key));
  if (!page.node.writable) throw new Error('This node is read-only. Open the console of a root to add a key.');
  const under = page.parameters.under ?? '';
  edit(page, 'New key', {name: under, entry: null}, () => location.assign(href('keys', {prefix: under})));
}

function edit(page, title, subject, cancel) {
  const form = editor(subject, async written => {
    // The save may end after the user has gone elsewhere.
    if (page.signal.aborted) return;
    if (written) await show(page, written.key, written.index);
    page.isUnsaved = () => false;
    if (!written) await cancel();
  });
  page.isUnsaved = form.isUnsaved;
  fill(page.element, h('div.title', h('h1.key', title)), form.element);
  form.focus();
}

async function show(page, key, minIndex, isWanted = () => true) {
  const name = nameOf(key);
  const entry = await load(key, minIndex);
  if (!isWanted()) return;
  const trouble = h('div');
  // The user may open the editor before a reload, a delete or a revert is answered.
  const again = index => show(page, key, index, () => !page.element.querySelector('.editor'));
  const editButton = h('button.primary',
    {'aria-keyshortcuts': 'e', onclick: () => edit(page, name, {key, entry}, () => show(page, key))}, entry ? 'Edit' : 'Create');

  async function erase() {
    const question = h('p', 'Version ', entry.version, ' of ', h('code.key', name), ' will be deleted on every node.');
    if (!await ask('Delete this key?', question, 'Delete', 'danger')) return;
    const {index} = await remove(key, entry.version).catch(ifChanged('Not deleted'));
    toast(`Deleted at index ${index}.`);
    await again(index);
  }

  page.remember({key: name});
  fill(page.element,
    h('div.title', h('h1.key', crumbs(name)), h('span.row.end',
      button('Reload', action(trouble, again)),
      entry && button('Download', action(trouble, async () => download(name, await wholeValue(key, entry).catch(ifChanged('Not downloaded'))))),
      page.node.writable && [entry && button('Delete', action(trouble, erase)), editButton])),
    trouble,
    entry ? [facts(entry), value(entry)] : empty('There is no such key.'),
    h('h2', 'History'),
    page.node.hasHistory
      ? keyHistory(key, entry, page.node.writable && again)
      : h('p.muted', `A ${page.node.role} keeps no history. Open this page on a root or a replica.`));
}

/** Each part up to a slash leads to the keys under it. */
function crumbs(name) {
  return [...name.matchAll(/[^/]*\/|[^/]+/g)].map(({0: part, index}) =>
    (part.endsWith('/') ? h('a', {href: href('keys', {prefix: name.slice(0, index) + part})}, part) : part));
}

function facts(entry) {
  return h('div.tiles',
    tile('Version', entry.version),
    tile('Size', size(entry.size)),
    tile('Flags', entry.flags),
    tile('Expires', entry.expires_at ? time(entry.expires_at) : 'never'));
}

function value(entry) {
  if (entry.size === 0) return empty('The value is empty.');
  const start = entry.value.subarray(0, SHOWN_TEXT_BYTES);
  const text = textOf(start, start.length === entry.size);
  const shown = text === null ? start.subarray(0, SHOWN_BINARY_BYTES) : start;
  const crlf = isWhole(entry) && notationOf(entry.value) === 'crlf';
  return [
    h('pre.value', {tabindex: 0, role: 'region', 'aria-label': 'Value'},
      text === null ? hexDump(shown) : visible(crlf ? text.replaceAll('\r\n', '\n') : text)),
    h('p.muted',
      text === null ? 'Binary.' : crlf && 'Its lines end in CRLF.',
      shown.length < entry.size && ` These are the first ${size(shown.length)}; download it for the rest.`),
  ];
}

function download(name, bytes) {
  const url = URL.createObjectURL(new Blob([bytes], {type: 'application/octet-stream'}));
  h('a', {href: url, download: name.split('/').at(-1) || 'value'}).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
