// The view of the replication tree, live.
import {get} from './api.js';
import {badge, bar, field, fill, h, input, live, notice, table, tile} from './dom.js';
import {count, duration, percent, plural} from './format.js';
import {LAG_MILLIS_MAX, Survey, TIERS, sharesOf, sumOfReads, worstFirst} from './survey.js';

const TIER_NAMES = {l1: 'L1, the node itself', l2: 'L2, its data centre', l3: 'L3, a replica'};
const DRAWN_FOLLOWERS_MAX = 8;
const DRAWN_NODES_MAX = 150;
const LISTED_NODES_MAX = 200;
const NAMED_GONE_MAX = 20;

/** Outlives the view, so that a look at a key does not forget which nodes there were. */
const survey = new Survey();

export function fleet(page) {
  const filter = input({type: 'search', placeholder: 'name, role or state', value: page.parameters.filter, oninput: chosen});
  const span = h('select', {onchange: chosen},
    h('option', {value: ''}, 'since each node started'), h('option', {value: 'recent'}, 'in the last minute'));
  span.value = page.parameters.reads === 'recent' ? 'recent' : '';
  const summary = h('div');
  const picture = h('div.tree', {tabindex: 0, role: 'region', 'aria-label': 'Replication tree'});
  const list = h('div');
  const body = h('div', {hidden: true}, summary, picture, h('div.title', h('h2', 'Nodes'), h('span.row.end', field('Find', filter))), list);
  let total = 0;

  function chosen() {
    page.remember({filter: filter.value, reads: span.value});
    draw();
  }

  function draw() {
    const readsOf = node => (span.value ? node.recent : node.reads);
    const wanted = filter.value.toLowerCase();
    const found = survey.nodes.filter(node => `${node.name} ${node.role} ${node.state}`.toLowerCase().includes(wanted));
    fill(summary, tiles(total, readsOf), gone());
    fill(picture, branches(survey.trees(), readsOf, {left: DRAWN_NODES_MAX}));
    fill(list, nodeTable(found.sort(worstFirst).slice(0, LISTED_NODES_MAX), readsOf),
      Math.min(found.length, LISTED_NODES_MAX) < total
        && h('p.muted', `${count(Math.min(found.length, LISTED_NODES_MAX))} of ${plural(total, 'node')}, those in trouble first.`));
  }

  fill(page.element,
    h('div.title', h('h1', 'Fleet'),
      h('span.muted', page.node.role === 'root' ? 'Every connected node' : 'This node and those below it'),
      h('span.row.end', TIERS.map(tier => h('span.legend', h(`i.${tier}`), TIER_NAMES[tier])), field('Hit rates', span))),
    body);
  live(body, page.signal, async () => {
    const answer = await get('/v1/fleet');
    survey.add(answer, performance.now());
    total = answer.count;
    body.hidden = false;
    draw();
  });
}

function tiles(total, readsOf) {
  const {nodes} = survey;
  const troubled = nodes.filter(node => node.tone !== 'good').length + survey.gone.size;
  const lags = nodes.map(node => node.lag_ms).filter(lag => lag != null);
  const lag = lags.length > 0 ? Math.max(...lags) : null;
  const shares = sharesOf(sumOfReads(nodes.filter(node => ['proxy', 'relay'].includes(node.role)).map(readsOf)));
  return h('div.tiles',
    tile('Nodes', count(total)),
    tile('In trouble', count(troubled), troubled > 0 ? 'bad' : 'good'),
    tile('Worst lag', duration(lag), lag > LAG_MILLIS_MAX ? 'warn' : 'plain'),
    tile('Reads a second', count(Math.round(nodes.reduce((sum, node) => sum + node.perSecond, 0)))),
    tile('L1 hits at the edge', shares ? percent(shares[0][1]) : '–'));
}

function gone() {
  const names = [...survey.gone.values()];
  return names.length > 0 && notice('bad', `Gone since this page was loaded: ${names.slice(0, NAMED_GONE_MAX).join(', ')}`,
    names.length > NAMED_GONE_MAX && ` and ${names.length - NAMED_GONE_MAX} more`);
}

function branches(trees, readsOf, budget) {
  const drawn = trees.slice(0, Math.max(0, Math.min(DRAWN_FOLLOWERS_MAX, budget.left)));
  budget.left -= drawn.length;
  const rest = trees.slice(drawn.length);
  return trees.length > 0 && h('ul',
    drawn.map(tree => h('li', card(tree.node, readsOf), branches(tree.followers, readsOf, budget))),
    rest.length > 0 && h('li', h(`div.node.${rest.some(tree => tree.troubled) ? 'warn' : 'plain'}`,
      plural(rest.reduce((sum, tree) => sum + tree.size, 0), 'more node'))));
}

function card(node, readsOf) {
  const shares = sharesOf(readsOf(node));
  return h(`div.node.${node.tone}`, {title: node.remark},
    h('div.line', h('strong', node.name), node.tone === 'good' ? h('span.muted', node.role) : badge(node.state, node.tone)),
    node.index != null && h('div.line',
      h('span', `lag ${duration(node.lag_ms)}`),
      node.delay_ms > 0 ? badge(`delay ${duration(node.delay_ms)}`) : null,
      sparkline(node.samples.map(sample => sample.lag))),
    shares && [bar(shares), h('div.line.muted', shares.map(([tier, share]) => h('span', `${tier.toUpperCase()} ${percent(share)}`)))]);
}

/** Lag over the last minute. Its scale is at least two seconds, so that the beat of a healthy node looks flat. */
function sparkline(lags) {
  const top = Math.max(2000, ...lags);
  const points = lags.map((lag, at) => `${60 - 2 * (lags.length - 1 - at)},${15 - 14 * lag / top}`).join(' ');
  return h('svg', {viewBox: '0 0 60 16', width: 60, height: 16, 'aria-hidden': 'true'}, h('polyline', {points}));
}

function nodeTable(nodes, readsOf) {
  return table(['Node', 'Role', 'State', 'Index#', 'Lag#', 'Reads/s#', 'L1#', 'L2#', 'L3#'], nodes.map(node => [
    [h('strong', node.name), ' ', h('span.muted', node.peer)],
    node.role,
    [badge(node.state, node.tone), ' ', node.remark],
    node.index == null ? '–' : count(node.index),
    duration(node.lag_ms),
    node.samples.length > 1 ? count(Math.round(node.perSecond)) : '–',
    ...sharesOf(readsOf(node))?.map(([, share]) => percent(share)) ?? ['–', '–', '–'],
  ]));
}
