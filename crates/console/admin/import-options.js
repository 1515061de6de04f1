/** @import { OpenSite } from './sites.js' */
import { may } from './api.js';
import { h } from './dom.js';
import { checkbox, labelled, labelOf, select, ticked } from './parts.js';
import { collectionsOf } from './sites.js';

/** @typedef {'documents' | 'redirects'} Kind */

/**
 * One option of an import.
 * @typedef {object} Option
 * @property {string} key Its name in the query.
 * @property {string} label
 * @property {HTMLInputElement | HTMLSelectElement} control
 * @property {Kind} [only]
 * @property {string} [hint]
 * @property {boolean} [isList] Whether commas part its values.
 * @property {boolean} [isCommon] Whether it is shown from the start.
 */

const text = (/** @type {string} */ placeholder) => h('input', { placeholder });

/** @returns {Option[]} */
function allOptions(/** @type {OpenSite} */ site) {
  const collections = collectionsOf(site).map(({ name }) => [name, labelOf(name)]);
  const statuses = [['', 'Draft'], ...(may(site, 'publish') ? [['published', 'Published']] : [])];
  const policies = [
    ['', 'As the collection does'],
    ['fail', 'Fail'],
    ['skip', 'Skip the row'],
    ['update', 'Update that document'],
    ['counter', 'Add a counter'],
  ];
  const orders = [
    ['', 'Detect'],
    ['dmy', 'Day first'],
    ['mdy', 'Month first'],
  ];
  const among = (/** @type {string} */ none) => select([['', none], ...collections]);
  const [only, isCommon, isList] = /** @type {const} */ (['documents', true, true]);
  return [
    { key: 'collection', label: 'Collection', control: among('As named in the file'), only, isCommon },
    { key: 'status', label: 'Status of rows without one', control: select(statuses), only, isCommon },
    { key: 'onConflict', label: 'When a path is taken', control: select(policies), only, isCommon },
    {
      key: 'ignoreColumn',
      label: 'Columns to ignore',
      control: text('None'),
      hint: 'Names or numbers, with commas between them.',
      isList,
    },
    { key: 'encoding', label: 'Text encoding', control: text('Detect'), hint: 'Such as windows-1251.' },
    { key: 'sheet', label: 'Worksheet', control: text('Detect') },
    { key: 'dateOrder', label: 'Order in dates', control: select(orders), only },
    { key: 'postsCollection', label: 'WordPress posts go to', control: among('The default'), only },
    { key: 'pagesCollection', label: 'WordPress pages go to', control: among('The default'), only },
    {
      key: 'type',
      label: 'Other WordPress types',
      control: text('None'),
      hint: 'Each with its collection, as product=products.',
      only,
      isList,
    },
    { key: 'skipBadRows', label: 'Leave out rows with an error', control: checkbox() },
    { key: 'dropHosts', label: 'Take the host off every rule', control: checkbox(), only: 'redirects' },
  ];
}

const isTick = (/** @type {Option} */ { control }) => control.type === 'checkbox';

function valueOf(/** @type {Option} */ option) {
  const { control, isList } = option;
  if (isTick(option)) return /** @type {HTMLInputElement} */ (control).checked || undefined;
  return isList ? control.value.split(',').map((value) => value.trim()) : control.value.trim();
}

/** The controls for the options of an import. */
export class ImportOptions {
  #site;
  #options;

  /** @param {OpenSite} site */
  constructor(site) {
    this.#site = site;
    this.#options = allOptions(site).map((option) => {
      const { label, control, hint } = option;
      const box = /** @type {HTMLInputElement} */ (control);
      return { ...option, field: isTick(option) ? ticked(label, box) : labelled(label, control, hint) };
    });
    const fields = (/** @type {(option: Option) => unknown} */ isWanted) =>
      this.#options.filter(isWanted).map(({ field }) => field);
    this.elements = [
      h('div', { className: 'columns' }, ...fields(({ isCommon }) => isCommon)),
      h(
        'details',
        {},
        h('summary', {}, 'More options'),
        h(
          'div',
          { className: 'columns' },
          ...fields((option) => !option.isCommon && !isTick(option)),
          h('div', { className: 'checks' }, ...fields(isTick)),
        ),
      ),
    ];
  }

  /** Shows only those that a kind of file has. */
  showFor(/** @type {Kind} */ kind) {
    for (const { field, only = kind } of this.#options) field.hidden = only !== kind;
  }

  /** @returns {Record<string, string | string[] | boolean | undefined>} */
  queryFor(/** @type {Kind} */ kind) {
    const given = this.#options.filter(({ only = kind }) => only === kind);
    const site = kind === 'redirects' ? this.#site.name : undefined;
    return { site, ...Object.fromEntries(given.map((option) => [option.key, valueOf(option)])) };
  }

  /** A button that leads to the option with this key, if there is one. */
  shortcutTo(/** @type {string | null | undefined} */ key) {
    const option = this.#options.find((candidate) => candidate.key === key);
    if (!option) return null;
    const onclick = () => {
      option.field.closest('details')?.setAttribute('open', '');
      option.control.focus();
    };
    return h('button', { onclick }, `Set “${option.label}”`);
  }
}
