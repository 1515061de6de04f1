/** @import { Draft } from './draft.js' */
/** @import { Doc } from './types.js' */
import { byScope, confirmWrite } from './confirming.js';
import { changedFields, comparison } from './differences.js';
import { h } from './dom.js';
import { readOwn } from './draft.js';
import { load, openDialog, toast } from './feedback.js';
import { fieldsIn, languageList, languageName, localesOf } from './languages.js';
import { labelled, select, urlText } from './parts.js';
import { editorLink, mayLeave, navigate } from './router.js';
import { perform, writeTo } from './writes.js';

/** @typedef {{ label: string, version: number | undefined }} Side Without a version, it has no values. */

/**
 * How two versions differ, for each of `locales` in which they do.
 * @param {Draft} draft
 * @param {string[]} locales
 * @param {Side} before
 * @param {Side} after
 * @param {{ whole?: boolean }} options With `whole`, the values that are the same are shown too.
 */
export async function versionChanges({ site, collection, id }, locales, before, after, { whole } = {}) {
  const changes = locales.map(async (locale) => {
    const read = (/** @type {Side} */ { version }) =>
      version ? readOwn({ collection: collection.name, id }, locale, version) : undefined;
    const [old, current] = await Promise.all([read(before), read(after)]);
    const [a, b] = [old?.data ?? {}, current?.data ?? {}];
    const all = fieldsIn(site, collection, locale);
    const fields = whole ? all.filter(({ name }) => name in a || name in b) : changedFields(all, a, b);
    if (!fields.length) return [];
    const element = h(
      'section',
      { className: 'stack language', ariaLabel: languageName(locale) },
      h('h3', {}, languageName(locale), ' ', !whole && current && urlText(current.url)),
      ...comparison(fields, { ...before, data: a }, { ...after, data: b }),
    );
    const data = Object.fromEntries(all.map(({ name }) => [name, b[name]]));
    return [{ locale, element, data }];
  });
  return (await Promise.all(changes)).flat();
}

const numbered = (/** @type {number} */ version) => ({ label: `Version ${version}`, version });

/**
 * Shows a version in every language, beside any other.
 * @param {Draft} draft
 * @param {Doc} doc
 * @param {number} version
 */
export function viewVersion(draft, doc, version) {
  const others = Array.from({ length: doc.version }, (_, index) => doc.version - index).filter(
    (other) => other !== version,
  );
  const choice = select([
    [String(version), 'Nothing'],
    ...others.map((other) => [
      String(other),
      `Version ${other}${other === doc.publishedVersion ? ' (live)' : ''}`,
    ]),
  ]);
  const values = h('div');
  const show = () =>
    load(values, async () => {
      const [older = version, newer = version] = [version, Number(choice.value)].sort((a, b) => a - b);
      const { available } = localesOf(draft.site, draft.collection);
      const languages = await versionChanges(draft, available, numbered(older), numbered(newer), {
        whole: true,
      });
      return h('div', { className: 'stack' }, ...languages.map(({ element }) => element));
    });
  choice.onchange = show;
  void show();
  const content = [others.length > 0 && labelled('Compare with', choice), values];
  openDialog(`Version ${version}`, content, [h('button', {}, 'Close')], 'wide');
}

/**
 * Saves an earlier version's values as a new version, in one language or in all.
 * @param {Draft} draft
 * @param {Doc} doc
 * @param {number} version
 * @param {string} [news]
 */
export async function restoreVersion(draft, doc, version, news) {
  const { site, collection, locale } = draft;
  if (!(await mayLeave())) return;
  const latest = { label: 'Latest', version: doc.version };
  const changes = await versionChanges(
    draft,
    localesOf(site, collection).available,
    latest,
    numbered(version),
  );
  const result = collection.drafts ? 'The result is a draft.' : 'The result is public at once.';
  const detail = (/** @type {typeof changes} */ shown) => [
    h('p', {}, `This changes ${languageList(shown.map((change) => change.locale)) || 'no text'}. ${result}`),
    ...shown.map(({ element }) => element),
  ];
  const own = changes.length > 1 && changes.find((change) => change.locale === locale);
  const options = byScope(
    draft,
    { label: 'All languages', write: writeTo(doc, 'POST', '/restore', { version }), detail: detail(changes) },
    own
      ? {
          label: `Only ${languageName(locale)}`,
          write: writeTo(doc, 'PUT', '', { data: own.data, locale }),
          detail: detail([own]),
        }
      : false,
  );
  const chosen = await confirmWrite(
    collection,
    { title: `Restore version ${version}?`, verb: 'Restore', news },
    options,
  );
  if (!chosen) return;
  const restored = await perform(chosen.write);
  toast(`Version ${version} restored as version ${restored?.version}.`);
  navigate(editorLink(doc, locale));
}
