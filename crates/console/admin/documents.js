/** @import { Column } from './table.js' */
/** @import { Collection, Doc } from './types.js' */
import { collectionRoute, documentRoute, problemOf, request, requestDocument } from './api.js';
import { debounce, h } from './dom.js';
import { attempt, confirmDialog, load, toast } from './feedback.js';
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
import { editorLink, link, navigate, remember } from './router.js';
import { pagedTable } from './table.js';
import { treeTable } from './tree.js';

/**
 * @param {Collection} collection
 * @param {Record<string, string | boolean>} filters
 */
const pagesOf = (collection, filters) => (/** @type {string | undefined} */ after) =>
  request('GET', collectionRoute(collection.name, 'documents'), {
    query: { status: 'any', ...filters, after },
  });

/** What to look for in paths. The list shows URLs, so the search takes those too. */
function pathPart(/** @type {Collection} */ { urlPrefix }, /** @type {string} */ typed) {
  const prefix = `${urlPrefix.replace(/\/$/, '')}/`;
  return typed.startsWith(prefix) ? typed.slice(prefix.length) : typed;
}

/** The documents that are not deleted: a tree or a list, and a list while searching. */
function liveDocuments(/** @type {Collection} */ collection, /** @type {URLSearchParams} */ query) {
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
  const results = h('div', { className: 'card flush' });
  const search = h('input', { type: 'search', ariaLabel: 'Search paths', placeholder: 'Search paths' });
  const match = select([
    ['path_contains_i', 'Contains'],
    ['path_starts_with', 'Starts with'],
  ]);
  match.ariaLabel = 'How to match';
  search.value = query.get('q') ?? '';
  if (query.get('match') === 'path_starts_with') match.selectedIndex = 1;

  const list = () =>
    load(results, () => {
      const part = pathPart(collection, search.value);
      if (part) {
        const nothing = emptyState('No path matches', 'Try a shorter part of the path.');
        return pagedTable(columns, pagesOf(collection, { [match.value]: part }), nothing);
      }
      const empty = emptyState('No documents yet', 'Create the first one, or import a file.');
      return collection.nested
        ? treeTable(columns, (parent) => pagesOf(collection, { parent: parent ?? 'null' }), empty)
        : pagedTable(columns, pagesOf(collection, {}), empty);
    });
  search.oninput = match.onchange = debounce(() => {
    if (!search.isConnected) return;
    remember(link(['collections', collection.name], { q: search.value, match: search.value && match.value }));
    void list();
  });
  void list();
  return [h('div', { className: 'toolbar', role: 'search' }, search, match), results];
}

/** Brings a document back, offering a free path if its own has been taken. */
async function undelete(/** @type {Doc} */ doc, /** @type {string | undefined} */ path = undefined) {
  try {
    const restored = await requestDocument('POST', `${documentRoute(doc)}/undelete`, { body: { path } });
    toast('Document undeleted.', restored.warnings);
    navigate(editorLink(restored));
  } catch (error) {
    const suggestion = problemOf(error, 'ERR_PATH_CONFLICT')?.details.suggestion;
    if (!suggestion) throw error;
    const offer = h(
      'p',
      {},
      'Another document has taken its path. It can come back at ',
      pathText(suggestion),
      '.',
    );
    if (await confirmDialog('Undelete at another path?', 'Undelete', offer)) await undelete(doc, suggestion);
  }
}

function deletedDocuments(/** @type {Collection} */ collection) {
  const outlet = h('div');
  /** @type {Column<Doc>[]} */
  const columns = [
    { title: 'Title', cell: (doc) => h('bdi', {}, titleOf(collection, doc)) },
    { title: 'Last path', cell: (doc) => pathText(doc.path) },
    { title: 'Updated', cell: (doc) => timestamp(doc.updatedAt), kind: 'secondary' },
    {
      title: 'Actions',
      cell: (doc) => h('button', { onclick: attempt(outlet, () => undelete(doc)) }, 'Undelete'),
      kind: 'controls',
    },
  ];
  const results = h('div', { className: 'card flush' });
  const empty = emptyState('Nothing is deleted', 'Deleted documents stay here, and can be brought back.');
  void load(results, () => pagedTable(columns, pagesOf(collection, { deleted: true }), empty));
  return [outlet, results];
}

/** The documents of a collection. */
export function documentsScreen(/** @type {Collection} */ collection, /** @type {URLSearchParams} */ query) {
  const here = ['collections', collection.name];
  const deleted = query.has('deleted');
  return h(
    'div',
    { className: 'stack' },
    pageHeader(
      labelOf(collection.name),
      h('span', {}, 'Served under ', urlText(collection.urlPrefix || '/')),
      h('a', { className: 'button primary', href: link([...here, 'new']) }, 'New document'),
    ),
    tabs('Views', [
      { label: 'Documents', href: link(here), current: !deleted },
      { label: 'Deleted', href: link(here, { deleted: 'true' }), current: deleted },
    ]),
    ...(deleted ? deletedDocuments(collection) : liveDocuments(collection, query)),
  );
}
