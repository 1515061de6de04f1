/** @import { Child } from './dom.js' */
/** @import { ImportOptions } from './import-options.js' */
/** @import { Column } from './table.js' */
/** @import { ImportNote, ImportReport } from './types.js' */
import { h } from './dom.js';
import { sentence } from './feedback.js';
import { counted } from './parts.js';
import { inPages, pagedTable } from './table.js';

const NOTES_AT_ONCE = 100;

/**
 * @param {string} noun
 * @param {ImportNote[]} notes
 * @param {ImportOptions} options
 */
async function notesView(noun, notes, options) {
  /** @type {Column<ImportNote>[]} */
  const columns = [
    { title: 'Line', cell: ({ line }) => String(line || '') },
    {
      title: 'Message',
      cell: ({ message, option }) =>
        h('div', { className: 'actions spread' }, h('p', {}, sentence(message)), options.shortcutTo(option)),
    },
    { title: 'Code', cell: ({ code }) => h('code', {}, code), kind: 'secondary' },
  ];
  const rows = await pagedTable(columns, inPages(notes, NOTES_AT_ONCE), null);
  return rows && h('div', { className: 'card flush notes' }, h('h2', {}, counted(notes.length, noun)), rows);
}

/**
 * @param {ImportReport} report
 * @param {ImportOptions} options
 * @param {Child[]} notices What the report comes to.
 */
export async function reportView(report, options, ...notices) {
  const figures = /** @type {const} */ (['created', 'updated', 'unchanged', 'skipped']).map((key) =>
    h('li', { className: 'card' }, h('strong', {}, report[key].toLocaleString()), ` ${key}`),
  );
  return h(
    'section',
    { className: 'stack', ariaLabel: 'Report' },
    ...notices,
    !report.errors.length && h('ul', { className: 'figures plain' }, ...figures),
    await notesView('error', report.errors, options),
    await notesView('warning', report.warnings, options),
  );
}
