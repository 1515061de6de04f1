/** @import { Child } from './dom.js' */
/** @import { Draft } from './draft.js' */
/** @import { PathPreview, Run, Saved } from './types.js' */
import { collectionRoute, may, NoAnswer, problemOf, request } from './api.js';
import { debounce, fill, h } from './dom.js';
import { isStale } from './draft.js';
import { toast, warningList } from './feedback.js';
import { languageName, localesOf } from './languages.js';
import { movesTable } from './moves.js';
import { counted, facts, labelled, labelOf, urlInput, urlText } from './parts.js';
import { documentLink, pickDocument } from './picker.js';
import { refusal } from './refusals.js';
import { rehearse } from './writes.js';

/**
 * What one of the form's buttons would do.
 * @typedef {object} Prospect
 * @property {string} [url] In the form's locale.
 * @property {string} [path]
 * @property {Saved} [outcome]
 * @property {unknown} [error]
 */

/**
 * The server's view of the path alone, which it gives for a form that could not be saved.
 * @returns {Promise<PathPreview | undefined>}
 */
async function pathPreview(
  /** @type {Draft} */ draft,
  /** @type {boolean} */ publish,
  /** @type {AbortSignal} */ signal,
) {
  const { path, slug, parent, regenerate } = draft.placeKeys();
  // A preview cannot ask for these two.
  if (regenerate || (parent === null && draft.doc?.parent)) return undefined;
  const status = publish ? 'published' : 'draft';
  const body = { data: draft.read(), id: draft.doc?.id, locale: draft.locale, path, slug, parent, status };
  const route = collectionRoute(draft.collection.name, 'path-preview');
  return request('POST', route, { body, signal }).catch(() => undefined);
}

/** @returns {Promise<Prospect>} */
async function prospect(
  /** @type {Draft} */ draft,
  /** @type {boolean} */ publish,
  /** @type {AbortSignal} */ signal,
) {
  const { doc, locale } = draft;
  const write = draft.write(publish);
  if (!write) return { url: doc?.url, path: doc?.path };
  try {
    const outcome = await rehearse(write, signal);
    const path = outcome.locale === locale ? outcome.path : (doc?.pendingPaths?.[locale] ?? doc?.path);
    return { url: draft.urlAfter(outcome), path, outcome };
  } catch (error) {
    // A required field that is still empty should not hide the URL.
    const preview = isAboutValues(error) ? await pathPreview(draft, publish, signal) : undefined;
    const isKnown = preview?.available && !preview.problem && !preview.warnings.length;
    return isKnown ? { error, url: preview.url ?? undefined, path: preview.path ?? undefined } : { error };
  }
}

const isAboutValues = (/** @type {unknown} */ error) =>
  Boolean(problemOf(error, 'ERR_VALIDATION')?.details.field?.startsWith('data.'));

/** The document's URL now and after each button, with equal ones said once. */
function urlFacts(
  /** @type {string | undefined} */ now,
  /** @type {Prospect} */ saving,
  /** @type {Prospect} */ publishing,
) {
  const shown = (/** @type {string | undefined} */ url) => url && urlText(url);
  if (saving.url !== publishing.url) {
    return facts([
      ['Now', saving.url !== now && shown(now)],
      ['On Save', shown(saving.url)],
      ['On Publish', shown(publishing.url)],
    ]);
  }
  if (!now || saving.url === now) return facts([['URL', shown(saving.url)]]);
  return facts([
    ['Now', shown(now)],
    ['New URL', shown(saving.url)],
  ]);
}

const textButton = (/** @type {string} */ label, /** @type {(event: Event) => unknown} */ onclick) =>
  h('button', { type: 'button', className: 'text', onclick }, label);

/** The parent, and a way to choose another. */
function parentField(/** @type {Draft} */ draft, /** @type {boolean} */ isLocked) {
  const name = h('span');
  /** @type {string | null | undefined} */
  let shown;
  async function choose() {
    const { doc, collection, place } = draft;
    const below = doc && { except: [doc.id], filters: { path_not_starts_with: `${doc.path}/` } };
    const parent = await pickDocument('Choose a parent', collection, { ...below, none: 'No parent' });
    if (parent !== undefined)
      draft.moveTo({ ...place, parent, text: place.text && draft.textOf(place.text) });
  }
  const change =
    !isLocked &&
    !draft.isTranslation &&
    h('button', { type: 'button', ariaLabel: 'Change parent', onclick: choose }, 'Change');
  return {
    element: h('div', { className: 'parent' }, h('strong', {}, 'Parent'), name, change),
    show(/** @type {string | null} */ id) {
      if (id !== shown) fill(name, id ? documentLink(draft.collection, id, draft.locale) : 'None');
      shown = id;
    },
  };
}

/**
 * The document's path and parent, and the URLs that the server's dry runs of Save and Publish give it.
 * @param {Draft} draft
 * @param {Run} run
 */
