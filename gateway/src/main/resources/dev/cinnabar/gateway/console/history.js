// A key's changes, newest first, each with its diff and a way back to it.
import {difference} from './diff.js';
import {action, ask, badge, button, fill, h, href, toast} from './dom.js';
import {time} from './format.js';
import {history, ifChanged, put, wholeValue} from './store.js';

const PAGE_CHANGES = 10;
const OPEN_CHANGES = 3;

/** `current` is the entry that the user is looking at. `restored` gets a write's index, and is false on a read-only node. */
export function keyHistory(key, current, restored) {
  const list = h('div');
  const footer = h('div.row');
  const trouble = h('div');
  const entryOf = item => (item?.op === 'put' ? item : null);

  // Not /v1/revert, which takes a prefix and so would also put back every key that begins with this one.
  async function restore(item, historyFrom) {
    const expired = Date.parse(item.expires_at) <= Date.now();
    const wanted = {...item, expires_at: expired ? undefined : item.expires_at};
    const preview = [difference(current, wanted), expired && h('p', 'Its deadline has passed, so it is written without one.')];
    if (!await ask(`Revert to version ${item.version}?`, preview, 'Revert', 'danger')) return;
    const value = await wholeValue(key, item, Math.max(item.version, historyFrom));
    const {index, changed} = await put(key, current?.version ?? 0, {...wanted, value}).catch(ifChanged('Not reverted'));
    toast(changed ? `Reverted at index ${index}.` : 'Nothing changed.');
    await restored(index);
  }

  function change(item, earlier, historyFrom) {
    const body = h('div');
    const known = item.version > historyFrom;
    const draw = () => fill(body,
      !known && h('p.muted', 'What came before this is no longer kept.'),
      difference(entryOf(earlier), entryOf(item)),
      h('div.row',
        restored && item.op === 'put' && item.version !== current?.version
          && button(`Revert to version ${item.version}`, action(trouble, () => restore(item, historyFrom))),
        known && h('a', {href: href('changes', {from: item.version - 1, to: item.version})}, 'The whole transaction')));
    return h('details', {ontoggle: () => body.hasChildNodes() || draw()},
      h('summary', h('strong', `Version ${item.version}`), badge(item.op, item.op === 'put' ? 'plain' : 'bad'),
        item.version === current?.version && badge('current', 'good'),
        h('span.muted', time(item.time), item.producer && ` by ${item.producer}`)),
      body);
  }

  /** One more than a page is read, since a diff needs the change before it. */
  async function extend(at) {
    const {items, history_from: from} = await history(key, {limit: PAGE_CHANGES + 1, at});
    const changes = items.slice(0, PAGE_CHANGES).map((item, place) => change(item, items[place + 1], from));
    if (!at) changes.slice(0, OPEN_CHANGES).forEach(details => { details.open = true; });
    list.append(...changes);
    const next = items[PAGE_CHANGES];
    fill(footer, next
      ? button('Older changes', action(trouble, () => extend(Math.max(next.version, from))))
      : h('span.muted', from > 0 ? `This node’s history begins at index ${from}.` : !list.hasChildNodes() && 'It was never written.'));
  }

  action(trouble, extend)();
  return h('div', list, trouble, footer);
}
