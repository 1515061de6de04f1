/** @import { OpenSite } from './sites.js' */
/** @import { Column } from './table.js' */
/** @import { Collection, Doc } from './types.js' */
import { collectionRoute, documentRoute, may, problemOf, request, requestDocument } from './api.js';
import { documentBulkActions } from './document-bulk.js';
import { h } from './dom.js';
import { confirmDialog, toast, warningList } from './feedback.js';
import { Listing, searchBox } from './listing.js';
import { movesTable } from './moves.js';
import {
  emptyState,
  labelOf,
  pageHeader,
  pathText,
  select,
  statusBadge,
  tabs,
  timestamp,
  titleOf,
  urlText,
} from './parts.js';
import { editorLink, link, memoryOf, navigate } from './router.js';
import { pagedTable } from './table.js';
import { treeTable } from './tree.js';

const SEARCH = 'Search by title or URL';

const STATES = [
  ['', 'Any state'],
  ['published', 'Published'],
  ['changed', 'Published, with draft'],
  ['draft', 'Draft'],
];

const ORDERS = [
  ['', 'By URL'],
  ['-path', 'By URL, reversed'],
  ['title', 'By title'],
  ['-title', 'By title, reversed'],
  ['-updatedAt', 'Last updated first'],
  ['updatedAt', 'Last updated last'],
];

/**
 * @param {Collection} collection
 * @param {Record<string, string | number | boolean>} filters
 */
const pagesOf = (collection, filters) => (/** @type {string | undefined} */ after) =>
  request('GET', collectionRoute(collection.name, 'documents'), {
    query: { status: 'any', ...filters, after, count: !after && !filters.parent },
  });

/** @returns {Promise<number>} */
const countOf = async (/** @type {Collection} */ collection, q = '') =>
  (await pagesOf(collection, { q, limit: 1 })(undefined)).total;

/** Says that a search has found nothing, and then where else it does: a pasted URL may be any collection's. */
function nothingFound(/** @type {OpenSite} */ site, /** @type {Collection} */ here, /** @type {string} */ q) {
  const element = emptyState('No document matches', 'Try a shorter part of the title or the URL.');
  const others = site.items.filter(({ name }) => q && name !== here.name && may(site, 'drafts', name));
  void (async () => {
    for (const other of others) {
      // This is only a hint, and the search itself has been answered.
      const count = await countOf(other, q).catch(() => 0);
      if (!element.isConnected) return;
      const href = link(['collections', other.name], { q });
      const text = `${count.toLocaleString()} found in ${labelOf(other.name)}`;
      if (count) element.append(h('p', {}, h('a', { href }, text)));
    }
  })();
  return element;
}

/**
 * The documents that are not deleted: a tree or a list, and a list while they are filtered.
 * @param {OpenSite} site
 * @param {Collection} collection
 * @param {URLSearchParams} query
 */
function liveDocuments(site, collection, query) {
  /** @type {Column<Doc>[]} */
  const columns = [
    {
      title: 'Title',
      cell: (doc) => h('a', { href: editorLink(doc), dir: 'auto' }, titleOf(collection, doc)),
    },
    { title: 'URL', cell: (doc) => urlText(doc.url) },
    { title: 'Status', cell: statusBadge },
    { title: 'Updated', cell: (doc) => timestamp(doc.updatedAt), kind: 'secondary' },
  ];
  const filters = {
    q: searchBox(SEARCH),
    state: Object.assign(select(STATES), { ariaLabel: 'State', hidden: !collection.drafts }),
    sort: Object.assign(select(ORDERS), { ariaLabel: 'Order' }),
  };
  const listing = new Listing({
    noun: 'document',
    keyOf: (/** @type {Doc} */ doc) => doc.id,
    nameOf: (doc) => titleOf(collection, doc),
    actions: documentBulkActions(site, collection),
    async draw(selection, resume) {
      const [q, state, sort] = [filters.q.value.trim(), filters.state.value, filters.sort.value];
      const shown = [...selection, ...columns];
      const none = () => emptyState('No documents yet', 'Create the first one, or import a file.');
      if (!collection.nested || q || state || sort) {
        const empty = q || state ? () => nothingFound(site, collection, q) : none;
        return (await pagedTable(shown, resume(pagesOf(collection, { q, state, sort })), null)) ?? empty();
      }
      const roots = async (/** @type {string | undefined} */ after) => {
        const page = pagesOf(collection, { parent: 'null' })(after);
        const [total, found] = await Promise.all([after ? undefined : countOf(collection), page]);
        return { ...found, total };
      };
      const childrenOf = (/** @type {string | null} */ parent) =>
        resume(parent ? pagesOf(collection, { parent }) : roots, parent);
      return treeTable(shown, childrenOf, none(), memoryOf().opened);
    },
  });
  return listing.start(filters, query, (values) => link(['collections', collection.name], values));
}