export function addressPanel(draft, run) {
  const { site, collection, locale } = draft;
  const mayPublish = may(site, 'publish', collection.name);
  const isShared = draft.isTranslation && !collection.localizedPaths;
  const isLocked =
    isShared || !may(site, 'write', collection.name) || (!mayPublish && Boolean(draft.doc?.publishedVersion));
  const input = urlInput({
    readOnly: isLocked,
    autocomplete: 'off',
    dir: 'auto',
    value: draft.ownText ?? '',
  });
  const parent = collection.nested ? parentField(draft, isLocked) : undefined;
  const result = h('div', { className: 'stack prospects', role: 'status', ariaLabel: 'URL' });
  const offers = h('div', { className: 'offers' });
  const field = labelled('Path', input);
  let pending = new AbortController();
  /** @type {{ saving: Prospect, publishing: Prospect } | undefined} */
  let settled;

  /** @returns {Child} */
  function problem(/** @type {unknown} */ error) {
    if (isAboutValues(error)) return h('div', { className: 'hint' }, ...refusal(draft, error, run));
    const content = isStale(error)
      ? [
          h('p', {}, 'This document has changed since you opened it.'),
          textButton(
            'Show what changed',
            run((news) => draft.checkCurrent().then(() => news && toast(news))),
          ),
        ]
      : [...refusal(draft, error, run), error instanceof NoAnswer && textButton('Check again', refresh)];
    return h('div', { className: 'problem' }, ...content);
  }

  function hint(/** @type {Prospect} */ { path }) {
    const { doc, place } = draft;
    if (isShared)
      return `Every language shares this path. Change it in ${languageName(localesOf(site, collection).default)}.`;
    if (path?.endsWith('…')) return 'It will end in random characters.';
    if (!doc || place.text || place.regenerate) return undefined;
    if (doc.pendingPaths?.[locale]) return 'The new path waits until this draft is published.';
    return (
      draft.ownText === undefined && path === doc.path && `Inherited from ${languageName(doc.pathLocale)}.`
    );
  }

  function drawInputs(/** @type {Prospect} */ { path, outcome, error }) {
    const { doc, place, ownText } = draft;
    const text = path && draft.textOf(path);
    input.placeholder = text ? `Will be saved as "${text}"` : '';
    input.ariaInvalid = String(Boolean(place.text && error) && !isAboutValues(error) && !isStale(error));
    const stays = isShared || !text || text === ownText;
    if (place.text === undefined && document.activeElement !== input)
      input.value = stays ? (ownText ?? '') : '';
    parent?.show(
      outcome ? outcome.parent : place.parent === undefined ? (doc?.parent ?? null) : place.parent,
    );
  }

  function drawOffers(/** @type {string | null | undefined} */ slug) {
    const { doc, place } = draft;
    const offer = (/** @type {string} */ label, /** @type {Draft['place']} */ wanted) =>
      textButton(label, () => {
        offers.focus();
        draft.moveTo(wanted);
      });
    const sources =
      collection.pathSources.length > 1
        ? 'the pattern'
        : labelOf(collection.pathSources[0] ?? '').toLowerCase();
    fill(
      offers,
      slug && offer(`Suggested: "${slug}"`, { parent: place.parent, text: slug }),
      doc &&
        sources &&
        !isLocked &&
        !place.regenerate &&
        offer(`Regenerate from ${sources}`, { parent: place.parent, regenerate: true }),
      doc && draft.pathChanged && offer('Undo the path change', {}),
    );
  }

  const check = debounce(async () => {
    const { signal } = pending;
    if (!result.isConnected) return;
    const publishes = collection.drafts && mayPublish;
    const [saving, published, typed] = await Promise.all([
      prospect(draft, false, signal),
      publishes ? prospect(draft, true, signal) : undefined,
      draft.place.text ? pathPreview(draft, true, signal) : undefined,
    ]);
    if (isStale(saving.error)) await draft.recover().catch(() => {});
    if (signal.aborted) return;
    const publishing = published ?? saving;
    const { moves, warnings } = publishing.outcome ?? saving.outcome ?? {};
    const [error, note] = [saving.error ?? publishing.error, hint(publishing)];
    fill(
      result,
      urlFacts(draft.doc?.url, saving, publishing),
      note && h('p', { className: 'hint' }, note),
      error !== undefined && problem(error),
      warningList(warnings),
      moves &&
        moves.count > 1 &&
        h('details', {}, h('summary', {}, `${counted(moves.count, 'public URL')} in all`), movesTable(moves)),
    );
    drawInputs(publishing);
    drawOffers(typed?.suggested);
    settled = { saving, publishing };
    result.ariaBusy = 'false';
  });

  /** Asks the server again. An earlier answer can no longer land. */
  function refresh() {
    pending.abort();
    pending = new AbortController();
    settled = undefined;
    result.ariaBusy = 'true';
    check();
  }

  input.oninput = () => draft.moveTo({ parent: draft.place.parent, text: input.value.trim() || undefined });
  input.onblur = () => settled && drawInputs(settled.publishing);
  draft.addEventListener('moved', () => {
    if (input.value.trim() !== (draft.place.text ?? '')) input.value = draft.place.text ?? '';
  });
  draft.addEventListener('stored', () => {
    if (draft.place.text === undefined) input.value = draft.ownText ?? '';
  });
  offers.tabIndex = -1;
  drawInputs({});
  return {
    element: h('div', { className: 'stack address' }, parent?.element, field, result, offers),
    refresh,
    /** The URL that is on screen for a button, unless the form has changed since. */
    shownUrl: (/** @type {boolean} */ publish) => (publish ? settled?.publishing : settled?.saving)?.url,
  };
}
