/** @import { Column } from './table.js' */
/** @import { Miss } from './types.js' */
import { request } from './api.js';
import { h } from './dom.js';
import { load } from './feedback.js';
import { emptyState, pageHeader, timestamp, urlText } from './parts.js';
import { link } from './router.js';
import { pagedTable } from './table.js';

const SHOWN = 200;

/** @type {Column<Miss>[]} */
const COLUMNS = [
  { title: 'URL', cell: ({ url }) => h('a', { href: link(['tester'], { url }) }, urlText(url)) },
  { title: 'Requests', cell: ({ count }) => count.toLocaleString() },
  { title: 'Last seen', cell: ({ lastSeenAt }) => timestamp(lastSeenAt), kind: 'secondary' },
  {
    title: 'Actions',
    cell: ({ url }) => h('a', { className: 'button', href: link(['redirects'], { from: url }) }, 'Redirect'),
    kind: 'controls',
  },
];

/** The URLs that visitors asked for in vain. */
export function missesScreen() {
  const results = h('div', { className: 'card flush' });
  const empty = emptyState(
    'No missed URLs',
    'When a visitor asks for a URL that leads nowhere, it shows up here.',
  );
  void load(results, () =>
    pagedTable(COLUMNS, () => request('GET', '/misses', { query: { limit: SHOWN } }), empty),
  );
  const header = pageHeader(
    'Missed URLs',
    'What visitors asked for and did not find, the most requested first.',
  );
  return h('div', { className: 'stack' }, header, results);
}
