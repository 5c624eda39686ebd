// The view that lists keys by prefix.
import {get} from './api.js';
import {bytesOf, fromEscaped, nameOf} from './bytes.js';
import {action, button, empty, failure, fill, h, href, input, keyLink, table} from './dom.js';
import {count, plural, size, time} from './format.js';

const PAGE_KEYS = 200;
const SHOWN_KEYS_MAX = 5000;
const FOLDERS_MAX = 24;
const TYPING_PAUSE_MILLIS = 150;

const chip = (prefix, label) => h('a.chip', {href: href('keys', {prefix})}, label);

export async function keys(page) {
  const prefix = input({id: 'prefix', type: 'search', 'aria-label': 'Prefix', placeholder: 'Search by prefix   /',
    value: page.parameters.prefix, oninput: searchSoon});
  const create = page.node.writable && h('a.button.primary', {'aria-keyshortcuts': 'n'}, 'New key');
  const results = h('div');
  let timer;
  let latest;

  function searchSoon() {
    clearTimeout(timer);
    timer = setTimeout(search, TYPING_PAUSE_MILLIS);
  }

  async function search() {
    const typed = prefix.value;
    page.remember({prefix: typed});
    if (create) create.href = href('key', {under: typed});
    // Answers may come out of order.
    const mine = latest = listing(typed).catch(failure);
    const found = await mine;
    if (mine === latest) fill(results, found);
  }

  fill(page.element,
    h('div.title', h('h1', 'Keys'), h('span.muted', `${count(page.node.keys)} in all`)),
    h('form.row', {role: 'search', onsubmit: action(h('div'), search)}, prefix, create),
    results);
  if (page.parameters.search) prefix.focus();
  await search();
}

async function listing(prefix) {
  const element = h('div');
  const trouble = h('div');
  const items = [];

  async function extend(from) {
    const {index, cursor, items: more} = await get('/v1/list', {prefix: fromEscaped(prefix), limit: PAGE_KEYS, cursor: from});
    const known = items.length;
    items.push(...more.map(item => ({...item, name: nameOf(bytesOf(item, 'key'))})));
    if (items.length === 0 && !cursor) {
      fill(element, empty(prefix ? 'No key begins with this.' : 'There are no keys yet.'));
      return;
    }
    fill(element,
      h('div.row', folders(prefix, items), cursor && beyond(prefix)),
      table(['Key', 'Size#', 'Version#', 'Expires#'], items.map(item =>
        [keyLink(item.name), size(item.size), item.version, item.expires_at ? time(item.expires_at) : ''])),
      trouble,
      h('div.row',
        h('span.muted', `${cursor ? 'The first ' : ''}${plural(items.length, 'key')}, at index ${count(index)}`),
        cursor && (items.length < SHOWN_KEYS_MAX
          ? button('Show more', action(trouble, () => extend(cursor)))
          : h('span', 'Type a longer prefix to see others.'))));
    if (from) element.querySelectorAll('a.key')[known]?.focus();
  }

  await extend();
  return element;
}

/** The longer prefixes that the listed keys suggest. */
function folders(prefix, items) {
  const names = new Set(items.map(({name}) => name.slice(0, name.indexOf('/', prefix.length) + 1)).filter(Boolean));
  return [...names].slice(0, FOLDERS_MAX).map(name => chip(name, name));
}

/** A listing cannot skip ahead, so what lies past a crowded prefix is found by trying each next character. */
function beyond(prefix) {
  const outlet = h('span.row');
  const find = async () => {
    const longer = Array.from({length: 95}, (_, at) => Uint8Array.of(...fromEscaped(prefix), 0x20 + at));
    const pages = await Promise.all(longer.map(each => get('/v1/list', {prefix: each, limit: 1})));
    const names = longer.filter((_, at) => pages[at].items.length > 0).map(nameOf);
    fill(outlet, names.map(name => chip(name, `${name}…`))).querySelector('a')?.focus();
  };
  return fill(outlet, button('What else is here?', action(outlet, find), 'chip'));
}
