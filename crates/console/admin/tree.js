/** @import { Column, FetchPage } from './table.js' */
import { h } from './dom.js';
import { attempt } from './feedback.js';
import { pagedRows, row, table } from './table.js';

/** @typedef {{ id: string, path: string, hasChildren?: boolean }} Branch */

/**
 * A table of nested documents that loads a branch only when it is opened.
 * @template {Branch} T
 * @param {Column<T>[]} columns
 * @param {(parent: string | null) => FetchPage<T>} childrenOf
 * @param {HTMLElement} empty
 * @param {Set<string>} opened The ids of the open branches, which it keeps up to date.
 */
export async function treeTable(columns, childrenOf, empty, opened = new Set()) {
  const outlet = h('div');

  /** @returns {Promise<Node[]>} */
  const rowsUnder = (/** @type {string | null} */ parent, /** @type {number} */ depth) =>
    pagedRows(childrenOf(parent), (doc) => branchRows(doc, depth), columns.length);

  /** A document's row, and those below it that are open. */
  async function branchRows(/** @type {T} */ doc, /** @type {number} */ depth) {
    const element = row(columns, doc);
    const cell = /** @type {HTMLElement} */ (element.querySelector('td:not(.selection)'));
    const label = h('div', { className: 'branch' }, ...cell.childNodes);
    label.style.setProperty('--depth', String(depth));
    cell.append(label);
    if (!doc.hasChildren) return [element];

    // Marks where the branch ends, however many pages and sub-branches are loaded into it.
    const end = document.createComment('');
    const branch = async () => [...(await rowsUnder(doc.id, depth + 1)), end];
    const toggle = h('button', {
      className: 'toggle',
      ariaExpanded: String(opened.has(doc.id)),
      ariaLabel: `Children of ${doc.path}`,
    });
    toggle.onclick = attempt(outlet, async () => {
      if (opened.delete(doc.id)) {
        while (end.isConnected) element.nextSibling?.remove();
      } else {
        element.after(...(await branch()));
        opened.add(doc.id);
      }
      toggle.ariaExpanded = String(opened.has(doc.id));
    });
    label.prepend(toggle);
    return opened.has(doc.id) ? [element, ...(await branch())] : [element];
  }

  const roots = await rowsUnder(null, 0);
  return roots.length ? h('div', {}, outlet, table(columns, roots)) : empty;
}
