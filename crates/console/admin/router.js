import { confirmDialog } from './feedback.js';

let hasUnsavedWork = () => false;
let shownHash = location.hash;
let render = () => {};

/**
 * How the user left a screen.
 * @typedef {object} Memory
 * @property {number} scroll
 * @property {Map<string, number>} pages How many pages were loaded, by branch.
 * @property {Set<string>} opened The branches that were open.
 */

/** @type {Map<string, Memory>} */
const memories = new Map();

/** What is remembered of the screen at an address, until the tab is reloaded. */
export function memoryOf(hash = shownHash) {
  const memory = memories.get(hash) ?? { scroll: 0, pages: new Map(), opened: new Set() };
  memories.set(hash, memory);
  return memory;
}

/**
 * The address of a screen.
 * @param {string[]} segments
 * @param {Record<string, string | null | undefined>} query
 */
export function link(segments, query = {}) {
  const given = Object.entries(query).flatMap(([key, value]) => (value ? [[key, value]] : []));
  const search = given.length ? `?${new URLSearchParams(given)}` : '';
  return `#/${segments.map(encodeURIComponent).join('/')}${search}`;
}

/**
 * The address of a document's editor.
 * @param {{ collection: string, id: string }} doc
 * @param {string} [locale]
 */
export const editorLink = ({ collection, id }, locale) => link(['collections', collection, id], { locale });

/** The screen that the address bar names. Names and ids are ASCII, so segments need no decoding. */
export function currentRoute() {
  const [path = '', ...search] = location.hash.slice(2).split('?');
  return { segments: path.split('/').filter(Boolean), query: new URLSearchParams(search.join('?')) };
}

/** Records the state of the screen in the address bar, without drawing it again. */
export function remember(/** @type {string} */ hash) {
  shownHash = hash;
  history.replaceState(null, '', hash || '#/');
}

/** Goes to a screen, dropping whatever is unsaved. */
export function navigate(/** @type {string} */ hash) {
  hasUnsavedWork = () => false;
  if (hash === location.hash) render();
  else location.hash = hash;
}

/** Asks before leaving the screen for as long as `isDirty` holds. */
export function guardLeaving(/** @type {() => boolean} */ isDirty) {
  hasUnsavedWork = isDirty;
}

/** Whether nothing is unsaved, or the user agrees to lose it. */
export async function mayLeave() {
  const detail = 'What you typed here has not been saved.';
  return !hasUnsavedWork() || confirmDialog('Discard your changes?', 'Discard', detail);
}

/** Calls `draw` now, and whenever the address changes. */
export function startRouter(/** @type {() => void} */ draw) {
  // The browser would scroll before a list has loaded.
  history.scrollRestoration = 'manual';
  render = () => {
    hasUnsavedWork = () => false;
    memoryOf().scroll = scrollY;
    shownHash = location.hash;
    draw();
  };
  addEventListener('hashchange', async () => {
    // The browser's Back button works under a dialog, whose question is then void.
    document.querySelector('dialog')?.close();
    if (!hasUnsavedWork()) return render();
    const wanted = location.hash;
    remember(shownHash);
    if (await mayLeave()) navigate(wanted);
  });
  addEventListener('beforeunload', (event) => hasUnsavedWork() && event.preventDefault());
  render();
}
