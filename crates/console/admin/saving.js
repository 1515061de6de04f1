/** @import { Draft } from './draft.js' */
/** @import { Saved } from './types.js' */
import { NoAnswer } from './api.js';
import { h } from './dom.js';
import { openDialog, toast } from './feedback.js';
import { languageList } from './languages.js';
import { effects, movesLiveUrl } from './moves.js';
import { facts, urlText } from './parts.js';
import { versionChanges } from './versions.js';
import { rehearse } from './writes.js';

/** What publishing makes public in the languages that are not on screen. */
async function otherLanguages(/** @type {Draft} */ draft, /** @type {Saved} */ outcome) {
  const { doc, locale } = draft;
  if (!doc || doc.status === 'published' || outcome.status !== 'published') return [];
  const others = Object.keys(doc.translations ?? {}).filter(
    (other) => other !== locale && outcome.translations?.[other]?.status !== 'draft',
  );
  const changes = await versionChanges(
    draft,
    others,
    { label: 'Public now', version: doc.publishedVersion },
    { label: 'Once published', version: doc.version },
  );
  if (!changes.length) return [];
  const languages = languageList(changes.map((change) => change.locale));
  const text = `A version holds every language, so this also publishes the saved changes in ${languages}.`;
  return [h('p', {}, text), ...changes.map((change) => change.element)];
}

/**
 * Asks, if the save would do anything that the form does not show.
 * @param {Draft} draft
 * @param {Saved} outcome
 * @param {{ publish: boolean, shownUrl?: string, news?: string }} context
 */
async function isAgreed(draft, outcome, { publish, shownUrl, news }) {
  const { collection, locale } = draft;
  const others = await otherLanguages(draft, outcome);
  const isWithheld = publish && outcome.translations?.[locale]?.status === 'draft';
  const isWarned = outcome.warnings.some(
    ({ code }) => !(collection.alwaysUnique && code === 'path_suffixed'),
  );
  const url = draft.urlAfter(outcome);
  const isSurprise = shownUrl !== undefined && url !== shownUrl;
  const isMove = movesLiveUrl(outcome);
  if (!draft.element.isConnected) return false;
  if (!(news || others.length || isWithheld || isWarned || isSurprise || isMove)) return true;

  const verb = publish ? 'Publish' : isMove ? 'Change URL' : 'Save';
  const { closed } = openDialog(
    verb === 'Change URL' ? 'Change the URL?' : `${verb} this document?`,
    [
      news && h('p', {}, news),
      url && !isMove && facts([['URL', urlText(url)]]),
      isWithheld &&
        h('p', {}, `${languageList([locale])} is held back, and stays hidden until it is released.`),
      ...effects(collection, outcome),
      ...others,
    ],
    [h('button', {}, 'Cancel'), h('button', { value: 'yes', className: 'primary' }, verb)],
    'wide',
  );
  return (await closed) === 'yes';
}

/**
 * Stores the form with one request, after a dry run of that request.
 * @param {Draft} draft
 * @param {{ publish: boolean, shownUrl?: string, news?: string }} context `news` is what someone else has done.
 */
export async function save(draft, context) {
  const { doc, contentChanged, pathChanged } = draft;
  const [write, sent] = [draft.write(context.publish), { data: draft.read(), place: draft.place }];
  if (!write) {
    await draft.checkCurrent();
    return toast(context.news ?? 'Everything is saved.');
  }
  const outcome = await rehearse(write);
  if (!(await isAgreed(draft, outcome, context))) return;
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
