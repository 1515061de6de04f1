/** @import { Collection, Doc, Run, Site } from './types.js' */
import { addressPanel } from './address.js';
import { documentRoute, may, request } from './api.js';
import { documentActions } from './document-actions.js';
import { fill, h } from './dom.js';
import { Draft, isStale, readOwn } from './draft.js';
import { attempt, notice } from './feedback.js';
import { languageName, localesOf } from './languages.js';
import { badge, facts, labelOf, statusBadge, timestamp, titleOf } from './parts.js';
import { refusal } from './refusals.js';
import { editorLink, guardLeaving, link, remember } from './router.js';
import { save } from './saving.js';
import { timeline } from './timeline.js';

function statusFacts(/** @type {Doc | undefined} */ doc) {
  if (!doc) return facts([['Status', badge('neutral', 'Not saved')]]);
  return facts([
    ['Status', statusBadge(doc)],
    ['Version', String(doc.version)],
    ['Created', timestamp(doc.createdAt)],
    ['Updated', timestamp(doc.updatedAt)],
  ]);
}

/** A tab for each language, which says whether it is translated and public. */
function languageTabs(/** @type {Draft} */ { site, collection, locale }, /** @type {Doc} */ doc) {
  const { available } = localesOf(site, collection);
  const tab = (/** @type {string} */ code) => {
    const status = doc.translations?.[code]?.status;
    return h(
      'a',
      { href: editorLink(doc, code), ariaCurrent: code === locale ? 'page' : null },
      languageName(code),
      ' ',
      h('small', { className: status ?? '' }, status ? labelOf(status) : 'Not translated'),
    );
  };
  return (
    available.length > 1 &&
    h('nav', { className: 'tabs languages', ariaLabel: 'Languages' }, ...available.map(tab))
  );
}

/** Links to the collection, and to each ancestor as it is read. */
function breadcrumb(/** @type {Draft} */ { collection, locale, doc, place }) {
  const root = h('a', { href: link(['collections', collection.name]) }, labelOf(collection.name));
  async function addAbove(/** @type {string | null | undefined} */ id) {
    if (!id) return;
    const query = { locale, status: 'any' };
    /** @type {Doc} */
    const ancestor = await request('GET', documentRoute({ collection: collection.name, id }), { query });
    root.after(h('a', { href: editorLink(ancestor, locale), dir: 'auto' }, titleOf(collection, ancestor)));
    await addAbove(ancestor.parent);
  }
  // The editor works without the rest of the trail.
  addAbove(doc ? doc.parent : place.parent).catch(() => {});
  return h('nav', { className: 'breadcrumb', ariaLabel: 'Breadcrumb' }, root);
}

/**
 * Makes handlers that run one action at a time, and show its failure in `outlet`. An action that finds the
 * document changed runs once more with that news, unless the editor had to choose between values.
 * @param {Draft} draft
 * @param {HTMLElement} outlet
 * @returns {Run}
 */
function runner(draft, outlet) {
  /** @type {Run} */
  const run = (action) =>
    attempt(outlet, async () => {
      try {
        await action().catch(async (error) => {
          if (!isStale(error)) throw error;
          const { news, choice } = await draft.catchUp();
          if (!choice) return action(news);
          const state =
            choice === 'merged' ? 'The form holds what you chose.' : 'What you typed is still here.';
          fill(
            outlet,
            notice('warning', `Nothing was saved, as someone else had changed this document. ${state}`),
          );
        });
      } catch (error) {
        fill(outlet, h('div', { className: 'notice error', role: 'alert' }, ...refusal(draft, error, run)));
      }
    });
  return run;
}

