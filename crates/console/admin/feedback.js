/** @import { Child } from './dom.js' */
import { fill, h, uniqueId } from './dom.js';

const TOAST_MS = 5000;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * A message that stays until it is replaced.
 * @param {'error' | 'warning' | 'success'} tone
 * @param {string} text
 * @param {Child[]} actions
 */
export const notice = (tone, text, ...actions) =>
  h('div', { className: `notice ${tone}`, role: 'alert' }, h('p', {}, text), ...actions);

/** Says that something was done. Warnings make the message stay until it is dismissed. */
export function toast(/** @type {string} */ text, /** @type {{ message: string }[] | null} */ warnings = []) {
  const element = h('div', { className: 'toast' }, h('p', {}, text));
  if (warnings?.length) {
    element.append(...warnings.map(({ message }) => h('p', {}, message)));
    element.append(h('button', { onclick: () => element.remove() }, 'Dismiss'));
  } else setTimeout(() => element.remove(), TOAST_MS);
  document.getElementById('toasts')?.replaceChildren(element);
}

/**
 * Makes an event handler that runs `action` once at a time and shows its failure in `outlet`.
 * @param {HTMLElement} outlet
 * @param {() => Promise<unknown>} action
 */
export function attempt(outlet, action) {
  return async (/** @type {Event} */ event) => {
    event.preventDefault();
    // Disabling the button instead would take the keyboard's focus away.
    if (outlet.dataset.busy) return;
    outlet.dataset.busy = 'true';
    const control = /** @type {HTMLElement} */ (event.currentTarget);
    control.classList.add('busy');
    fill(outlet);
    try {
      await action();
    } catch (error) {
      fill(outlet, notice('error', messageOf(error)));
    } finally {
      delete outlet.dataset.busy;
      control.classList.remove('busy');
      outlet.firstElementChild?.scrollIntoView({ block: 'nearest' });
    }
  };
}

/** @type {WeakMap<HTMLElement, object>} */
const latestLoad = new WeakMap();

/**
 * Fills `outlet` with what `produce` makes, by way of a loading state, or with an error and a retry.
 * Only the latest call for an outlet has any effect.
 * @param {HTMLElement} outlet
 * @param {() => Promise<Child>} produce
 */
export async function load(outlet, produce) {
  const spinner = h('p', { className: 'loading', role: 'status' }, 'Loading…');
  latestLoad.set(outlet, spinner);
  fill(outlet, spinner);
  const content = await produce().catch((error) => {
    const retry = h('button', { type: 'button', onclick: () => load(outlet, produce) }, 'Try again');
    return notice('error', messageOf(error), retry);
  });
  if (latestLoad.get(outlet) === spinner) fill(outlet, content);
}

/** What the server warns of, if anything. */
export const warningList = (/** @type {{ message: string }[] | null | undefined} */ warnings) =>
  Boolean(warnings?.length) &&
  h(
    'ul',
    { className: 'warnings warning plain', ariaLabel: 'Warnings' },
    ...(warnings ?? []).map(({ message }) => h('li', {}, sentence(message))),
  );

/** A message of the server's, with a capital and a full stop. */
export const sentence = (/** @type {string} */ text) =>
  text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? '' : '.');

/**
 * Opens a modal dialog. Each of `buttons` closes it, and `closed` gives that button's `value`.
 * @param {string} title
 * @param {Child[]} content
 * @param {Child[]} buttons
 */
export function openDialog(title, content, buttons, className = '') {
  const heading = h('h2', { id: uniqueId() }, title);
  const dialog = h(
    'dialog',
    { className },
    heading,
    h('div', { className: 'stack' }, ...content),
    h('form', { method: 'dialog', className: 'actions' }, ...buttons),
  );
  dialog.setAttribute('aria-labelledby', heading.id);
  document.body.append(dialog);
  dialog.showModal();
  // A long one would open at its end, where the focused button is.
  dialog.scrollTop = 0;
  /** @type {Promise<string>} */
  const closed = new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
  return { dialog, closed };
}

/**
 * Asks a question in a modal dialog.
 * @param {string} title
 * @param {string} verb The label of the button that agrees.
 * @param {Child[]} content
 */
export async function confirmDialog(title, verb, ...content) {
  const buttons = [h('button', {}, 'Cancel'), h('button', { value: 'yes', className: 'primary' }, verb)];
  return (await openDialog(title, content, buttons).closed) === 'yes';
}
