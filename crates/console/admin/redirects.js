/** @import { Column } from './table.js' */
/** @import { Redirect, Site } from './types.js' */
import { request } from './api.js';
import { debounce, h } from './dom.js';
import { attempt, confirmDialog, load, toast } from './feedback.js';
import {
  badge,
  emptyState,
  labelled,
  labelOf,
  pageHeader,
  pathText,
  select,
  timestamp,
  urlInput,
  urlText,
} from './parts.js';
import { link } from './router.js';
import { pagedTable } from './table.js';

const STATUSES = [
  ['301', '301 Permanent'],
  ['302', '302 Temporary'],
  ['303', '303 See other'],
  ['307', '307 Temporary, same method'],
  ['308', '308 Permanent, same method'],
  ['410', '410 Gone'],
  ['451', '451 Gone, for legal reasons'],
];

const isGone = (/** @type {number} */ status) => status === 410 || status === 451;

/** A rule's source, with the marks that tell it from another rule for the same text. */
function sourceView(/** @type {Redirect} */ { from, match, host, enabled, startsAt, endsAt }) {
  // A pattern or a regex is no URL to test, and its escapes are not to be decoded.
  const isUrl = match === 'exact' || match === 'prefix';
  const url = host ? `https://${host.replace('*', 'www')}${from}` : from;
  const marks = [
    match !== 'exact' && badge('neutral', labelOf(match)),
    host && badge('neutral', host),
    (startsAt || endsAt) && badge('neutral', 'Timed'),
    !enabled && badge('warning', 'Off'),
  ];
  return h(
    'span',
    {},
    isUrl ? h('a', { href: link(['tester'], { url }) }, urlText(from)) : pathText(from),
    ...marks.flatMap((mark) => (mark ? [' ', mark] : [])),
  );
}

/**
 * @param {string} initialFrom
 * @param {() => Promise<void>} onAdded
 */
function addForm(initialFrom, onAdded) {
  const outlet = h('div');
  const from = urlInput({ required: true, placeholder: '/old-address', value: initialFrom });
  const to = urlInput({ required: true, placeholder: '/new-address or https://…' });
  const status = select(STATUSES);
  const prefix = h('input', { type: 'checkbox' });
  status.onchange = () => (to.disabled = isGone(Number(status.value)));
  const onsubmit = attempt(outlet, async () => {
    const body = {
      from: from.value,
      to: to.disabled ? undefined : to.value,
      status: Number(status.value),
      prefix: prefix.checked,
    };
    const { warnings } = await request('POST', '/redirects', { body });
    toast('Redirect added.', warnings);
    from.value = to.value = '';
    await onAdded();
  });
  if (initialFrom) requestAnimationFrame(() => to.focus());
  return h(
    'form',
    { className: 'card stack', ariaLabel: 'Add a redirect', onsubmit },
    outlet,
    h(
      'div',
      { className: 'columns' },
      labelled('From', from),
      labelled('To', to),
      labelled('Status', status),
    ),
    h(
      'div',
      { className: 'actions spread' },
      h('label', { className: 'check' }, prefix, 'Also everything under this URL'),
      h('button', { className: 'primary' }, 'Add redirect'),
    ),
  );
}

/**
 * The manual redirects.
 * @param {Site} _site
 * @param {URLSearchParams} query `from` fills in the form.
 */
export function redirectsScreen(_site, query) {
  const outlet = h('div');
  const results = h('div', { className: 'card flush' });
  const search = h('input', {
    type: 'search',
    ariaLabel: 'Search redirects',
    placeholder: 'Search redirects',
  });

  async function remove(/** @type {Redirect} */ { id, from }) {
    const effect = h('p', {}, 'Links to ', urlText(from), ' may stop working.');
    if (!(await confirmDialog('Remove this redirect?', 'Remove', effect))) return;
    await request('DELETE', `/redirects/${encodeURIComponent(id)}`);
    toast('Redirect removed.');
    await list();
  }

  /** @type {Column<Redirect>[]} */
  const columns = [
    { title: 'From', cell: sourceView },
    {
      title: 'To',
      cell: ({ to, status }) => (to ? urlText(to) : isGone(status) ? 'Gone' : 'A document without a URL'),
    },
    { title: 'Status', cell: ({ status }) => badge(isGone(status) ? 'warning' : 'neutral', String(status)) },
    { title: 'Added', cell: ({ createdAt }) => timestamp(createdAt), kind: 'secondary' },
    {
      title: 'Actions',
      cell: (redirect) => h('button', { onclick: attempt(outlet, () => remove(redirect)) }, 'Remove'),
      kind: 'controls',
    },
  ];

  function list() {
    const q = search.value;
    const empty = q
      ? emptyState('No redirect matches', 'Try a shorter part of the URL.')
      : emptyState('No redirects yet', 'Add one above for an address that lived outside docpath.');
    return load(results, () =>
      pagedTable(columns, (after) => request('GET', '/redirects', { query: { q, after } }), empty),
    );
  }

  search.oninput = debounce(list);
  void list();
  return h(
    'div',
    { className: 'stack' },
    pageHeader(
      'Redirects',
      'Rules that you add yourself. The former URLs of documents redirect without one.',
    ),
    addForm(query.get('from') ?? '', list),
    h('div', { className: 'toolbar', role: 'search' }, search),
    outlet,
    results,
  );
}
