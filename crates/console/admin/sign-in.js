import { session } from './api.js';
import { h } from './dom.js';
import { attempt } from './feedback.js';
import { labelled } from './parts.js';

/** The product's mark and name. */
export const brand = () =>
  h(
    'div',
    { className: 'brand' },
    h('img', { src: '/admin/logo.svg', alt: '', width: 26, height: 26 }),
    'docpath',
  );

/**
 * Asks for a token.
 * @param {() => Promise<void>} connect Opens the console, or fails if the token is refused.
 */
export function signInScreen(connect) {
  const outlet = h('div');
  const token = h('input', { type: 'password', required: true, autocomplete: 'current-password' });
  const onsubmit = attempt(outlet, async () => {
    // Such characters cannot go in a header, and fetch would report that as a network failure.
    if (/[^ -~]/.test(token.value.trim())) throw new Error('A token has only ASCII characters.');
    session.start(token.value.trim());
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
