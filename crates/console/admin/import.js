/** @import { Kind } from './import-options.js' */
/** @import { OpenSite } from './sites.js' */
/** @import { ImportReport, Schemas } from './types.js' */
import { ApiError, may, request } from './api.js';
import { fill, h } from './dom.js';
import { attempt, confirmDialog, notice, warningList } from './feedback.js';
import { ImportOptions } from './import-options.js';
import { reportView } from './import-report.js';
import { counted, labelled, labelOf, pageHeader, select } from './parts.js';
import { link } from './router.js';
import { siteLink } from './sites.js';

const UNDO_MS = 600_000;

const KINDS = /** @type {const} */ ({
  documents: {
    right: 'import',
    route: '/import',
    formats: 'CSV, JSON, NDJSON, an Excel workbook or a WordPress export.',
  },
  redirects: {
    right: 'redirects',
    route: '/redirects/import',
    formats:
      'A sheet with the columns from and to; the rules of Netlify, Vercel, Next.js, Apache, nginx or ' +
      'Cloudflare; or an export of Redirection, Yoast or Rank Math.',
  },
});

/**
 * Whether a file is still what was chosen. Once it has been saved again, Chromium refuses to read it, and
 * Firefox sends it under its old length. `fetch` would say nothing of either.
 * @param {File} file
 */
async function isUnchanged(file) {
  let bytes = 0;
  const counter = new WritableStream({ write: (chunk) => void (bytes += chunk.length) });
  return file
    .stream()
    .pipeTo(counter)
    .then(
      () => bytes === file.size,
      () => false,
    );
}

/** Says how many of an import's documents are not public. */
function draftsNotice(/** @type {ImportReport} */ { drafts }, /** @type {HTMLElement | null} */ way) {
  const text = `${counted(drafts, 'draft')} among them: visitors see a draft only once you publish it.`;
  return drafts > 0 && notice('warning', text, way);
}

/** Takes back an import of redirects, once its dry run is agreed to. */
async function undo(/** @type {string} */ operation) {
  /** @returns {Promise<Schemas['MoveReport']>} */
  const run = (/** @type {boolean} */ dryRun) =>
    request('POST', `/operations/${operation}/undo`, { query: { dryRun }, timeout: UNDO_MS });
  const { moved, warnings } = await run(true);
  const effect = h('p', {}, `${counted(moved, 'redirect')} will be as before the import.`);
  return (await confirmDialog('Undo the import?', 'Undo', effect, warningList(warnings))) && run(false);
}

/** The form for a file and its options, and the report below it. */
class Importer {
  #site;
  #options;
  #kind;
  #file = h('input', { type: 'file', required: true });
  #formats = h('span');
  #controls;
  #result = h('div');

