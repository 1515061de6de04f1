/** @import { BulkAction } from './selection.js' */
/** @import { Collection, Doc, Schemas, Site } from './types.js' */
import { documentRoute, may, problemOf, request, requestDocument } from './api.js';
import { LeftAlone, runBulk } from './bulk.js';
import { h } from './dom.js';
import { warningList } from './feedback.js';
import { languageName } from './languages.js';
import { movesTable } from './moves.js';
import { titleOf } from './parts.js';

const CHANGED = 'Someone has changed it in the meantime.';

/** @type {{ verb: string, done: string, advice: string, status?: Doc['status'] }[]} */
const ACTIONS = [
  { verb: 'Publish', done: 'published', status: 'published', advice: 'The latest draft of each goes live.' },
  {
    verb: 'Unpublish',
    done: 'unpublished',
    status: 'draft',
    advice: 'Each leaves the site in every language.',
  },
  { verb: 'Delete', done: 'deleted', advice: 'Each goes in every language, and can be undeleted later.' },
];

/** Words the refusals that the server gives in a program's terms. */
function reworded(/** @type {unknown} */ error) {
  if (problemOf(error, 'ERR_STALE')) return new LeftAlone(CHANGED);
  if (problemOf(error, 'ERR_NOT_FOUND')) return new LeftAlone('It has been deleted in the meantime.');
  if (problemOf(error, 'ERR_HAS_CHILDREN')) return new LeftAlone('It has children, which must go first.');
  const { path, locale, holderTitle } = problemOf(error, 'ERR_PATH_CONFLICT')?.details ?? {};
  if (!path || !locale) return error;
  const holder = holderTitle ? `“${holderTitle}”` : 'another document';
  return new LeftAlone(`Its path in ${languageName(locale)}, “${path}”, is taken by ${holder}.`);
}

/**
 * The dry run of a change of status, or without one of a delete, and the write that is held to the same state.
 * @param {Doc} listed
 * @param {Doc['status'] | undefined} status
 */
async function plan(listed, status) {
  const route = documentRoute(listed);
  const fail = (/** @type {unknown} */ error) => Promise.reject(reworded(error));
  const { etag, ...doc } = await requestDocument('GET', route, { query: { status: 'any' } }).catch(fail);
  if (doc.version !== listed.version) throw new LeftAlone(CHANGED);
  const write = (/** @type {boolean} */ dryRun) =>
    (status
      ? request('PUT', `${route}/status`, { body: { status }, query: { dryRun }, etag })
      : request('DELETE', route, { query: { dryRun }, etag })
    ).catch(fail);
  /** @type {Schemas['Saved']} */
  const { moves, warnings, publishedVersion } = await write(true);
  if (status && !moves.count && publishedVersion === doc.publishedVersion)
    throw new LeftAlone(status === 'draft' ? 'It is not published.' : 'It has nothing new to publish.');
  const languages = Object.keys(doc.translations ?? {}).map(languageName);
  return {
    effects: [
      h('p', { className: 'hint' }, `Written in ${languages.join(', ')}.`),
      movesTable(moves),
      warningList(warnings ?? []),
    ],
    apply: () => write(false),
  };
}

/**
 * What the token may do to several documents of a collection at once.
 * @param {Site} site
 * @param {Collection} collection
 * @returns {BulkAction<Doc>[]}
 */
export function documentBulkActions(site, collection) {
  const nameOf = (/** @type {Doc} */ doc) => titleOf(collection, doc);
  const allowed = ACTIONS.filter(({ status }) =>
    status
      ? collection.drafts && may(site, 'publish', collection.name)
      : may(site, 'delete', collection.name),
  );
  return allowed.map(({ status, ...words }) => ({
    label: words.verb,
    run: (docs) => runBulk({ ...words, noun: 'document', nameOf, plan: (doc) => plan(doc, status) }, docs),
  }));
}
