// The view of what each producer stores, and of what nobody reads.
import {LONG_PATIENCE_MILLIS, get} from './api.js';
import {bytesOf, fromEscaped, nameOf} from './bytes.js';
import {action, bar, button, empty, failure, field, fill, h, input, keyLink, notice, table, tile} from './dom.js';
import {count, size, time} from './format.js';

const GROWTH_WINDOWS = ['1d', '7d', '30d'];
const PAGE_KEYS = 200;
const VERDICTS = {read: 'Read', watched: 'Watched', young: 'Newly written', unjudged: 'Cannot be judged'};

export async function usage(page) {
  const title = h('div.title', h('h1', 'Usage'));
  if (page.node.role !== 'root') {
    fill(page.element, title, empty('Only a root knows the producers. Open this page on one.'));
    return;
  }
  const stored = await get('/v1/usage');
  const span = input({name: 'window', required: true, size: 8, value: page.parameters.window ?? '30d'});
  const prefix = input({name: 'prefix', placeholder: 'every key', value: page.parameters.prefix});
  // One that the address names and the root does not know must be refused, and not be taken for all.
  const names = new Set([...stored.producers.map(({name}) => name), page.parameters.producer].filter(Boolean));
  const producer = h('select', h('option', {value: ''}, 'all'), [...names].map(name => h('option', {value: name}, name)));
  producer.value = page.parameters.producer ?? '';
  const results = h('div');
  let latest;

  async function pageOf(query) {
    // A browser has only a few connections to a node, and a report may hold one for an hour.
    const found = await get('/v1/reports/unused', query, {patienceMillis: LONG_PATIENCE_MILLIS, signal: page.signal});
    const next = () => report({...query, after: bytesOf(found.items.at(-1), 'key')});
    return [unused(found), found.more && button('Next keys', next)];
  }

  async function report(query) {
    fill(results, empty('The collector is going through the keys…'));
    // Answers may come out of order.
    const mine = latest = pageOf(query).catch(failure);
    const found = await mine;
    if (mine === latest) fill(results, found);
  }

  const find = action(results, () => {
    page.remember({window: span.value, producer: producer.value, prefix: prefix.value});
    return report({window: span.value, producer: producer.value, prefix: fromEscaped(prefix.value), limit: PAGE_KEYS});
  });

  fill(page.element, title, storedTable(stored),
    h('h2', 'Unused keys'),
    h('form.row', {onsubmit: find},
      field('Not read for', span), field('Producer', producer), field('Prefix', prefix), h('button.primary', 'Find unused keys')),
    results);
  // A report goes through every key, so it is made only for someone who asks.
  if (page.parameters.window) await find();
}

function storedTable({producers, unowned, total}) {
  const growth = (share, window) => {
    const found = share.growth.find(each => each.window === window);
    return found ? h('span', {title: `since ${time(found.since)}`}, found.bytes > 0 && '+', size(found.bytes)) : '–';
  };
  const row = (name, share) => (share.counting
    ? [name, 'counting…', '', '', ...GROWTH_WINDOWS.map(() => ''), '']
    : [name, share !== total && bar([['l2', share.bytes / (total.bytes || 1)]]), count(share.keys), size(share.bytes),
      ...GROWTH_WINDOWS.map(window => growth(share, window)), share.growth.length > 0 && time(share.growth.at(-1).since)]);
  return table(['Producer', 'Share', 'Keys#', 'Bytes#', ...GROWTH_WINDOWS.map(window => `Growth, ${window}#`), 'Sampled since#'], [
    ...producers.toSorted((a, b) => (b.bytes ?? 0) - (a.bytes ?? 0)).map(share => row(share.name, share)),
    row(h('span.muted', 'Unowned'), unowned),
    row(h('strong', 'Total'), total),
  ]);
}

/** The warnings come first, since they say whether the rest can be believed. */
function unused(report) {
  const row = (name, share) => [name, count(share.keys), size(share.bytes)];
  return [
    !report.complete && notice('warn', {role: 'alert'},
      h('strong', 'This report is incomplete. Delete nothing on its word alone.'),
      h('ul', report.warnings.map(warning => h('li', warning)))),
    h('p.muted', `Reads from ${time(report.window.from)} to ${time(report.window.counted_until)}.`),
    h('div.tiles', tile('Unused', count(report.unused.keys)),
      Object.entries(VERDICTS).map(([verdict, label]) => tile(label, count(report[verdict].keys)))),
    report.unused.keys > 0 && table(['Producer', 'Unused keys#', 'Bytes#'],
      [...report.producers.map(share => row(share.name, share)), row(h('span.muted', 'Unowned'), report.unowned)]),
    report.items.length > 0 && table(['Unused key', 'Producers', 'Bytes#'], report.items.map(item =>
      [keyLink(nameOf(bytesOf(item, 'key'))), item.producers.join(', ') || '–', size(item.bytes)])),
  ];
}