/** Reads what the editor starts from. A translation also has the values that it falls back to. */
async function openDraft(
  /** @type {Site} */ site,
  /** @type {Collection} */ collection,
  /** @type {string} */ id,
  /** @type {URLSearchParams} */ query,
) {
  const locales = localesOf(site, collection);
  if (id === 'new')
    return new Draft(site, collection, locales.default, { parent: query.get('parent') || undefined });
  const [target, locale] = [{ collection: collection.name, id }, query.get('locale') || locales.default];
  const next = locales.chains[locale]?.[1];
  const [doc, fallback] = await Promise.all([
    readOwn(target, locale),
    next && request('GET', documentRoute(target), { query: { locale: next, status: 'any' } }),
  ]);
  return new Draft(site, collection, doc.locale, { doc, fallbacks: fallback?.data });
}

/**
 * The editor of one document in one locale.
 * @param {Site} site
 * @param {Collection} collection
 * @param {string} id A document's id, or `new`.
 * @param {URLSearchParams} query
 */
export async function editorScreen(site, collection, id, query) {
  const draft = await openDraft(site, collection, id, query);
  const [outlet, trail, tabs, status, actions] = [h('div'), h('div'), h('div'), h('div'), h('div')];
  const heading = h('h1', { dir: 'auto' });
  const unsaved = h('p', { className: 'hint', role: 'status' });
  const history = h('div', { className: 'timeline stack' });
  const run = runner(draft, outlet);
  const address = addressPanel(draft, run);

  function drawTyped() {
    const changed = [draft.contentChanged && 'content', draft.pathChanged && 'path'].filter(Boolean);
    fill(unsaved, changed.length > 0 && `Unsaved changes to the ${changed.join(' and the ')}`);
    address.refresh();
  }

  function drawStored() {
    const { doc, fallbacks } = draft;
    fill(
      heading,
      doc ? titleOf(collection, { ...doc, data: { ...fallbacks, ...doc.data } }) : 'New document',
    );
    fill(trail, breadcrumb(draft));
    fill(tabs, doc && languageTabs(draft, doc));
    fill(status, statusFacts(doc));
    fill(actions, doc && documentActions(draft, doc, run));
    fill(history, ...(doc ? timeline(draft, doc, run) : []));
    drawTyped();
  }

  const submit = (/** @type {boolean} */ publish) =>
    run(async (news) => {
      if (form.reportValidity()) await save(draft, { publish, news, shownUrl: address.shownUrl(publish) });
    });
  const { maySave } = draft;
  const hasPublish = collection.drafts && may(site, 'publish', collection.name);
  const header = h(
    'header',
    { className: 'page-header' },
    h('div', {}, trail, heading),
    h(
      'div',
      { className: 'actions' },
      unsaved,
      maySave && h('button', { className: hasPublish ? '' : 'primary' }, 'Save'),
      hasPublish && h('button', { type: 'button', className: 'primary', onclick: submit(true) }, 'Publish'),
    ),
  );
  const advice = draft.fields.length
    ? 'Only translatable fields are shown. An empty one falls back to another language.'
    : 'This collection has no translatable fields.';
  const content = h(
    'fieldset',
    { className: 'card stack', ariaLabel: 'Content', disabled: !maySave, oninput: drawTyped },
    !maySave && h('p', { className: 'hint' }, 'Your token may read this document, but not change it.'),
    maySave && draft.isTranslation && h('p', { className: 'hint' }, advice),
    draft.element,
  );
  const aside = h(
    'aside',
    { className: 'card stack', ariaLabel: 'Path and status' },
    address.element,
    status,
    actions,
  );
  /** @type {HTMLFormElement} */
  const form = h(
    'form',
    { className: 'stack', onsubmit: submit(false) },
    header,
    tabs,
    outlet,
    h('div', { className: 'editor' }, content, aside, history),
  );

  draft.addEventListener('moved', drawTyped);
  draft.addEventListener('stored', () => {
    if (!form.isConnected) return;
    drawStored();
    document.title = `${heading.textContent} · docpath`;
    // A new document stays on this screen, so that nothing is lost that was typed during its first save.
    if (id === 'new') remember(editorLink({ collection: collection.name, id: draft.id }));
  });
  drawStored();
  guardLeaving(() => form.isConnected && (draft.contentChanged || draft.pathChanged));
  return form;
}
