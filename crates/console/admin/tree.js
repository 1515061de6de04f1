/** @import { Column, FetchPage } from './table.js' */
/** @import { Doc } from './types.js' */
import { h } from './dom.js';
import { attempt } from './feedback.js';
import { pagedRows, row, table } from './table.js';

/**
 * A table of nested documents that loads a branch only when it is opened.
 * @param {Column<Doc>[]} columns
 * @param {(parent: string | null) => FetchPage<Doc>} childrenOf
 * @param {HTMLElement} empty
 */
export async function treeTable(columns, childrenOf, empty) {
  const outlet = h('div');

  /** @returns {HTMLTableRowElement} */
  function branchRow(/** @type {Doc} */ doc, /** @type {number} */ depth) {
    const element = row(columns, doc);
    const label = h('div', { className: 'branch' }, doc.hasChildren && toggle(doc, element, depth));
    label.style.setProperty('--depth', String(depth));
    label.append(...(element.cells[0]?.childNodes ?? []));
    element.cells[0]?.append(label);
    return element;
  }

  function toggle(/** @type {Doc} */ doc, /** @type {HTMLElement} */ parentRow, /** @type {number} */ depth) {
    const button = h('button', {
      className: 'toggle',
      ariaExpanded: 'false',
      ariaLabel: `Children of ${doc.path}`,
    });
    // Marks where the branch ends, however many pages and sub-branches are loaded into it.
    const end = document.createComment('');
    button.onclick = attempt(outlet, async () => {
      if (end.isConnected) {
        while (end.isConnected) parentRow.nextSibling?.remove();
      } else {
        parentRow.after(
          ...(await pagedRows(childrenOf(doc.id), (child) => branchRow(child, depth + 1))),
          end,
        );
      }
      button.ariaExpanded = String(end.isConnected);
    });
    return button;
  }

  const roots = await pagedRows(childrenOf(null), (doc) => branchRow(doc, 0));
  return roots.length ? h('div', {}, outlet, table(columns, roots)) : empty;
}
