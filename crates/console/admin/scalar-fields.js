/** @import { Control, Doc, Field, Site } from './types.js' */
import { collectionRoute, request } from './api.js';
import { debounce, fill, h, uniqueId } from './dom.js';
import { messageOf } from './feedback.js';
import { labelled, labelOf, select, titleOf } from './parts.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/**
 * @typedef {object} Input
 * @property {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} input
 * @property {string} [text] How the stored value is shown, if not as it is.
 * @property {(text: string) => unknown} [parse]
 * @property {import('./dom.js').Child} [hint]
 */

/** An id, found by typing part of the target's path. */
function relationInput(/** @type {Site} */ site, /** @type {Field} */ field, /** @type {unknown} */ value) {
  const name = field.collection ?? '';
  const target = site.items.find((collection) => collection.name === name);
  const choices = h('datalist', { id: uniqueId() });
  const caption = h('span');
  const input = h('input', { autocomplete: 'off', spellcheck: false });
  input.setAttribute('list', choices.id);
  const describe = (/** @type {Doc} */ doc) => `${titleOf(target, doc)} (${doc.path})`;

  /** @returns {Promise<{ text: string, items?: Doc[] }>} */
  async function lookUp(/** @type {string} */ typed) {
    if (UUID.test(typed)) {
      const query = { status: 'any' };
      return { text: describe(await request('GET', collectionRoute(name, 'documents', typed), { query })) };
    }
    const query = { status: 'any', limit: 10, path_contains_i: typed };
    const { items } = await request('GET', collectionRoute(name, 'documents'), { query });
    return { text: `Type part of a path in ${name}, and choose from the list.`, items };
  }

  async function update(/** @type {string} */ typed) {
    const { text, items = [] } = await lookUp(typed).catch((error) => ({
      text: messageOf(error),
      items: [],
    }));
    if (typed !== input.value) return;
    fill(caption, text);
    fill(choices, ...items.map((doc) => h('option', { value: doc.id }, describe(doc))));
  }

  input.oninput = debounce(() => update(input.value));
  void update(String(value ?? ''));
  return { input, hint: h('span', {}, caption, choices) };
}

/** The clock time is edited, and the stored offset is kept. */
function dateTimeInput(/** @type {unknown} */ value) {
  const stored = String(value ?? '');
  const offset = /T.*(Z|[+-]\d\d:?\d\d)$/i.exec(stored)?.[1] ?? (stored ? '' : 'Z');
  return {
    input: h('input', { type: 'datetime-local', step: '1' }),
    text: stored.slice(0, stored.length - offset.length).slice(0, 19),
    parse: (/** @type {string} */ text) => `${text}:00`.slice(0, 19) + offset,
    hint: offset && `In UTC${offset.replace(/z/i, '')}.`,
  };
}

function jsonInput(/** @type {unknown} */ value) {
  const input = h('textarea', { rows: 6, className: 'code', spellcheck: false });
  const parse = (/** @type {string} */ text) => {
    try {
      input.setCustomValidity('');
      return text ? JSON.parse(text) : undefined;
    } catch (error) {
      // The form refuses to save while this stands. Returning the text still marks it as changed.
      input.setCustomValidity(messageOf(error));
      return text;
    }
  };
  input.oninput = () => parse(input.value);
  return { input, parse, text: JSON.stringify(value, null, 2), hint: 'JSON.' };
}

/** @returns {Input} */
function inputFor(/** @type {Site} */ site, /** @type {Field} */ field, /** @type {unknown} */ value) {
  const unset = ['', 'Not set'];
  switch (field.type) {
    case 'textArea':
      return { input: h('textarea', { rows: 4, dir: 'auto' }) };
    case 'select':
      return { input: select([unset, ...(field.options ?? []).map((option) => [option, option])]) };
    case 'boolean':
      return { input: select([unset, ['true', 'Yes'], ['false', 'No']]), parse: (text) => text === 'true' };
    case 'number':
      return { input: h('input', { type: 'number', step: 'any' }), parse: Number };
    case 'date':
      return { input: h('input', { type: 'date' }) };
    case 'time':
      return { input: h('input', { type: 'time', step: '1' }) };
    case 'datetime':
      return dateTimeInput(value);
    case 'json':
      return jsonInput(value);
    case 'relation':
      return relationInput(site, field, value);
    default:
      return { input: h('input', { dir: 'auto', autocomplete: 'off' }) };
  }
}

/**
 * The control for a field that holds one value.
 * @param {Site} site
 * @param {Field} field
 * @param {string} name
 * @param {unknown} value
 * @param {unknown} fallback What a translation shows while the field is empty.
 * @returns {Control}
 */
export function scalarControl(site, field, name, value, fallback) {
  const { input, text = String(value ?? ''), parse = String, hint } = inputFor(site, field, value);
  Object.assign(input, { name, value: text, required: field.required });
  if (typeof fallback === 'string' && 'placeholder' in input) input.placeholder = fallback;
  // Inputs round what they are given (line ends, fractions of a second), so an untouched one returns the original.
  const untouched = input.value;
  const read = () => {
    if (input.value === untouched) return value;
    return input.value === '' ? undefined : parse(input.value);
  };
  return { element: labelled(labelOf(field.name), input, hint), read };
}
