// Builds the page. A string always becomes a text node, and the page's policy makes the browser refuse any other way.

/** An element, as in h('p.note', {title: 'x'}, 'text'). Attributes are optional; those named on… are listeners. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = ['svg', 'polyline'].includes(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  return fill(element, ...children);
}

/** Replaces the children. Arrays are flattened, and false, null and undefined are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(child => child !== false && child != null));
  return element;
}

/** The address of a view. */
export function href(view, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null && value !== ''));
  return `#/${view}?${query}`.replaceAll('%2F', '/').replace(/\?$/, '');
}

export const keyLink = name => h('a.key', {href: href('key', {key: name})}, name);
export const badge = (text, tone = 'plain') => h(`span.badge.${tone}`, text);
export const notice = (tone, ...children) => h(`div.notice.${tone}`, ...children);
export const failure = error => notice('bad', {role: 'alert'}, error.message);
export const empty = (...children) => h('p.empty', ...children);
export const field = (label, control) => h('label', h('span', label), control);
export const input = attributes => h('input', {autocomplete: 'off', spellcheck: 'false', ...attributes});
export const tile = (label, value, tone = 'plain') => h(`div.tile.${tone}`, h('span', label), h('strong', value));

/** A heading that ends in # is of a column of numbers. */
export function table(headings, rows) {
  const kind = column => (headings[column].endsWith('#') ? '.number' : '');
  return h('div.scroll', h('table',
    h('thead', h('tr', headings.map((text, column) => h('th' + kind(column), {scope: 'col'}, text.replace('#', ''))))),
    h('tbody', rows.map(cells => h('tr', cells.map((cell, column) => h('td' + kind(column), cell)))))));
}

/** A bar of shares, each [tone, fraction]. */
export function bar(shares) {
  return h('span.bar', {'aria-hidden': 'true'}, shares.map(([tone, fraction]) => {
    const part = h(`i.${tone}`);
    part.style.width = `${100 * fraction}%`;
    return part;
  }));
}

/** A listener that ignores repeats while it runs, and shows its failure in `outlet`. */
export function action(outlet, run) {
  let running = false;
  return async event => {
    event?.preventDefault();
    if (running) return;
    running = true;
    fill(outlet);
    try {
      await run();
    } catch (error) {
      fill(outlet, failure(error));
      outlet.scrollIntoView({block: 'nearest'});
    } finally {
      running = false;
    }
  };
}

export const button = (label, onclick, kind = 'plain') => h(`button.${kind}`, {type: 'button', onclick}, label);

/** A modal dialog. Resolves to whether it was accepted. A dangerous one starts with the focus on Cancel. */
export function ask(title, body, accept, kind = 'primary') {
  const dialog = h('dialog', {'aria-label': title}, h('form', {method: 'dialog'},
    h('h2', title),
    body,
    h('div.row.end',
      h('button', {type: 'button', autofocus: kind === 'danger', onclick: () => dialog.close()}, accept ? 'Cancel' : 'Close'),
      accept && h(`button.${kind}`, {value: 'yes'}, accept))));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise(resolve => dialog.addEventListener('close', () => {
    dialog.remove();
    resolve(dialog.returnValue === 'yes');
  }));
}

let toastTimer;

export function toast(text) {
  const element = fill(document.getElementById('toast'), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(element), 6000);
}

const POLL_MILLIS = 2000;

/**
 * Calls `refresh` now and then every two seconds, never twice at once, until `signal` ends it. It rests while the tab is
 * hidden or text in `outlet` is selected. After a failure, what `outlet` shows is marked as old.
 */
export async function live(outlet, signal, refresh) {
  const trouble = h('div');
  outlet.before(trouble);
  for (let first = true; !signal.aborted; first = false) {
    const selecting = !getSelection().isCollapsed && outlet.contains(getSelection().anchorNode);
    if (first || !(document.hidden || selecting)) {
      try {
        await refresh();
        fill(trouble);
      } catch (error) {
        if (trouble.textContent !== error.message) fill(trouble, failure(error));
      }
      outlet.classList.toggle('stale', trouble.hasChildNodes());
    }
    await new Promise(resolve => setTimeout(resolve, POLL_MILLIS));
  }
}
