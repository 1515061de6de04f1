/** @import { Collection, Doc, PathField, Site } from './types.js' */
import { documentRoute, requestDocument, session } from './api.js';
import { documentActions } from './document-actions.js';
import { fill, h } from './dom.js';
import { attempt } from './feedback.js';
import { objectControl } from './fields.js';
import { badge, facts, labelOf, statusBadge, tabs, timestamp, titleOf } from './parts.js';
import { editorLink, guardLeaving, link } from './router.js';
import { Draft } from './saving.js';
import { timeline } from './timeline.js';

/**
 * @param {Collection} collection
 * @param {Record<string, string | null | undefined>} attributes
 */
function pathField(collection, attributes) {
  const field = /** @type {PathField} */ (document.createElement('docpath-field'));
  const source = collection.pathSources.map((name) => `.editor [name="${CSS.escape(name)}"]`).join();
  for (const [name, value] of Object.entries({ collection: collection.name, source, ...attributes })) {
    if (value) field.setAttribute(name, value);
  }
  field.token = session.token();
  return field;
}

function statusFacts(/** @type {Doc | undefined} */ doc) {
  if (!doc) return facts([['Status', badge('neutral', 'Not saved')]]);
  return facts([
    ['Status', statusBadge(doc)],
    ['Version', String(doc.version)],
    ['Created', timestamp(doc.createdAt)],
    ['Updated', timestamp(doc.updatedAt)],
  ]);
}

/**
 * The editor of one document in one locale.
 * @param {Site} site
 * @param {Collection} collection
 * @param {string} id A document's id, or `new`.
 * @param {URLSearchParams} query
 */
export async function editorScreen(site, collection, id, query) {
  const isNew = id === 'new';
  const locale = (!isNew && query.get('locale')) || site.locales.default;
  const isTranslation = locale !== site.locales.default;
  const read = (/** @type {boolean} */ fallback) =>
    requestDocument('GET', documentRoute({ collection: collection.name, id }), {
      query: { locale, status: 'any', fallback },
    });
  const [doc, withFallbacks] = await Promise.all([
    isNew ? undefined : read(false),
    isTranslation ? read(true) : undefined,
  ]);

  const fields = collection.fields.filter((field) => field.localized || !isTranslation);
  const content = objectControl(site, fields, doc?.data ?? {}, { fallbacks: withFallbacks?.data });
  const parent = isNew ? query.get('parent') : null;
  const path = pathField(collection, { locale, parent, 'document-id': doc?.id });
  const outlet = h('div');
  const heading = h('h1', { dir: 'auto' });
  const pending = h('p', { className: 'hint', role: 'status' });
  const [status, actions, history] = [h('div'), h('div'), h('div', { className: 'timeline stack' })];
  const draft = new Draft({
    collection,
    locale,
    parent,
    doc,
    path,
    outlet,
    readData: content.read,
    onStored: drawStored,
  });

  function drawPending() {
    const changed = [draft.contentChanged && 'content', draft.pathChanged && 'path'].filter(Boolean);
    fill(pending, changed.length > 0 && `Unsaved changes to the ${changed.join(' and the ')}`);
  }

  function drawStored() {
    const stored = draft.doc;
    const named = stored && { ...stored, data: { ...withFallbacks?.data, ...stored.data } };
    fill(heading, named ? titleOf(collection, named) : 'New document');
    fill(status, statusFacts(stored));
    fill(actions, stored && documentActions(site, collection, draft, stored, outlet));
    fill(history, ...(stored ? timeline(stored, outlet) : []));
    drawPending();
  }

  const save = (/** @type {boolean} */ publish) =>
    attempt(outlet, async () => form.reportValidity() && draft.save(publish));
  const header = h(
    'header',
    { className: 'page-header' },
    h('div', {}, h('a', { href: link(['collections', collection.name]) }, labelOf(collection.name)), heading),
    h(
      'div',
      { className: 'actions' },
      pending,
      h('button', { className: collection.drafts ? '' : 'primary' }, 'Save'),
      collection.drafts &&
        h('button', { type: 'button', className: 'primary', onclick: save(true) }, 'Publish'),
    ),
  );
  const locales = site.locales.available.map((code) => ({
    label: code,
    href: editorLink({ collection: collection.name, id }, code),
    current: code === locale,
  }));
  const advice = fields.length
    ? 'Only translatable fields are shown. An empty one falls back to another language.'
    : 'This collection has no translatable fields.';
  /** @type {HTMLFormElement} */
  const form = h(
    'form',
    { className: 'stack', onsubmit: save(false), oninput: drawPending, onchange: drawPending },
    header,
    !isNew && locales.length > 1 && tabs('Locales', locales),
    outlet,
    h(
      'div',
      { className: 'editor' },
      h(
        'div',
        { className: 'card stack' },
        isTranslation && h('p', { className: 'hint' }, advice),
        content.element,
      ),
      h('aside', { className: 'card stack', ariaLabel: 'Path and status' }, path, status, actions),
      history,
    ),
  );
  drawStored();
  guardLeaving(() => form.isConnected && (draft.contentChanged || draft.pathChanged));
  return form;
}