  /**
   * @param {OpenSite} site
   * @param {string | null} kind
   */
  constructor(site, kind) {
    this.#site = site;
    this.#options = new ImportOptions(site);
    const kinds = Object.entries(KINDS).filter(([, { right }]) => may(site, right));
    this.#kind = select(kinds.map(([name]) => [name, labelOf(name)]));
    this.#kind.selectedIndex = Math.max(
      0,
      kinds.findIndex(([name]) => name === kind),
    );
    this.#controls = h(
      'fieldset',
      { className: 'bare stack' },
      h(
        'div',
        { className: 'columns file' },
        labelled('What to import', this.#kind),
        labelled('File', this.#file, this.#formats),
      ),
      ...this.#options.elements,
    );
    this.#adapt();
    const form = h(
      'form',
      { className: 'card stack', onsubmit: attempt(this.#result, () => this.#check()) },
      this.#controls,
      h('div', { className: 'actions' }, h('button', { className: 'primary' }, 'Check file')),
    );
    form.oninput = () => {
      this.#adapt();
      // The errors stay in sight while they are mended, but no outdated report can be acted on.
      if (!this.#result.querySelector('.error')) fill(this.#result);
    };
    this.elements = [form, this.#result];
  }

  get kind() {
    return /** @type {Kind} */ (this.#kind.value);
  }

  #adapt() {
    fill(this.#formats, KINDS[this.kind].formats);
    this.#options.showFor(this.kind);
  }

  /**
   * Sends the file. A refused import also has a report, which is returned like any other.
   * @param {File} body
   * @param {Kind} kind
   * @param {{ dryRun: boolean, skipBadRows?: boolean }} query
   * @returns {Promise<ImportReport>}
   */
  async #upload(body, kind, query) {
    fill(
      this.#result,
      h('p', { className: 'loading', role: 'status' }, query.dryRun ? 'Checking…' : 'Importing…'),
    );
    // The options stand still meanwhile, so that the report is about the ones on the screen.
    this.#controls.disabled = true;
    try {
      if (!(await isUnchanged(body))) {
        this.#file.value = '';
        throw new Error(`${body.name} has changed since you chose it. Choose it again, and check it.`);
      }
      return await request('POST', KINDS[kind].route, {
        body,
        query: { ...this.#options.queryFor(kind), ...query },
      });
    } catch (error) {
      const report = /** @type {Partial<ImportReport>} */ (error instanceof ApiError ? error.problem : {});
      if (report.errors?.length) return /** @type {ImportReport} */ (report);
      throw error;
    } finally {
      this.#controls.disabled = false;
    }
  }

  /**
   * @param {ImportReport} report
   * @param {import('./dom.js').Child[]} success What is said if the report has no errors.
   */
  async #show(report, ...success) {
    const other =
      this.kind === 'documents' && may(this.#site, 'redirects')
        ? ' If it holds redirects, choose those under “What to import”.'
        : '';
    const failure = notice(
      'error',
      `Nothing was imported. Mend the errors below, and check the file again.${other}`,
    );
    fill(
      this.#result,
      await reportView(report, this.#options, ...(report.errors.length ? [failure] : success)),
    );
  }

  async #check() {
    const file = this.#file.files?.[0];
    if (!file) return;
    let report = await this.#upload(file, this.kind, { dryRun: true });
    const isUnclaimed = this.kind === 'documents' && !this.#options.queryFor(this.kind).collection;
    if (report.errors.length && isUnclaimed && may(this.#site, 'redirects')) {
      // Only the server knows the formats, so it is asked whether the file reads as redirects.
      const asRules = await this.#upload(file, 'redirects', { dryRun: true, skipBadRows: true });
      if (!asRules.errors.length && asRules.created + asRules.updated + asRules.unchanged > 0) {
        this.#kind.value = 'redirects';
        this.#adapt();
        report = await this.#upload(file, this.kind, { dryRun: true });
      }
    }
    const onclick = attempt(this.#result, () => this.#import(file));
    const confirm = h('button', { className: 'primary', onclick }, 'Import now');
    await this.#show(
      report,
      notice(
        'success',
        `The file holds ${this.kind}, and the dry run passed. Nothing has been written yet.`,
        confirm,
      ),
      draftsNotice(report, this.#options.shortcutTo('status')),
    );
  }

  async #import(/** @type {File} */ file) {
    const report = await this.#upload(file, this.kind, { dryRun: false });
    const { operation } = report;
    const { collection } = this.#options.queryFor(this.kind);
    const anchor = (/** @type {string} */ text, /** @type {string} */ href) =>
      h('a', { className: 'button', href }, text);
    const drafts = collection
      ? anchor('Show the drafts', link(['collections', `${collection}`], { state: 'draft' }))
      : null;
    const outlet = h('div');
    const onclick = attempt(outlet, async () => {
      const undone = operation && (await undo(operation));
      if (undone) fill(this.#result, notice('success', `The import of ${file.name} is undone.`));
    });
    const next = this.kind === 'redirects' && [
      anchor('Show the redirects', siteLink(this.#site, ['redirects'])),
      operation && h('button', { onclick }, 'Undo'),
    ];
    await this.#show(
      report,
      notice('success', `${file.name} is imported.`, ...(next || [])),
      outlet,
      draftsNotice(report, drafts),
    );
  }
}

/** Imports a file of documents or of redirects, after a dry run. */
export const importScreen = (/** @type {OpenSite} */ site, /** @type {URLSearchParams} */ query) =>
  h(
    'div',
    { className: 'stack' },
    pageHeader('Import', 'All or nothing. You see the report of a dry run before anything is written.'),
    ...new Importer(site, query.get('kind')).elements,
  );
