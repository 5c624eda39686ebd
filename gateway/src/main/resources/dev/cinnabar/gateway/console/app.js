// The frame around the views: routing, the node's state, the theme and the keyboard.
import {get} from './api.js';
import {changes} from './changes.js';
import {ask, badge, empty, failure, fill, h, href, live, notice, table} from './dom.js';
import {fleet} from './fleet.js';
import {count, duration} from './format.js';
import {key} from './key.js';
import {keys} from './keys.js';
import {rollout} from './rollout.js';
import {askForToken, token} from './token.js';
import {usage} from './usage.js';

const TABS = {fleet: 'Fleet', keys: 'Keys', changes: 'Changes', rollout: 'Rollout', usage: 'Usage'};
const VIEWS = new Map(Object.entries({fleet, keys, key, changes, rollout, usage}));
const SHORTCUTS = [
  ['1 to 5', 'Go to a view'],
  ['/', 'Search keys by prefix'],
  ['↓ ↑ or j k', 'Move through the keys; Enter opens one'],
  ['n', 'New key'],
  ['e', 'Edit this key'],
  ['Ctrl+Enter', 'Save'],
  ['Esc', 'Leave a field, or close a dialog'],
];
const THEME = 'cinnabar-theme';

const $ = selector => document.querySelector(selector);
const isMirror = node => 'mirror' in node && !('promoted_at' in node);
const isWritable = node => node.role === 'root' && !isMirror(node);
let shown = null;

/**
 * A view is a function of its page, which it fills:
 *   element, parameters   where it draws, and what its address says
 *   node                  /v1/status as it was when the view opened, with `writable` and `hasHistory`
 *   signal                aborts when the view is left
 *   remember(parameters)  puts its state into the address
 *   isUnsaved()           the view may replace this, to have leaving confirmed
 */
async function route() {
  if (shown?.page.isUnsaved() && !confirm('Leave, and lose what you have typed?')) {
    history.replaceState(null, '', shown.address);
    return;
  }
  shown?.leaving.abort();
  const [, name, query] = location.hash.match(/^#\/([^?]+)\??(.*)/) ?? [null, 'fleet', ''];
  const leaving = new AbortController();
  const page = {
    element: h('div'),
    parameters: Object.fromEntries(new URLSearchParams(query)),
    signal: leaving.signal,
    isUnsaved: () => false,
    remember(parameters) {
      if (!leaving.signal.aborted) history.replaceState(null, '', shown.address = href(name, parameters));
    },
  };
  shown = {page, leaving, address: location.href};
  for (const link of $('nav').children) link.ariaCurrent = link.hash === href(name === 'key' ? 'keys' : name) ? 'page' : null;
  fill($('main'), page.element).focus({preventScroll: true});
  if (!VIEWS.has(name)) {
    fill(page.element, empty('There is no such view. Choose one above.'));
    return;
  }
  try {
    const status = await get('/v1/status');
    if (leaving.signal.aborted) return;
    document.title = `${page.parameters.key ?? TABS[name] ?? 'New key'} · ${status.name} · Cinnabar`;
    page.node = {...status, writable: isWritable(status), hasHistory: ['root', 'replica'].includes(status.role)};
    showNode(status);
    await VIEWS.get(name)(page);
  } catch (error) {
    page.element.append(failure(error));
    page.neverOpened = !page.node;
  }
}

function showNode(node) {
  fill($('#node'),
    h('strong', node.name),
    badge(node.leader ? 'root, leader' : node.role),
    isMirror(node) && badge('mirror'),
    !isWritable(node) && badge('read-only'),
    node.held && badge('rollout held', 'warn'),
    h('span.muted', `index ${count(node.index)}`, node.upstream && `, lag ${duration(node.lag_ms)}`));
  fill($('#token'), token() ? 'Token ✓' : 'Token');
  const trouble = [node.not_ready, node.problem].filter(Boolean).join('; ');
  if ($('#trouble').dataset.said !== trouble) fill($('#trouble'), trouble !== '' && notice('warn', `This node says: ${trouble}`));
  $('#trouble').dataset.said = trouble;
}

async function watchNode() {
  const status = await get('/v1/status');
  showNode(status);
  // A view that could not open at all gets another try, now that the node answers.
  if (shown.page.neverOpened) route();
}

function toggleTheme() {
  const style = document.documentElement.style;
  const dark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  localStorage.setItem(THEME, style.colorScheme = dark ? 'light' : 'dark');
}

function moveAmongKeys(step) {
  const stops = [...document.querySelectorAll('main input[type=search], main a.key')];
  stops[stops.indexOf(document.activeElement) + step]?.focus();
}

/** What a key press does, if anything. A view offers a shortcut by giving a control aria-keyshortcuts. */
function shortcut({key: pressed, target}) {
  const typing = target.matches('input, textarea, select');
  const inList = target.matches('input[type=search], a.key');
  if (pressed === 'Escape' && typing) return () => $('main').focus();
  if ((pressed === 'ArrowDown' && inList) || (pressed === 'j' && !typing)) return () => moveAmongKeys(1);
  if ((pressed === 'ArrowUp' && inList) || (pressed === 'k' && !typing)) return () => moveAmongKeys(-1);
  if (typing) return null;
  if (pressed === '?') return showShortcuts;
  if (pressed === '/') return () => ($('#prefix') ? $('#prefix').focus() : location.assign(href('keys', {search: 1})));
  const control = [...document.querySelectorAll('[aria-keyshortcuts]')].find(each => each.ariaKeyShortcuts === pressed);
  return control && (() => control.click());
}

function showShortcuts() {
  ask('Keyboard', table(['Key', 'Does'], SHORTCUTS.map(([pressed, does]) => [h('kbd', pressed), does])));
}

document.documentElement.style.colorScheme = localStorage.getItem(THEME) ?? '';
fill($('nav'), Object.entries(TABS).map(([name, label], at) => h('a', {href: href(name), 'aria-keyshortcuts': at + 1}, label)));
$('#theme').onclick = toggleTheme;
$('#help').onclick = showShortcuts;
$('#token').onclick = async () => {
  if (await askForToken() && !shown.page.isUnsaved()) route();
};
addEventListener('keydown', event => {
  const run = !(event.ctrlKey || event.metaKey || event.altKey || $('dialog')) && shortcut(event);
  if (!run) return;
  event.preventDefault();
  run();
});
addEventListener('beforeunload', event => {
  if (shown.page.isUnsaved()) event.preventDefault();
});
addEventListener('hashchange', () => {
  // An open question belongs to the view that asked it.
  document.querySelectorAll('dialog').forEach(dialog => dialog.close());
  route();
});
route();
live($('#trouble'), new AbortController().signal, watchNode);
