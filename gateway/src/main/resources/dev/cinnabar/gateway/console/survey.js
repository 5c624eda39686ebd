// What a series of answers from /v1/fleet adds up to. It draws nothing.

export const TIERS = ['l1', 'l2', 'l3'];
/** Heartbeats keep a healthy node's lag near a second at most. */
export const LAG_MILLIS_MAX = 5000;
const WINDOW_MILLIS = 60_000;
/** A page may stay open for months, on a fleet whose servers come and go. */
const GONE_NODES_MAX = 1000;
const ROLES = ['root', 'replica', 'relay', 'proxy'];
const NO_READS = {l1: 0, l2: 0, l3: 0, absent: 0};

/** The word for a node's state, and how bad that is. */
function stateOf(node) {
  if (!['fine', 'delayed'].includes(node.verdict)) return {state: node.verdict, tone: 'bad'};
  if (!node.ready) return {state: 'not ready', tone: 'bad'};
  if (node.lag_ms > LAG_MILLIS_MAX) return {state: 'lagging', tone: 'warn'};
  return node.remark ? {state: 'problem', tone: 'warn'} : {state: node.verdict, tone: 'good'};
}

export const sumOfReads = all =>
  Object.fromEntries(Object.keys(NO_READS).map(kind => [kind, all.reduce((sum, reads) => sum + reads[kind], 0)]));

/** Each tier's share of the reads of present keys, or null if there were none. */
export function sharesOf(reads) {
  const present = reads.l1 + reads.l2 + reads.l3;
  return present > 0 ? TIERS.map(tier => [tier, reads[tier] / present]) : null;
}

const troubled = node => Number(node.tone !== 'good');
const byRoleAndName = (a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role) || a.name.localeCompare(b.name, 'en', {numeric: true});
export const worstFirst = (a, b) => troubled(b) - troubled(a) || byRoleAndName(a, b);

export class Survey {
  /** Of the latest answer, each with its state, its last minute of `samples`, and `recent` reads. */
  nodes = [];
  /** Names by id, of those that went last. A survey knows only connected nodes, so this is the one sign of a dead one. */
  gone = new Map();

  add(answer, nowMillis) {
    const earlier = new Map(this.nodes.map(node => [node.id, node]));
    this.nodes = [...answer.nodes, ...answer.delayed ?? []].map(node => {
      const reads = node.reads ?? NO_READS;
      // Counts that fall are those of a restarted node.
      const samples = (earlier.get(node.id)?.samples ?? []).filter(sample =>
        nowMillis - sample.millis <= WINDOW_MILLIS && Object.keys(reads).every(kind => sample.reads[kind] <= reads[kind]));
      if (node.reads) samples.push({millis: nowMillis, lag: node.lag_ms ?? 0, reads});
      const [first = {millis: nowMillis, reads}] = samples;
      const recent = Object.fromEntries(Object.keys(reads).map(kind => [kind, reads[kind] - first.reads[kind]]));
      const perSecond = 1000 * Object.values(recent).reduce((a, b) => a + b) / Math.max(1, nowMillis - first.millis);
      return {...node, ...stateOf(node), reads, samples, recent, perSecond};
    });
    // In an answer that names only some nodes, a missing one may be well.
    if (this.nodes.length === answer.count) earlier.forEach((node, id) => this.gone.set(id, node.name));
    this.nodes.forEach(node => this.gone.delete(node.id));
    this.gone = new Map([...this.gone].slice(-GONE_NODES_MAX));
  }

  /** Trees of {node, followers, size, troubled}, with the branches that hold trouble first. */
  trees() {
    const sorted = this.nodes.toSorted(byRoleAndName);
    const followers = Map.groupBy(sorted, node => node.upstream_id);
    const ids = new Set(sorted.map(node => node.id));
    const placed = new Set();
    const grow = nodes => nodes.flatMap(node => {
      if (placed.has(node.id)) return [];
      placed.add(node.id);
      const below = grow(followers.get(node.id) ?? []);
      const size = below.reduce((sum, tree) => sum + tree.size, 1);
      return {node, followers: below, size, troubled: Number(troubled(node) || below.some(tree => tree.troubled))};
    }).sort((a, b) => b.troubled - a.troubled);
    // Nodes answer at slightly different moments, so while they change upstreams some may seem to form a loop.
    return [...grow(sorted.filter(node => !ids.has(node.upstream_id))), ...grow(sorted)];
  }
}
