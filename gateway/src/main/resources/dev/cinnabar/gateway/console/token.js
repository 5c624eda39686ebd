// The user's token. It lasts as long as the tab, and is never part of an address.
import {ask, field, h, input, notice} from './dom.js';

const STORED = 'cinnabar-token';
let asking = null;
let declined = false;

export const token = () => sessionStorage.getItem(STORED);

/** Resolves to whether the user gave a token or took it away. Requests that are refused together share one dialog. */
export function askForToken(refusal) {
  return asking ??= dialog(refusal).finally(() => { asking = null; });
}

/** The same, unless the user has said no before: a view that polls must not ask every two seconds. */
export const askUnlessDeclined = async refusal => !declined && askForToken(refusal);

async function dialog(refusal) {
  const typed = input({type: 'password', name: 'token', pattern: ' *[!-~]* *', title: 'One word of ASCII'});
  const accepted = await ask('Token', [
    refusal && notice('warn', `The node says: ${refusal.replace(/; send it as .*/, '')}.`),
    field('A producer’s token, the admin’s, or this node’s read token', typed),
    h('p.muted', 'It is kept until this tab closes.', token() && ' Leave it empty to forget the present one.'),
  ], 'Use token');
  declined = !accepted;
  if (!accepted) return false;
  if (typed.value.trim()) sessionStorage.setItem(STORED, typed.value.trim());
  else sessionStorage.removeItem(STORED);
  return true;
}
