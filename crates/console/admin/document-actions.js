/** @import { Draft } from './saving.js' */
/** @import { Collection, Doc, Site } from './types.js' */
import { documentRoute, request, requestDocument } from './api.js';
import { h } from './dom.js';
import { attempt, confirmDialog, toast } from './feedback.js';
import { urlText } from './parts.js';
import { editorLink, link, mayLeave, navigate } from './router.js';

async function duplicate(/** @type {Doc} */ doc) {
  if (!(await mayLeave())) return;
  const copy = await requestDocument('POST', `${documentRoute(doc)}/duplicate`);
  toast('This is the copy.');
  navigate(editorLink(copy));
}

async function remove(/** @type {Doc & { etag?: string }} */ doc) {
  const effect = h('p', {}, 'It leaves ', urlText(doc.url), ' at once. You can undelete it later.');
  if (!(await confirmDialog('Delete this document?', 'Delete', effect))) return;
  await request('DELETE', documentRoute(doc), { etag: doc.etag });
  toast('Document deleted.');
  navigate(link(['collections', doc.collection]));
}

/**
 * What can be done with a stored document, besides saving it.
 * @param {Site} site
 * @param {Collection} collection
 * @param {Draft} draft
 * @param {Doc} doc
 * @param {HTMLElement} outlet
 */
export function documentActions(site, collection, draft, doc, outlet) {
  const isLive = doc.status === 'published' || Boolean(doc.publishedVersion);
  const button = (/** @type {string} */ label, /** @type {() => Promise<void>} */ action, className = '') =>
    h('button', { type: 'button', className, onclick: attempt(outlet, action) }, label);
  const anchor = (/** @type {string} */ label, /** @type {string} */ href) =>
    h('a', { className: 'button', href }, label);
  return h(
    'div',
    { className: 'document-actions' },
    isLive && site.baseUrl && anchor('View on site', site.baseUrl + doc.url),
    anchor('Test URL', link(['tester'], { url: doc.url })),
    collection.nested &&
      anchor('Add child', link(['collections', collection.name, 'new'], { parent: doc.id })),
    button('Duplicate', () => duplicate(doc)),
    isLive && collection.drafts && button('Unpublish', () => draft.unpublish(doc)),
    button('Delete', () => remove(doc), 'danger'),
  );
}