/**
 * Brings a document back once its dry run is agreed to, at a free path if its own has been taken.
 * @param {Doc} doc
 * @returns {Promise<false>} The list needs no refresh: it stays as it was, or is left.
 */
async function undelete(doc) {
  const write = (/** @type {boolean} */ dryRun, /** @type {string | undefined} */ path) =>
    requestDocument('POST', `${documentRoute(doc)}/undelete`, { body: { path }, query: { dryRun } });
  /** @type {string | undefined} */
  let path;
  const planned = await write(true, path).catch((error) => {
    path = problemOf(error, 'ERR_PATH_CONFLICT')?.details.suggestion ?? undefined;
    return path ? write(true, path) : Promise.reject(error);
  });
  const { moves, warnings } = /** @type {import('./types.js').Schemas['Saved']} */ (planned);
  const agreed =
    (!path && !moves.count) ||
    (await confirmDialog(
      path ? 'Undelete at another path?' : 'Undelete this document?',
      'Undelete',
      path && h('p', {}, 'Another document has taken its path. It can come back at ', pathText(path), '.'),
      moves.count > 0 && movesTable(moves),
      warningList(warnings),
    ));
  if (!agreed) return false;
  const restored = await write(false, path);
  toast('Document undeleted.', restored.warnings);
  navigate(editorLink(restored));
  return false;
}

/**
 * @param {Collection} collection
 * @param {URLSearchParams} query
 */
function deletedDocuments(collection, query) {
  /** @type {Column<Doc>[]} */
  const columns = [
    { title: 'Title', cell: (doc) => h('bdi', {}, titleOf(collection, doc)) },
    { title: 'Last path', cell: (doc) => pathText(doc.path) },
    { title: 'Updated', cell: (doc) => timestamp(doc.updatedAt), kind: 'secondary' },
    {
      title: 'Actions',
      cell: (doc) => h('button', { onclick: listing.change(() => undelete(doc)) }, 'Undelete'),
      kind: 'controls',
    },
  ];
  const search = searchBox(SEARCH);
  const listing = new Listing({
    noun: 'deleted document',
    keyOf: (/** @type {Doc} */ doc) => doc.id,
    nameOf: (doc) => titleOf(collection, doc),
    actions: [],
    draw(_, resume) {
      const q = search.value.trim();
      const empty = q
        ? emptyState('No deleted document matches', 'Try a shorter part of the title or the URL.')
        : emptyState('Nothing is deleted', 'Deleted documents stay here, and can be brought back.');
      return pagedTable(columns, resume(pagesOf(collection, { deleted: true, q })), empty);
    },
  });
  return listing.start({ q: search }, query, ({ q }) =>
    link(['collections', collection.name], { deleted: 'true', q }),
  );
}

/**
 * The documents of a collection.
 * @param {OpenSite} site
 * @param {Collection} collection
 * @param {URLSearchParams} query
 */
export function documentsScreen(site, collection, query) {
  const here = ['collections', collection.name];
  const mayDelete = may(site, 'delete', collection.name);
  const deleted = mayDelete && query.has('deleted');
  return h(
    'div',
    { className: 'stack' },
    pageHeader(
      labelOf(collection.name),
      h('span', {}, 'Served under ', urlText(collection.urlPrefix || '/')),
      may(site, collection.drafts ? 'write' : 'publish', collection.name) &&
        h('a', { className: 'button primary', href: link([...here, 'new']) }, 'New document'),
    ),
    mayDelete &&
      tabs('Views', [
        { label: 'Documents', href: link(here), current: !deleted },
        { label: 'Deleted', href: link(here, { deleted: 'true' }), current: deleted },
      ]),
    ...(deleted ? deletedDocuments(collection, query) : liveDocuments(site, collection, query)),
  );
}
