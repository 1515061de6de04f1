/** @import { Column } from './table.js' */
/** @import { ImportNote, ImportReport, Site } from './types.js' */
import { ApiError, request } from './api.js';
import { fill, h } from './dom.js';
import { attempt, notice } from './feedback.js';
import { counted, labelled, labelOf, pageHeader, select } from './parts.js';
import { row, table } from './table.js';

const NOTES_SHOWN = 100;

/** @type {Column<ImportNote>[]} */
const NOTE_COLUMNS = [
  { title: 'Line', cell: ({ line }) => String(line || '') },
  { title: 'Message', cell: ({ message }) => message },
  { title: 'Code', cell: ({ code }) => h('code', {}, code), kind: 'secondary' },
];

/**
 * Sends the file. A refused import also has a report, which is returned like any other.
 * @param {File} body
 * @param {Record<string, string | string[] | boolean>} query
 * @returns {Promise<ImportReport>}
 */
async function upload(body, query) {
  try {
    return await request('POST', '/import', { body, query });
  } catch (error) {
    const report = /** @type {Partial<ImportReport>} */ (error instanceof ApiError ? error.problem : {});
    if (report.errors?.length) return /** @type {ImportReport} */ (report);
    throw error;
  }
}

function notesView(/** @type {string} */ noun, /** @type {ImportNote[]} */ notes) {
  const title =
    counted(notes.length, noun) + (notes.length > NOTES_SHOWN ? `, the first ${NOTES_SHOWN} shown` : '');
  const rows = notes.slice(0, NOTES_SHOWN).map((note) => row(NOTE_COLUMNS, note));
  return (
    notes.length > 0 && h('div', { className: 'card flush' }, h('h2', {}, title), table(NOTE_COLUMNS, rows))
  );
}

/**
 * @param {ImportReport} report
 * @param {HTMLElement} success What is said if the report has no errors.
 */
function reportView(report, success) {
  const failed = report.errors.length > 0;
  const figures = /** @type {const} */ (['created', 'updated', 'unchanged', 'skipped']).map((key) =>
    h('li', { className: 'card' }, h('strong', {}, report[key].toLocaleString()), ` ${key}`),
  );
  return h(
    'section',
    { className: 'stack', ariaLabel: 'Report' },
    failed
      ? notice('error', 'Nothing was imported. Fix the errors below and check the file again.')
      : success,
    !failed && h('ul', { className: 'figures plain' }, ...figures),
    notesView('error', report.errors),
    notesView('warning', report.warnings),
  );
}

/** Imports a file, after a dry run. */
export function importScreen(/** @type {Site} */ site) {
  const result = h('div');
  const file = h('input', { type: 'file', required: true });
  const collections = site.items.map(({ name }) => [name, labelOf(name)]);
  const ignored = h('input', { placeholder: 'None' });
  const options = {
    collection: select([['', 'As named in the file'], ...collections]),
    status: select([
      ['', 'Draft'],
      ['published', 'Published'],
    ]),
    onConflict: select([
      ['', 'As the collection does'],
      ['fail', 'Fail'],
      ['skip', 'Skip the row'],
      ['update', 'Update that document'],
      ['counter', 'Add a counter'],
    ]),
    dateOrder: select([
      ['', 'Detect'],
      ['dmy', 'Day first'],
      ['mdy', 'Month first'],
    ]),
    encoding: h('input', { placeholder: 'Detect' }),
    sheet: h('input', { placeholder: 'The first' }),
    postsCollection: select([['', 'The default'], ...collections]),
    pagesCollection: select([['', 'The default'], ...collections]),
  };

  const onsubmit = attempt(result, async () => {
    const chosen = file.files?.[0];
    if (!chosen) return;
    const query = {
      ...Object.fromEntries(Object.entries(options).map(([key, { value }]) => [key, value])),
      ignoreColumn: ignored.value.split(',').map((name) => name.trim()),
    };
    const run = async (/** @type {boolean} */ dryRun, /** @type {HTMLElement} */ success) => {
      fill(result, h('p', { className: 'loading', role: 'status' }, dryRun ? 'Checking…' : 'Importing…'));
      // The options stand still meanwhile, so that the report is about the ones on the screen.
      controls.disabled = true;
      const report = await upload(chosen, { ...query, dryRun }).finally(() => (controls.disabled = false));
      fill(result, reportView(report, success));
    };
    const onclick = attempt(result, () => run(false, notice('success', `${chosen.name} is imported.`)));
    const confirm = h('button', { className: 'primary', onclick }, 'Import now');
    await run(true, notice('success', 'The dry run passed. Nothing has been written yet.', confirm));
  });

  const controls = h(
    'fieldset',
    { className: 'bare stack' },
    labelled('File', file, 'CSV, JSON, NDJSON, an Excel workbook or a WordPress export.'),
    h(
      'div',
      { className: 'columns' },
      labelled('Collection', options.collection),
      labelled('Status of rows without one', options.status),
      labelled('When a path is taken', options.onConflict),
    ),
    h(
      'details',
      {},
      h('summary', {}, 'More options'),
      h(
        'div',
        { className: 'columns' },
        labelled('Columns to ignore', ignored, 'Names or numbers, with commas between them.'),
        labelled('Order in dates', options.dateOrder),
        labelled('Text encoding', options.encoding),
        labelled('Worksheet', options.sheet),
        labelled('WordPress posts go to', options.postsCollection),
        labelled('WordPress pages go to', options.pagesCollection),
      ),
    ),
  );
  return h(
    'div',
    { className: 'stack' },
    pageHeader('Import', 'All or nothing. You see the report of a dry run before anything is written.'),
    h(
      'form',
      { className: 'card stack', onsubmit, oninput: () => fill(result) },
      controls,
      h('div', { className: 'actions' }, h('button', { className: 'primary' }, 'Check file')),
    ),
    result,
  );
}
