// The view of the delayed rings, and the orders to them.
import {get, post} from './api.js';
import {action, ask, badge, button, field, fill, h, href, input, live, notice, table, tile, toast} from './dom.js';
import {count, duration, time} from './format.js';

export function rollout(page) {
  const body = h('div');
  const trouble = h('div');
  let state;

  async function refresh() {
    const answer = await get('/v1/rollout');
    if (JSON.stringify(answer) === JSON.stringify(state)) return;
    state = answer;
    holdButton.hidden = state.held;
    resumeButton.hidden = !state.held;
    releaseButton.hidden = false;
    fill(body, overview(state));
  }

  function order(label, dialog, kind) {
    const control = button(label, action(trouble, async () => {
      if (!await dialog(state)) return;
      await refresh();
      if (control.hidden) (state.held ? resumeButton : holdButton).focus();
    }), kind);
    control.hidden = true;
    return control;
  }

  const holdButton = order('Hold', hold, 'primary');
  const resumeButton = order('Resume', resume, 'primary');
  const releaseButton = order('Release', release);
  fill(page.element,
    h('div.title', h('h1', 'Rollout'), page.node.writable
      ? h('span.row.end', releaseButton, holdButton, resumeButton)
      : h('span.muted', 'Orders are given on the root that takes writes')),
    trouble, body);
  live(body, page.signal, refresh);
}

function overview(state) {
  return [
    state.held && notice('warn', h('strong', `Held since ${time(state.held_since)}, at index ${count(state.held_at_index)}`),
      state.reason && `: ${state.reason}`),
    h('div.tiles',
      tile('The rings are', state.held ? 'held' : 'not held', state.held ? 'warn' : 'good'),
      tile('Index here', count(state.index)),
      tile('Released through', state.released_through > 0 ? count(state.released_through) : '–')),
    table(['Ring', 'Nodes#', 'Index#', 'Pending#', 'Problems'], state.rings.map(ring => [
      ring.delay_ms === 0 ? 'No delay' : `Delayed ${duration(ring.delay_ms)}`,
      count(ring.nodes),
      ring.index_min === ring.index_max ? count(ring.index_min) : `${count(ring.index_min)} to ${count(ring.index_max)}`,
      ring.index_min < state.index
        ? h('a', {href: href('changes', {from: ring.index_min}), title: 'Show these changes'}, count(state.index - ring.index_min))
        : 0,
      ring.remarks.map(({name, remark}) => h('div', badge(name, 'warn'), ' ', remark)),
    ])),
    state.rings.every(ring => ring.delay_ms === 0)
      && h('p.muted', 'No delayed ring is connected. A replica with ', h('code', '--delay'), ' begins one.'),
  ];
}

async function give(order, query, done) {
  const {changed} = await post(`/v1/rollout/${order}`, query);
  toast(changed ? done : 'That order was already in force.');
  return true;
}

async function hold() {
  const reason = input({name: 'reason', maxlength: 200});
  const body = [h('p', 'The delayed rings stay where they are until you resume.'), field('Reason', reason)];
  return await ask('Hold the rings?', body, 'Hold') && give('hold', {reason: reason.value}, 'The rings are held.');
}

async function resume() {
  const body = h('p', 'All that was held passes as one step when it is due. Revert a bad change first.');
  return await ask('Resume the rollout?', body, 'Resume', 'danger') && give('resume', {}, 'The rollout is resumed.');
}

/** Always names an index, so that nothing written while the dialog is open goes with it. */
async function release(state) {
  const index = input({name: 'index', type: 'number', min: 0, required: true, value: state.index});
  const body = [
    notice('warn', 'Every change up to this index reaches every ring at once, held or not. This cannot be undone.'),
    field('Through index', index),
  ];
  return await ask('Release?', body, 'Release', 'danger') && give('release', {index: index.value}, `Released through index ${index.value}.`);
}
