/** @import { Draft } from './draft.js' */
/** @import { Saved } from './types.js' */
import { NoAnswer } from './api.js';
import { h } from './dom.js';
import { openDialog, toast } from './feedback.js';
import { languageList, languageName } from './languages.js';
import { effects, movesLiveUrl } from './moves.js';
import { facts, urlText } from './parts.js';
import { versionChanges } from './versions.js';
import { rehearse, statusWrite } from './writes.js';

/**
 * @typedef {object} Context
 * @property {boolean} publish
 * @property {string} [shownUrl] The URL that the screen promises.
 * @property {string} [news] What someone else has just done.
 */

/** What publishing makes public in the languages that are not on screen. */
async function otherLanguages(/** @type {Draft} */ draft, /** @type {Saved} */ outcome) {
  const { doc, locale } = draft;
  if (!doc || doc.status === 'published' || outcome.status !== 'published') return [];
  const others = Object.keys(doc.translations ?? {}).filter(
    (other) => other !== locale && outcome.translations?.[other]?.status !== 'draft',
  );
  return versionChanges(
    draft,
    others,
    { label: 'Public now', version: doc.publishedVersion },
    { label: 'Once published', version: doc.version },
  );
}

/**
 * Asks, if the save would do anything that the form does not show.
 * @param {Draft} draft
 * @param {Saved} outcome
 * @param {Context} context
 * @returns {Promise<{ holdBack: string[] } | undefined>} If agreed, the locales to hold back first.
 */
async function agreement(draft, outcome, { publish, shownUrl, news }) {
  const { collection, locale, doc } = draft;
  const changes = await otherLanguages(draft, outcome);
  const others = changes.map((change) => change.locale);
  const isWithheld = publish && outcome.translations?.[locale]?.status === 'draft';
  const isWarned = outcome.warnings.some(
    ({ code }) => !(collection.alwaysUnique && code === 'path_suffixed'),
  );
  const url = draft.urlAfter(outcome);
  const isSurprise = shownUrl !== undefined && url !== shownUrl;
  const isMove = movesLiveUrl(outcome);
  if (!draft.element.isConnected) return undefined;
  if (!(news || others.length || isWithheld || isWarned || isSurprise || isMove)) return { holdBack: [] };

  const verb = publish ? 'Publish' : isMove ? 'Change URL' : 'Save';
  // A language that is public already cannot keep its old text while a new version is published.
  const isSeparable =
    others.length > 0 &&
    outcome.translations?.[locale]?.status === 'published' &&
    others.every((other) => doc?.translations?.[other]?.status === 'draft');
  const taken = `A version holds every language, so this also publishes the saved changes in ${languageList(others)}.`;
  const { closed } = openDialog(
    verb === 'Change URL' ? 'Change the URL?' : `${verb} this document?`,
    [
      news && h('p', {}, news),
      url && !isMove && facts([['URL', urlText(url)]]),
      isWithheld &&
        h('p', {}, `${languageName(locale)} is held back, and stays hidden until it is released.`),
      ...effects(collection, outcome),
      others.length > 0 && h('p', {}, taken),
      ...changes.map(({ element }) => element),
    ],
    [
      h('button', {}, 'Cancel'),
      isSeparable && h('button', { value: 'alone' }, `Publish only ${languageName(locale)}`),
      h('button', { value: 'yes', className: 'primary' }, verb),
    ],
    'wide',
  );
  const answer = await closed;
  return answer ? { holdBack: answer === 'alone' ? others : [] } : undefined;
}

/**
 * Stores the form with one request, after a dry run of that request.
 * @param {Draft} draft
 * @param {Context} context
 * @returns {Promise<void>}
 */
export async function save(draft, context) {
  const { doc, contentChanged, pathChanged } = draft;
  const [write, sent] = [draft.write(context.publish), { data: draft.read(), place: draft.place }];
  if (!write) {
    await draft.checkCurrent();
    return toast(context.news ?? 'Everything is saved.');
  }
  const outcome = await rehearse(write);
  const agreed = await agreement(draft, outcome, context);
  if (!agreed) return;
  if (agreed.holdBack.length) {
    // These are not public yet, so the site stays as it is until the save that follows.
    for (const locale of agreed.holdBack)
      if (draft.doc) await draft.store(statusWrite(draft.doc, 'draft', locale));
    return save(draft, { publish: true });
  }
  const saved = await draft.store(write, sent).catch((cause) => {
    if (!(cause instanceof NoAnswer)) throw cause;
    throw new Error(`${cause.message} This may not have been saved. It is safe to try again.`, { cause });
  });
  const isPathAlone = doc && pathChanged && !contentChanged && !context.publish;
  const done = [
    doc && pathChanged && 'Path changed.',
    !isPathAlone && (saved?.status === 'published' ? 'Published.' : 'Draft saved.'),
  ];
  const unforeseen = saved?.warnings.filter(
    ({ code }) => !outcome.warnings.some((seen) => seen.code === code),
  );
  toast(done.filter(Boolean).join(' '), unforeseen);
}
