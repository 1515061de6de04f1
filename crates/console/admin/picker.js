/** @import { RequestOptions } from './api.js' */
/** @import { Collection, Doc } from './types.js' */
import { collectionRoute, documentRoute, request } from './api.js';
import { debounce, fill, h } from './dom.js';
import { load, openDialog } from './feedback.js';
import { statusBadge, titleOf, urlText } from './parts.js';
import { editorLink } from './router.js';

const MAX_CHOICES = 20;

/**
 * Asks for a document of a collection, which is found by its title or its URL.
 * @param {string} title
 * @param {Collection} collection
 * @param {{ except?: string[], filters?: RequestOptions['query'], none?: string }} options `none` labels the
 *   choice of no document.
 * @returns {Promise<string | null | undefined>} An id, null for none, or nothing if the editor cancels.
 */
export async function pickDocument(title, collection, { except = [], filters, none }) {
  const label = 'Search by title or URL';
  const search = h('input', { type: 'search', ariaLabel: label, placeholder: label });
  const results = h('div', { className: 'choices' });
  const choice = (/** @type {Doc} */ doc) =>
    h(
      'button',
      { onclick: () => dialog.close(doc.id) },
      h('bdi', {}, titleOf(collection, doc)),
      ' ',
      statusBadge(doc),
      ' ',
      urlText(doc.url),
    );
  const list = () =>
    load(results, async () => {
      const query = { ...filters, status: 'any', q: search.value.trim(), limit: MAX_CHOICES };
      /** @type {{ items: Doc[], next: string | null }} */
      const { items, next } = await request('GET', collectionRoute(collection.name, 'documents'), { query });
      const choices = items.filter(({ id }) => !except.includes(id)).map(choice);
      const note = next ? 'There are more. Search to find them.' : !choices.length && 'No document matches.';
      return h('div', {}, ...choices, note && h('p', { className: 'hint', role: 'status' }, note));
    });
  search.oninput = debounce(list);
  void list();
  const buttons = [none && h('button', { value: 'none' }, none), h('button', {}, 'Cancel')];
  const { dialog, closed } = openDialog(title, [search, results], buttons, 'picker');
  const answer = await closed;
  return answer === 'none' ? null : answer || undefined;
}

/** A link to a document, which shows its title once that is read. One that cannot be read keeps its id. */
export function documentLink(/** @type {Collection} */ collection, /** @type {string} */ id, locale = '') {
  const target = { collection: collection.name, id };
  const anchor = h('a', { href: editorLink(target, locale), dir: 'auto' }, '…');
  request('GET', documentRoute(target), { query: { status: 'any', locale } }).then(
    (doc) => fill(anchor, titleOf(collection, doc)),
    () => fill(anchor, id),
  );
  return anchor;
}
