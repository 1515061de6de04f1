/** @import { Draft } from './draft.js' */
/** @import { Column } from './table.js' */
/** @import { Change, Doc, Run, Version } from './types.js' */
import { documentRoute, may, request } from './api.js';
import { h } from './dom.js';
import { load } from './feedback.js';
import { languageName } from './languages.js';
import { badge, labelOf, pathText, timestamp } from './parts.js';
import { inPages, pagedTable } from './table.js';
import { restoreVersion, viewVersion } from './versions.js';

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
    return pagedTable(
      columns,
      inPages(items.reverse(), ROWS_AT_ONCE),
      h('p', { className: 'empty' }, 'Nothing yet.'),
    );
  });
  return h('section', { className: 'card flush', ariaLabel: title }, h('h2', {}, title), body);
}

function movement(/** @type {Change} */ { from, to }) {
  const paths = [...new Set([from, to])].flatMap((path) => (path ? [' → ', pathText(path)] : []));
  return h('span', {}, ...paths.slice(1));
}

/**
 * A document's URL history and its versions.
 * @param {Draft} draft
 * @param {Doc} doc
 * @param {Run} run
 */
export function timeline(draft, doc, run) {
  const route = documentRoute(doc);

  function controls(/** @type {Version} */ { version }) {
    const button = (/** @type {string} */ verb, /** @type {(event: Event) => unknown} */ onclick) =>
      h('button', { type: 'button', ariaLabel: `${verb} version ${version}`, onclick }, verb);
    const restore = run((news) => restoreVersion(draft, draft.doc ?? doc, version, news));
    return h(
      'div',
      { className: 'actions' },
      draft.maySave && version !== doc.version && button('Restore', restore),
      button('View', () => viewVersion(draft, doc, version)),
    );
  }

  /** @type {Column<Change>[]} */
  const changes = [
    { title: 'Event', cell: ({ action }) => labelOf(action) },
    { title: 'Path', cell: movement },
    { title: 'Language', cell: ({ locale }) => locale && languageName(locale) },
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
    { title: 'Actions', cell: controls, kind: 'controls' },
  ];
  return [
    may(draft.site, 'changes') &&
      section('URL history', `${route}/history`, changes, ({ action }) => action !== 'updated'),
    section('Versions', `${route}/versions`, versions),
  ];
}
