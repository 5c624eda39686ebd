// The view that compares two indexes, and reverts what happened between them.
import {get, post} from './api.js';
import {bytesOf, fromEscaped, nameOf} from './bytes.js';
import {difference} from './diff.js';
import {action, ask, badge, button, empty, field, fill, h, input, keyLink, notice, table, toast} from './dom.js';
import {plural} from './format.js';

const RECENT_TRANSACTIONS = 10;
const PAGE_KEYS = 25;
const PREVIEW_KEYS_MAX = 200;

export async function changes(page) {
  const {node, parameters} = page;
  const title = h('div.title', h('h1', 'Changes'));
  if (!node.hasHistory) {
    fill(page.element, title, empty(`A ${node.role} keeps no history. Open this page on a root or a replica.`));
    return;
  }
  const recent = Math.max(node.history_from ?? 0, node.index - RECENT_TRANSACTIONS);
  // A field of the type number would turn a mangled address into one for all of the history. The node refuses it.
  const from = input({name: 'from', inputmode: 'numeric', required: true, value: parameters.from ?? recent});
  const to = input({name: 'to', inputmode: 'numeric', placeholder: 'now', value: parameters.to});
  const prefix = input({name: 'prefix', placeholder: 'every key', value: parameters.prefix});
  const results = h('div');

  const compare = action(results, async () => {
    page.remember({from: from.value, to: to.value, prefix: prefix.value});
    const span = {from: from.value.trim(), to: to.value.trim(), prefix: fromEscaped(prefix.value)};
    fill(results, await comparison(span, node.writable));
  });
  title.append(h('span.muted', `This node’s history begins at index ${node.history_from ?? 0}`));
  fill(page.element, title,
    h('form.row', {onsubmit: compare},
      field('From index', from), field('To index', to), field('Prefix', prefix), h('button.primary', 'Compare')),
    results);
  await compare();
}

async function comparison(span, writable) {
  const list = h('div');
  const footer = h('div.row');
  const outcome = h('div');

  async function extend(after) {
    const {items, cursor, from, to} = await get('/v1/diff', {...span, values: true, limit: PAGE_KEYS, cursor: after});
    Object.assign(span, {from, to});
    list.append(...items.map(changedKey));
    fill(footer,
      h('span.muted', `${plural(list.childElementCount, 'key')} changed${cursor ? ' so far' : ''}`),
      cursor && button('Show more', action(footer, () => extend(cursor))));
    return cursor;
  }

  if (!await extend() && !list.hasChildNodes()) return empty(`Nothing differs between index ${span.from} and ${span.to}.`);
  return [
    h('div.title', h('h2', `From index ${span.from} to ${span.to}`), writable && span.from < span.to
      && h('span.row.end', button('Revert these changes', action(outcome, () => revert(span, outcome))))),
    outcome, list, footer,
  ];
}

function changedKey(item) {
  const [before, after] = [item.before, item.after].map(side => side && {...side, value: bytesOf(side, 'value')});
  const kind = !before ? badge('created', 'good') : !after ? badge('deleted', 'bad') : badge('changed');
  return h('section.card', h('div.row', keyLink(nameOf(bytesOf(item, 'key'))), kind), difference(before, after));
}

/** Both requests name the same two indexes, so the root commits what was shown or nothing. */
async function revert(span, outcome) {
  const query = {to: span.from, from: span.to, prefix: span.prefix};
  const {items, expired} = await post('/v1/revert', {...query, dry_run: true});
  const rows = items.slice(0, PREVIEW_KEYS_MAX).map(item =>
    [h('code.key', nameOf(bytesOf(item, 'key'))), item.op === 'put' ? badge('restored') : badge('deleted', 'bad')]);
  const preview = [
    h('p', `One transaction puts ${plural(items.length, 'key')} back to index ${span.from}.`),
    expired > 0 && notice('warn', `${plural(expired, 'value')} will not come back, being past the deadline.`),
    table(['Key', 'Will be'], rows),
    items.length > rows.length && h('p', `And ${items.length - rows.length} more.`),
  ];
  if (!await ask('Revert these changes?', preview, 'Revert', 'danger')) return;
  const {index, changed} = await post('/v1/revert', query);
  const said = changed ? `Reverted at index ${index}.` : 'Nothing changed.';
  toast(said);
  fill(outcome, notice('good', said));
}
