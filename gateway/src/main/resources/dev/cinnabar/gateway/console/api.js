// Requests to the node that served the page.
import {percentEncode} from './bytes.js';
import {askForToken, askUnlessDeclined, token} from './token.js';

const PATIENCE_MILLIS = 15_000;
/** For uploads, downloads and reports. */
export const LONG_PATIENCE_MILLIS = 3_600_000;
const IN_DOUBT = 'this may or may not have been done. Look before you try again';

/** The node's own error, with its HTTP status. */
class Refusal extends Error {
  constructor(status, message) {
    super(message.charAt(0).toUpperCase() + message.slice(1) + '.');
    this.status = status;
  }
}

/** A reverse proxy's 502 or 504 may come after the node has done what it was asked. */
const foreign = (status, writes) =>
  `something other than a node answered HTTP ${status}${writes && status >= 500 ? `, so ${IN_DOUBT}` : ''}`;

function queryString(query) {
  const encode = value => (value instanceof Uint8Array ? percentEncode(value) : encodeURIComponent(value));
  const given = Object.entries(query).filter(([, value]) => value != null && value !== '');
  return given.map(([name, value], at) => `${at ? '&' : '?'}${name}=${encode(value)}`).join('');
}

/** Resolves to a successful response. If a token is wanted, it asks the user and tries again. `signal` gives it up. */
export async function send(method, path, {query = {}, headers = {}, body, patienceMillis = PATIENCE_MILLIS, signal} = {}) {
  const writes = method !== 'GET';
  for (;;) {
    const used = token();
    const response = await fetch(path + queryString(query), {
      method,
      body,
      cache: 'no-store',
      signal: AbortSignal.any([AbortSignal.timeout(patienceMillis), signal].filter(Boolean)),
      // Looking at a key must not make it count as used.
      headers: {...headers, 'Cinnabar-Counted': 'false', ...(used && {Authorization: `Bearer ${used}`})},
    }).catch(() => {
      throw new Error(writes
        ? `The node did not answer, so ${IN_DOUBT}.`
        : 'The node does not answer. Check that it is running, or open the console of another.');
    });
    if (response.ok) return response;
    const {message = foreign(response.status, writes)} = await response.json().catch(() => ({}));
    const wantsToken = response.status === 401 || (response.status === 403 && writes && used);
    const again = wantsToken && (token() !== used || await (writes ? askForToken : askUnlessDeclined)(message));
    if (!again) throw new Refusal(response.status, message.replace(/; send it as .*/, '; give it under Token, above'));
  }
}

export const get = async (path, query, options) => (await send('GET', path, {query, ...options})).json();
export const post = async (path, query) => (await send('POST', path, {query})).json();
