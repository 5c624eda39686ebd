// The form that writes a key. It writes only over a version that the user has been shown.
import {NOTATIONS, fromEscaped, notationOf} from './bytes.js';
import {difference} from './diff.js';
import {action, button, field, fill, h, input, notice, toast} from './dom.js';
import {size} from './format.js';
import {VALUE_BYTES_MAX, ifChanged, isConflict, isWhole, load, put, wholeValue} from './store.js';

const KEY_BYTES_MAX = 1024;

/**
 * Edits `entry`, which is null for an absent key. Without `key`, the user types one, starting from `name`.
 * `done` gets {key, index} after a write, and nothing after Cancel.
 */
export function editor({key, name, entry}, done) {
  const large = entry !== null && !isWhole(entry);
  const initial = entry && !large ? entry.value : new Uint8Array();
  const keyName = !key && input({name: 'key', required: true, value: name});
  const notation = h('select', {name: 'notation'}, Object.entries(NOTATIONS).map(([value, {label}]) => h('option', {value}, label)));
  const text = h('textarea', {name: 'value', rows: 16, spellcheck: 'false'});
  const file = input({name: 'file', type: 'file', onchange: () => { text.disabled = file.files.length > 0; }});
  const flags = input({name: 'flags', type: 'number', min: 0, max: 2 ** 32 - 1, required: true, value: entry?.flags ?? 0});
  const expires = input({name: 'expires', value: entry?.expires_at, placeholder: 'never; or 2h, or 2030-01-31T12:00:00Z'});
  const trouble = h('div');
  const submit = h('button.primary', 'Save');
  const cancel = button('Cancel', action(trouble, done));
  let touched = false;
  let written = notation.value = notationOf(initial);
  text.value = NOTATIONS[written].show(initial);

  // Between the two kinds of text the user is choosing line ends. To and from escapes, the bytes stay the same.
  notation.onchange = action(trouble, () => {
    const wanted = notation.value;
    notation.value = written;
    if (wanted === 'escaped' || written === 'escaped') {
      const bytes = NOTATIONS[written].read(text.value);
      if (wanted !== 'escaped' && notationOf(bytes) === 'escaped') throw new Error('These bytes cannot be edited as text without changing them.');
      text.value = NOTATIONS[wanted === 'escaped' ? wanted : notationOf(bytes)].show(bytes);
    }
    written = notation.value = wanted;
  });

  async function draft() {
    const [chosen] = file.files;
    if (chosen?.size > VALUE_BYTES_MAX) throw new Error(`The file has ${size(chosen.size)}, and a value at most 25 MiB. Choose a smaller one.`);
    let value;
    if (chosen) value = new Uint8Array(await chosen.arrayBuffer());
    else value = large ? await wholeValue(key, entry) : NOTATIONS[written].read(text.value);
    const when = expires.value.trim();
    const deadline = when === '' ? {} : /^[\d.]+[a-z]+$/.test(when) ? {ttl: when} : {expires_at: when};
    return {value, size: value.length, flags: flags.valueAsNumber, ...deadline};
  }

  async function save(version) {
    const target = key ?? fromEscaped(keyName.value);
    if (target.length > KEY_BYTES_MAX) throw new Error(`The key has ${target.length} bytes. Use at most ${KEY_BYTES_MAX}.`);
    const mine = await draft().catch(ifChanged('Not saved'));
    const result = await put(target, version, mine).catch(error => (isConflict(error) ? null : Promise.reject(error)));
    if (!result) return conflict(await load(target), mine);
    toast(result.changed ? `Saved at index ${result.index}.` : 'Nothing changed.');
    return done({key: target, index: result.index});
  }

  /** What was typed during a save would be neither written nor kept, and Cancel could not call the write back. */
  async function saveLocked(version) {
    const lock = locked => {
      for (const control of [keyName, text, flags, expires].filter(Boolean)) control.readOnly = locked;
      for (const control of [notation, file, cancel]) control.disabled = locked;
      fill(submit, locked ? 'Saving…' : 'Save');
    };
    if (text.readOnly) return;
    lock(true);
    await save(version).finally(() => lock(false));
  }

  function conflict(theirs, mine) {
    const overwrite = action(trouble, () => form.reportValidity() && saveLocked(theirs?.version ?? 0));
    fill(trouble, notice('warn', {role: 'alert'},
      h('p', h('strong', 'Not saved. '),
        theirs ? `Someone else has written this key, as version ${theirs.version}.` : 'Someone else has deleted this key.',
        ' Your text is kept. Saving it would change this:'),
      difference(theirs, {...mine, expires_at: mine.expires_at ?? mine.ttl}),
      button(theirs ? `Overwrite version ${theirs.version}` : 'Create it again', overwrite, 'danger')));
    trouble.scrollIntoView({block: 'nearest'});
  }

  // What a conflict offers holds for one key only.
  if (keyName) keyName.oninput = () => fill(trouble);

  const form = h('form.editor', {
    onsubmit: action(trouble, () => saveLocked(entry?.version ?? 0)),
    oninput: () => { touched = true; },
    onkeydown: event => { if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) form.requestSubmit(); },
  },
    keyName && field('Key', keyName),
    large
      ? notice('plain', `At ${size(entry.size)}, the value is too large to edit here. It stays as it is unless you choose a file.`)
      : field('Value', text),
    h('div.row', !large && field('Written as', notation), field('Or from a file', file), field('Flags', flags), field('Expires', expires)),
    trouble,
    h('div.row', submit, cancel,
      h('span.muted', entry ? `Saves only if the key is still at version ${entry.version}.` : 'Saves only if the key does not exist.')));

  return {element: form, isUnsaved: () => touched, focus: () => (keyName || (large ? file : text)).focus()};
}
