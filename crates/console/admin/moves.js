/** @import { Collection, Moves, Saved } from './types.js' */
import { h } from './dom.js';
import { warningList } from './feedback.js';
import { languageName } from './languages.js';
import { counted, urlText } from './parts.js';

/** The public URLs that a write changes, by language. */
export function movesTable(/** @type {Moves} */ { count, items }) {
  if (!count) return h('p', {}, 'No public URL changes.');
  const cell = (/** @type {string | null} */ url) =>
    h('td', {}, url ? urlText(url) : h('span', { className: 'hint' }, 'Not public'));
  const rows = items.map(({ locale, from, to }) =>
    h('tr', {}, h('td', {}, languageName(locale)), cell(from), cell(to)),
  );
  const headings = ['Language', 'From', 'To'].map((title) => h('th', {}, title));
  return h(
    'table',
    { className: 'moves', ariaLabel: 'Public URLs that change' },
    count > items.length && h('caption', {}, `And ${counted(count - items.length, 'more URL')}.`),
    h('thead', {}, h('tr', {}, ...headings)),
    h('tbody', {}, ...rows),
  );
}

/** Whether a write takes a public URL to another place. */
export const movesLiveUrl = (/** @type {Saved} */ { moves }) =>
  moves.items.some(({ from, to }) => from && to);

/** What a rehearsed write does to public URLs, and what the server warns of. */
export function effects(/** @type {Collection} */ collection, /** @type {Saved} */ outcome) {
  const fate = collection.redirects ? 'will redirect to the new one' : 'will stop working';
  return [
    movesTable(outcome.moves),
    movesLiveUrl(outcome) && h('p', {}, `This takes effect at once. Each old URL ${fate}.`),
    warningList(outcome.warnings),
  ];
}
