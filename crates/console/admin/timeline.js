/** @import { Column } from './table.js' */
/** @import { Change, Doc, Version } from './types.js' */
import { documentRoute, request, requestDocument } from './api.js';
import { h } from './dom.js';
import { attempt, load, toast } from './feedback.js';
import { badge, labelOf, pathText, timestamp } from './parts.js';
import { editorLink, mayLeave, navigate } from './router.js';
import { pagedTable } from './table.js';

const ROWS_AT_ONCE = 10;

/**
 * A titled table, newest first. The API lists oldest first, so all of it is read and shown in parts.
 * @template T
 * @param {string} title
 * @param {string} route
 * @param {Column<T>[]} columns
 * @param {(item: T) => boolean} isShown
 */
function section(title, route, columns, isShown = () => true) {
  const body = h('div');
  void load(body, async () => {
    /** @type {T[]} */
    const items = [];
    let after;
    do {
      /** @type {{ items: T[], next?: string | null }} */
      const page = await request('GET', route, { query: { after } });
      items.push(...page.items.filter(isShown));
      after = page.items.length ? page.next : null;
    } while (after);
    items.reverse();
    const slice = async (start = '0') => {
      const end = Number(start) + ROWS_AT_ONCE;
      return { items: items.slice(Number(start), end), next: end < items.length ? String(end) : null };
    };
    return pagedTable(columns, slice, h('p', { className: 'empty' }, 'Nothing yet.'));
  });
  return h('section', { className: 'card flush', ariaLabel: title }, h('h2', {}, title), body);
}

function movement(/** @type {Change} */ { from, to }) {
  const paths = [...new Set([from, to])].flatMap((path) => (path ? [' → ', pathText(path)] : []));
  return h('span', {}, ...paths.slice(1));
}

/**
 * A document's URL history and its versions.
 * @param {Doc & { etag?: string }} doc
 * @param {HTMLElement} outlet
 */
export function timeline(doc, outlet) {
  const route = documentRoute(doc);

  function restoreButton(/** @type {Version} */ { version }) {
    const onclick = attempt(outlet, async () => {
      if (!(await mayLeave())) return;
      const restored = await requestDocument('POST', `${route}/restore`, {
        body: { version },
        etag: doc.etag,
      });
      toast(`Version ${version} restored as version ${restored.version}.`, restored.warnings);
      navigate(editorLink(doc, doc.locale));
    });
    return h('button', { type: 'button', ariaLabel: `Restore version ${version}`, onclick }, 'Restore');
  }

  /** @type {Column<Change>[]} */
  const changes = [
    { title: 'Event', cell: ({ action }) => labelOf(action) },
    { title: 'Path', cell: movement },
    { title: 'Locale', cell: ({ locale }) => locale },
    { title: 'By', cell: ({ actor }) => actor, kind: 'secondary' },
    { title: 'When', cell: ({ at }) => timestamp(at), kind: 'secondary' },
  ];
  /** @type {Column<Version>[]} */
  const versions = [
    {
      title: 'Version',
      cell: ({ version, live }) => h('span', {}, `${version} `, live && badge('good', 'Live')),
    },
    { title: 'Title', cell: ({ title }) => h('bdi', {}, title) },
    { title: 'Saved', cell: ({ createdAt }) => timestamp(createdAt), kind: 'secondary' },
    {
      title: 'Actions',
      cell: (item) => item.version !== doc.version && restoreButton(item),
      kind: 'controls',
    },
  ];
  return [
    section('URL history', `${route}/history`, changes, ({ action }) => action !== 'updated'),
    section('Versions', `${route}/versions`, versions),
  ];
}
