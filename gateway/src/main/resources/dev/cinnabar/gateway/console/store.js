// Reads and writes single keys. An entry is {version, size, flags, expires_at, value}, where a large value is only its start.
import {LONG_PATIENCE_MILLIS, get, send} from './api.js';
import {bytesOf, equal, nameOf, percentEncode, toBase64} from './bytes.js';

const WHOLE_BYTES_MAX = 1 << 20;
const START_BYTES = 16 << 10;
export const VALUE_BYTES_MAX = 25 << 20;

/** A browser takes the keys . and .. out of a path, however they are escaped. Any other is safe once its slashes are. */
const fitsPath = key => !['.', '..'].includes(nameOf(key));
const pathOf = key => '/v1/kv/' + percentEncode(key);

export const isWhole = entry => entry.value?.length === entry.size;
export const isConflict = error => error.status === 412;

/** For catch: words a conflict for someone who has the key open, and passes any other error on. */
export const ifChanged = outcome => error => {
  throw isConflict(error) ? new Error(`${outcome}: the key has changed since you opened it. Reload to see how.`) : error;
};

/** Only a listing tells a deadline, and a key comes first among those that begin with it. */
async function listed(key, query) {
  const [item] = (await get('/v1/list', {prefix: key, limit: 1, ...query})).items;
  return item && equal(bytesOf(item, 'key'), key) ? item : null;
}

/** Null if the key is absent. `minIndex` is that of a write which the answer must show. */
export async function load(key, minIndex) {
  const item = await listed(key, {min_index: minIndex});
  if (!item) return null;
  if (item.size <= WHOLE_BYTES_MAX || !fitsPath(key)) {
    const full = await listed(key, {values: true, base64: true});
    return full && {...full, value: bytesOf(full, 'value')};
  }
  const start = await send('GET', pathOf(key), {
    headers: {Range: `bytes=0-${START_BYTES - 1}`, 'If-Match': `"${item.version}"`},
  });
  return {...item, flags: Number(start.headers.get('Cinnabar-Flags')), value: new Uint8Array(await start.arrayBuffer())};
}

/** All of an entry's value: a live one's, or with `at`, one's from the history. */
export async function wholeValue(key, entry, at) {
  if (isWhole(entry)) return entry.value;
  const response = await send('GET', pathOf(key), {
    query: {at},
    headers: {'If-Match': `"${entry.version}"`},
    patienceMillis: LONG_PATIENCE_MILLIS,
  });
  return new Uint8Array(await response.arrayBuffer());
}

/** The last `limit` changes up to `at`, or all if there are fewer. With large values, they take several pages. */
export async function history(key, {limit, at}) {
  if (!fitsPath(key)) throw new Error('A browser cannot ask for the history of this key. Use cinnabar history.');
  const items = [];
  for (let from = {at}; ;) {
    const page = await get('/v1/history/' + percentEncode(key), {...from, limit: limit - items.length});
    items.push(...page.items.map(item => ({...item, value: bytesOf(item, 'value')})));
    if (!page.cursor || items.length === limit) return {items, history_from: page.history_from};
    from = {cursor: page.cursor};
  }
}

/** Resolves to {index, changed}. It is a conflict unless the key has `version`, where 0 means absent. */
export async function put(key, version, {value, flags, expires_at, ttl}) {
  if (!fitsPath(key)) return commit(key, version, {op: 'put', value_base64: toBase64(value), flags, expires_at, ttl});
  const response = await send('PUT', pathOf(key), {
    query: {flags, expires_at, ttl},
    headers: version === 0 ? {'If-None-Match': '*'} : {'If-Match': `"${version}"`},
    body: value,
    patienceMillis: value.length > WHOLE_BYTES_MAX ? LONG_PATIENCE_MILLIS : undefined,
  });
  return response.json();
}

export const remove = (key, version) => commit(key, version, {op: 'delete'});

async function commit(key, version, op) {
  const key_base64 = toBase64(key);
  const body = JSON.stringify({if: [{key_base64, version}], ops: [{key_base64, ...op}]});
  return (await send('POST', '/v1/txn', {body})).json();
}
