/** @import { Draft } from './draft.js' */
/** @import { Doc, Right, Run } from './types.js' */
import { may } from './api.js';
import { byScope, confirmWrite } from './confirming.js';
import { h } from './dom.js';
import { toast } from './feedback.js';
import { languageList, languageName } from './languages.js';
import { urlText } from './parts.js';
import { editorLink, link, mayLeave, navigate } from './router.js';
import { perform, rehearse, statusWrite, writeTo } from './writes.js';

/** @typedef {(draft: Draft, doc: Doc, news?: string) => Promise<void>} Action */

const languagesOf = (/** @type {Doc} */ doc) => Object.keys(doc.translations ?? {});

/** Whether the document is written in this locale and in another. */
const isOneOfSeveral = (/** @type {Doc} */ doc, /** @type {string} */ locale) =>
  languagesOf(doc).length > 1 && languagesOf(doc).includes(locale);

function withholding(/** @type {Doc} */ doc, /** @type {string} */ locale) {
  const name = languageName(locale);
  const text = `The ${name} text is hidden from the public until you release it. The other languages stay as they are.`;
  return { label: `Only ${name}`, write: statusWrite(doc, 'draft', locale), detail: [h('p', {}, text)] };
}

/** @type {Action} */
async function unpublish(draft, doc, news) {
  const text = `It leaves the site in ${languageList(languagesOf(doc))}, and stays here as a draft.`;
  const all = { label: 'All languages', write: statusWrite(doc, 'draft'), detail: [h('p', {}, text)] };
  const isSeparable =
    isOneOfSeveral(doc, draft.locale) && doc.translations?.[draft.locale]?.status === 'published';
  const options = byScope(draft, all, isSeparable && withholding(doc, draft.locale));
  const question = { title: 'Unpublish this document?', verb: 'Unpublish', news };
  const chosen = await confirmWrite(draft.collection, question, options);
  if (!chosen) return;
  await draft.store(chosen.write);
  toast(chosen === all ? 'Unpublished.' : `${languageName(draft.locale)} is unpublished.`);
}

/** @type {Action} */
async function holdBack(draft, doc, news) {
  const [name, option] = [languageName(draft.locale), withholding(doc, draft.locale)];
  const question = { title: `Hold back ${name}?`, verb: 'Hold back', news };
  if (!(await confirmWrite(draft.collection, question, [option]))) return;
  await draft.store(option.write);
  toast(`${name} is held back.`);
}

/** @type {Action} */
async function release(draft, doc, news) {
  const [name, write] = [languageName(draft.locale), statusWrite(doc, 'published', draft.locale)];
  const detail = [h('p', {}, `The ${name} text is public whenever the document is. No draft is published.`)];
  const question = { title: `Release ${name}?`, verb: 'Release', news };
  if (!(await confirmWrite(draft.collection, question, [{ label: name, write, detail }]))) return;
  await draft.store(write);
  toast(`${name} is released.`);
}

/** @type {Action} */
async function duplicate(_, doc) {
  if (!(await mayLeave())) return;
  const copy = await perform(writeTo(doc, 'POST', '/duplicate'));
  toast('This is the copy.');
  navigate(editorLink(copy ?? doc));
}

/** Whether the token may delete the document, and the translation that is open. */
function mayRemove(/** @type {Draft} */ draft, /** @type {Doc} */ doc) {
  const has = (/** @type {Right} */ right) =>
    may(draft.site, right, doc.collection) && (!doc.publishedVersion || may(draft.site, 'publish'));
  return {
    whole: has('delete'),
    translation: has('write') && draft.isTranslation && isOneOfSeveral(doc, draft.locale),
  };
}

/** @type {Action} */
async function remove(draft, doc, news) {
  const name = languageName(draft.locale);
  const all = {
    label: 'All languages',
    write: writeTo(doc, 'DELETE', ''),
    detail: [h('p', {}, `It is deleted in ${languageList(languagesOf(doc))}. You can undelete it later.`)],
  };
  const one = {
    label: `Only ${name}`,
    write: writeTo(doc, 'DELETE', `/translations/${encodeURIComponent(draft.locale)}`),
    detail: [
      h(
        'p',
        {},
        `The ${name} translation at `,
        urlText(doc.url),
        ' is removed at once. Earlier versions keep it.',
      ),
    ],
  };
  const { whole, translation } = mayRemove(draft, doc);
  const options = whole ? byScope(draft, all, translation && one) : [one];
  const chosen = await confirmWrite(
    draft.collection,
    { title: whole ? 'Delete this document?' : `Delete the ${name} translation?`, verb: 'Delete', news },
    options,
  );
  if (!chosen) return;
  await perform(chosen.write);
  toast(chosen === all ? 'Document deleted.' : `The ${name} translation is deleted.`);
  navigate(chosen === all ? link(['collections', doc.collection]) : editorLink(doc, draft.locale));
}

/** A translation is a draft both when it is withheld and when it is new. Only a dry run tells which. */
async function isWithheld(/** @type {Doc} */ doc, /** @type {string} */ locale) {
  if (doc.translations?.[locale]?.status !== 'draft') return false;
  const isPublic = Boolean(doc.publishedVersion);
  const { translations } = await rehearse(statusWrite(doc, 'published', isPublic ? locale : ''));
  return translations?.[locale]?.status === (isPublic ? 'published' : 'draft');
}

/**
 * What the token may do with a stored document, besides saving it.
 * @param {Draft} draft
 * @param {Doc} doc
 * @param {Run} run
 */
export function documentActions(draft, doc, run) {
  const { site, collection, locale } = draft;
  const mayPublish = may(site, 'publish', collection.name);
  const { whole, translation } = mayRemove(draft, doc);
  const isPublic = Boolean(doc.publishedVersion);
  const button = (/** @type {string} */ label, /** @type {Action} */ action, className = '') =>
    h(
      'button',
      { type: 'button', className, onclick: run((news) => action(draft, draft.doc ?? doc, news)) },
      label,
    );
  const anchor = (/** @type {string} */ label, /** @type {string} */ href) =>
    h('a', { className: 'button', href }, label);
  const element = h(
    'div',
    { className: 'document-actions' },
    isPublic && doc.absoluteUrl && anchor('View on site', doc.absoluteUrl),
    anchor('Test URL', link(['tester'], { url: doc.absoluteUrl ?? doc.url })),
    draft.maySave &&
      collection.nested &&
      anchor('Add child', link(['collections', collection.name, 'new'], { parent: doc.id })),
    draft.maySave && button('Duplicate', duplicate),
    mayPublish && isPublic && collection.drafts && button('Unpublish', unpublish),
    (whole || translation) && button('Delete', remove, 'danger'),
  );
  async function offerLanguage() {
    const name = languageName(locale);
    if (await isWithheld(doc, locale)) element.prepend(button(`Release ${name}`, release, 'whole'));
    else if (doc.translations?.[locale]?.status === 'draft' && isOneOfSeveral(doc, locale)) {
      element.prepend(button(`Hold back ${name}`, holdBack, 'whole'));
    }
  }
  // The address above tells of whatever keeps a dry run from working.
  if (mayPublish && collection.drafts) offerLanguage().catch(() => {});
  return element;
}
