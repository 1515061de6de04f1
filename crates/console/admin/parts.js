/** @import { Child } from './dom.js' */
/** @import { Collection, Doc } from './types.js' */
import { h, uniqueId } from './dom.js';

const timeFormat = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** A name from the configuration as a label: `published_on` is "Published on". */
export function labelOf(/** @type {string} */ name) {
  const words = name
    .replace(/(?<=[a-z])[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)
    .replace(/[_-]+/g, ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** What a document is called: its title, or else its path. */
export function titleOf(/** @type {Collection | undefined} */ collection, /** @type {Doc} */ doc) {
  const title = collection?.useAsTitle && doc.data[collection.useAsTitle];
  return title ? String(title) : doc.path || doc.id;
}

/** A count with its noun. */
export const counted = (/** @type {number} */ count, /** @type {string} */ noun) =>
  `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;

export const timestamp = (/** @type {string} */ iso) =>
  h('time', { dateTime: iso }, timeFormat.format(new Date(iso)));

/** A path, as it is stored. */
export const pathText = (/** @type {string} */ path) => h('code', { dir: 'ltr' }, path);

/** A URL as people read it. One that does not decode is shown as it was sent. */
export function readable(/** @type {string} */ url) {
  try {
    return decodeURI(url);
  } catch {
    return url;
  }
}

export const urlText = (/** @type {string} */ url) => pathText(readable(url));

/**
 * @param {'good' | 'neutral' | 'warning' | 'bad'} tone
 * @param {string} text
 */
export const badge = (tone, text) => h('span', { className: `badge ${tone}` }, text);

/** Whether a document is live, and whether a newer draft waits. */
export function statusBadge(/** @type {Doc} */ doc) {
  if (doc.status === 'published') return badge('good', 'Published');
  return doc.publishedVersion ? badge('warning', 'Published, with draft') : badge('neutral', 'Draft');
}

/**
 * @param {string} title
 * @param {Child} description
 * @param {Child[]} actions
 */
export const pageHeader = (title, description, ...actions) =>
  h(
    'header',
    { className: 'page-header' },
    h('div', {}, h('h1', {}, title), h('p', {}, description)),
    h('div', { className: 'actions' }, ...actions),
  );

/**
 * @param {string} title
 * @param {string} advice
 */
export const emptyState = (title, advice) =>
  h('div', { className: 'empty' }, h('strong', {}, title), h('p', {}, advice));

/**
 * A control under its label.
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child} [hint]
 */
export function labelled(label, control, hint) {
  control.id = uniqueId();
  const description = hint && h('p', { id: uniqueId(), className: 'hint' }, hint);
  if (description) control.setAttribute('aria-describedby', description.id);
  return h('div', { className: 'field' }, h('label', { htmlFor: control.id }, label), control, description);
}

/** A drop-down list, from pairs of value and label. */
export const select = (/** @type {string[][]} */ choices) =>
  h('select', {}, ...choices.map(([value, label]) => h('option', { value }, label)));

/** A checkbox before its label. */
export const ticked = (/** @type {string} */ label, /** @type {HTMLInputElement} */ box) =>
  h('label', { className: 'check' }, box, label);

export const checkbox = (checked = false) => h('input', { type: 'checkbox', checked });

/** An input for a URL, which a phone must not correct. */
export const urlInput = (/** @type {Partial<HTMLInputElement>} */ properties) =>
  h('input', { inputMode: 'url', autocapitalize: 'none', spellcheck: false, dir: 'ltr', ...properties });

/** Terms beside their values. */
export const facts = (/** @type {[string, Child][]} */ pairs) =>
  h('dl', {}, ...pairs.flatMap(([term, value]) => (value ? [h('dt', {}, term), h('dd', {}, value)] : [])));

/** Links to the views of one screen. */
export const tabs = (
  /** @type {string} */ name,
  /** @type {{ label: string, href: string, current: boolean }[]} */ views,
) =>
  h(
    'nav',
    { className: 'tabs', ariaLabel: name },
    ...views.map(({ label, href, current }) => h('a', { href, ariaCurrent: current ? 'page' : null }, label)),
  );
