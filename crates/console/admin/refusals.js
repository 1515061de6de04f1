/** @import { Child } from './dom.js' */
/** @import { Draft } from './draft.js' */
/** @import { Doc, Problem, Run } from './types.js' */
import { ApiError, may, problemOf } from './api.js';
import { confirmWrite } from './confirming.js';
import { h } from './dom.js';
import { messageOf, sentence, toast } from './feedback.js';
import { languageName, localesOf } from './languages.js';
import { labelOf, pathText } from './parts.js';
import { editorLink } from './router.js';
import { perform, writeTo } from './writes.js';

/**
 * Gives the document another path in a language that is not on screen, and leaves the form as it is.
 * @param {Draft} draft
 * @param {string} locale
 * @param {string} text
 * @param {string} [news]
 */
async function renameIn(draft, locale, text, news) {
  if (!draft.doc) return;
  const name = languageName(locale);
  const write = writeTo(draft.doc, 'PUT', '/path', { locale, ...draft.placeKeys({ text }) });
  const detail = [
    h('p', {}, `Only the ${name} path changes, to `, pathText(text), '. Your form is not saved yet.'),
  ];
  const question = { title: `Change the ${name} URL?`, verb: 'Change URL', news };
  if (!(await confirmWrite(draft.collection, question, [{ label: name, write, detail }]))) return;
  await draft.store(write);
  toast(`The ${name} path is changed.`);
}

/**
 * Who holds a path, in which language, and a free one.
 * @param {Draft} draft
 * @param {Problem['details']} details
 * @param {Run} run
 */
function conflict(draft, details, run) {
  const { locale = draft.locale, path = '', holder, holderCollection, holderTitle, suggestion } = details;
  const hasLanguages =
    draft.collection.localizedPaths && localesOf(draft.site, draft.collection).available.length > 1;
  const name = languageName(locale);
  const href =
    holder && editorLink({ collection: holderCollection ?? draft.collection.name, id: holder }, locale);
  const title = h('bdi', {}, holderTitle || 'another document');
  const text = h(
    'p',
    {},
    hasLanguages ? `The ${name} path ` : 'The path ',
    pathText(path),
    ' is taken by ',
    href ? h('a', { href, target: '_blank' }, title) : title,
    '.',
  );
  if (!suggestion) return [text];
  const free = draft.textOf(suggestion);
  const isHere = locale === draft.locale || !draft.doc;
  const onclick = run(async (news) => {
    if (isHere)
      draft.moveTo({ parent: draft.place.parent, text: draft.place.text?.includes('/') ? suggestion : free });
    else await renameIn(draft, locale, free, news);
  });
  return [text, h('button', { type: 'button', onclick }, `Use "${free}"${isHere ? '' : ` in ${name}`}`)];
}

/** Brings back a document that someone has deleted under the form. */
async function undelete(/** @type {Draft} */ draft, /** @type {Doc} */ doc) {
  const write = { ...writeTo(doc, 'POST', '/undelete', {}), etag: undefined };
  const question = { title: 'Undelete this document?', verb: 'Undelete' };
  if (!(await confirmWrite(draft.collection, question, [{ label: 'Undelete', write, detail: [] }]))) return;
  await perform(write);
  await draft.catchUp();
  toast('Document undeleted.');
}

/**
 * Why a write failed, in the form's own words, with whatever mends it.
 * @param {Draft} draft
 * @param {unknown} error
 * @param {Run} run
 * @returns {Child[]}
 */
export function refusal(draft, error, run) {
  const taken = problemOf(error, 'ERR_PATH_CONFLICT');
  if (taken) return conflict(draft, taken.details, run);
  const { doc, site } = draft;
  if (doc && problemOf(error, 'ERR_NOT_FOUND')) {
    const onclick = run(() => undelete(draft, doc));
    return [
      h('p', {}, 'This document has been deleted. What you typed is still here.'),
      may(site, 'delete', doc.collection) && h('button', { type: 'button', onclick }, 'Undelete'),
    ];
  }
  const field = error instanceof ApiError ? error.problem.details?.field : undefined;
  const label = field === 'slug' ? 'Path' : labelOf(field?.replace(/^data\./, '') ?? '');
  const message = messageOf(error);
  return [
    h('p', {}, sentence(field && message.startsWith(field) ? label + message.slice(field.length) : message)),
  ];
}
