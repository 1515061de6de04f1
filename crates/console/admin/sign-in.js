import { problemOf, request, session } from './api.js';
import { h, uniqueId } from './dom.js';
import { attempt, openDialog } from './feedback.js';
import { labelled } from './parts.js';

/** The product's mark and name. */
export const brand = () =>
  h(
    'div',
    { className: 'brand' },
    h('img', { src: '/admin/logo.svg', alt: '', width: 26, height: 26 }),
    'docpath',
  );

const tokenInput = () => h('input', { type: 'password', required: true, autocomplete: 'current-password' });

function tokenIn(/** @type {HTMLInputElement} */ input) {
  const token = input.value.trim();
  // Such characters cannot go in a header, and fetch would report that as a network failure.
  if (/[^ -~]/.test(token)) throw new Error('A token has only ASCII characters.');
  return token;
}

/** Asks for another token over the screen, which keeps whatever is typed in it. */
async function signInAgain() {
  const [outlet, input] = [h('div'), tokenInput()];
  const onsubmit = attempt(outlet, async () => {
    const token = tokenIn(input);
    await request('GET', '/collections', { token }).catch((cause) => {
      const isRefused = problemOf(cause, 'ERR_UNAUTHENTICATED') || problemOf(cause, 'ERR_FORBIDDEN');
      throw isRefused ? new Error("That is not an editor's token.", { cause }) : cause;
    });
    session.start(token);
    dialog.close('renewed');
  });
  const form = h('form', { id: uniqueId(), className: 'stack', onsubmit }, outlet, labelled('Token', input));
  const submit = h('button', { className: 'primary' }, 'Sign in');
  submit.setAttribute('form', form.id);
  const { dialog, closed } = openDialog(
    'Sign in again',
    [h('p', {}, 'Your token has expired or was revoked. What you typed is still here.'), form],
    [h('button', {}, 'Cancel'), submit],
  );
  return (await closed) === 'renewed';
}

session.renewWith(signInAgain);

/**
 * Asks for a token.
 * @param {() => Promise<void>} connect Opens the console, or fails if the token is refused.
 */
export function signInScreen(connect) {
  const outlet = h('div');
  const token = tokenInput();
  const onsubmit = attempt(outlet, async () => {
    session.start(tokenIn(token));
    await connect();
  });
  return h(
    'form',
    { className: 'card stack', onsubmit },
    brand(),
    h('h1', {}, 'Sign in'),
    outlet,
    labelled('Token', token, 'The value of DOCPATH_TOKEN, or an editor token from “docpath token create”.'),
    h('button', { className: 'primary' }, 'Sign in'),
  );
}
