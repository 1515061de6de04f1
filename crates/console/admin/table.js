/** @import { Child } from './dom.js' */
import { h } from './dom.js';
import { attempt } from './feedback.js';

/**
 * @template T
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: T) => Child} cell
 * @property {'secondary' | 'controls'} [kind] A secondary column is left out on a phone.
 */

/**
 * @template T
 * @typedef {(after?: string) => Promise<{ items: T[], next?: string | null }>} FetchPage
 */

/**
 * @template T
 * @param {Column<T>[]} columns
 * @param {T} item
 */
export const row = (columns, item) =>
  h('tr', {}, ...columns.map(({ cell, kind }) => h('td', { className: kind ?? '' }, cell(item))));

/**
 * @template T
 * @param {Column<T>[]} columns
 * @param {HTMLTableRowElement[]} rows
 */
export function table(columns, rows) {
  const headings = columns.map(({ title, kind }) => h('th', { className: kind ?? '' }, h('span', {}, title)));
  return h('table', {}, h('thead', {}, h('tr', {}, ...headings)), h('tbody', {}, ...rows));
}

/**
 * The rows of one page, and after them a row that loads the next, if there is one.
 * @template T
 * @param {FetchPage<T>} fetchPage
 * @param {(item: T) => HTMLTableRowElement} toRow
 * @param {string} [after]
 * @returns {Promise<HTMLTableRowElement[]>}
 */
export async function pagedRows(fetchPage, toRow, after) {
  const { items, next } = await fetchPage(after);
  const rows = items.map(toRow);
  if (!next) return rows;
  const outlet = h('div');
  const onclick = attempt(outlet, async () => {
    const added = await pagedRows(fetchPage, toRow, next);
    more.replaceWith(...added);
    /** @type {HTMLElement | null | undefined} */ (added[0]?.querySelector('a, button'))?.focus();
  });
  const cell = h(
    'td',
    { colSpan: rows[0]?.cells.length ?? 1 },
    outlet,
    h('button', { onclick }, 'Load more'),
  );
  const more = h('tr', { className: 'more' }, cell);
  return [...rows, more];
}

/**
 * A table that loads a page at a time, or `empty` if there are no rows.
 * @template T
 * @param {Column<T>[]} columns
 * @param {FetchPage<T>} fetchPage
 * @param {HTMLElement} empty
 */
export async function pagedTable(columns, fetchPage, empty) {
  const rows = await pagedRows(fetchPage, (item) => row(columns, item));
  return rows.length ? table(columns, rows) : empty;
}
