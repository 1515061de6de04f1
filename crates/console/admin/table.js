/** @import { Child } from './dom.js' */
import { h } from './dom.js';
import { attempt } from './feedback.js';

/**
 * @template T
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: T) => Child} cell
 * @property {HTMLElement} [heading] Stands in the place of the title.
 * @property {'secondary' | 'controls' | 'selection' | 'wide'} [kind] On a phone, a secondary column is left
 *   out, and a wide one gets a line of its own.
 */

/**
 * @template T
 * @typedef {(after?: string) => Promise<{ items: T[], next?: string | null, total?: number }>} FetchPage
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
 * @param {Node[]} rows
 */
export function table(columns, rows) {
  const headings = columns.map(({ title, heading, kind }) =>
    h('th', { className: kind ?? '' }, heading ?? h('span', {}, title)),
  );
  return h('table', {}, h('thead', {}, h('tr', {}, ...headings)), h('tbody', {}, ...rows));
}

/**
 * The rows of one page, and after them a row that loads the next, if there is one.
 * @template T
 * @param {FetchPage<T>} fetchPage
 * @param {(item: T) => Node[] | Promise<Node[]>} toRows
 * @param {number} colSpan
 * @param {string} [after]
 * @returns {Promise<Node[]>}
 */
export async function pagedRows(fetchPage, toRows, colSpan, after) {
  const { items, next } = await fetchPage(after);
  const rows = (await Promise.all(items.map(toRows))).flat();
  if (!next) return rows;
  const outlet = h('div');
  const onclick = attempt(outlet, async () => {
    const added = await pagedRows(fetchPage, toRows, colSpan, next);
    more.replaceWith(...added);
    if (added[0] instanceof HTMLElement) focusIn(added[0]);
  });
  const button = h('button', { type: 'button', onclick }, 'Load more');
  const more = h('tr', { className: 'more' }, h('td', { colSpan }, outlet, button));
  return [...rows, more];
}

const focusIn = (/** @type {HTMLElement} */ element) =>
  /** @type {HTMLElement | null} */ (element.querySelector('a, button'))?.focus();

/**
 * Gives a list that is at hand in pages.
 * @template T
 * @param {T[]} items
 * @param {number} size
 * @returns {FetchPage<T>}
 */
export const inPages =
  (items, size) =>
  async (start = '0') => {
    const end = Number(start) + size;
    return { items: items.slice(Number(start), end), next: end < items.length ? String(end) : null };
  };

/**
 * A table that loads a page at a time, or `empty` if there are no rows.
 * @template T, Empty
 * @param {Column<T>[]} columns
 * @param {FetchPage<T>} fetchPage
 * @param {Empty} empty
 */
export async function pagedTable(columns, fetchPage, empty) {
  const rows = await pagedRows(fetchPage, (item) => [row(columns, item)], columns.length);
  return rows.length ? table(columns, rows) : empty;
}
