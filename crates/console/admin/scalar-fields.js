/** @import { Control, Field } from './types.js' */
import { h } from './dom.js';
import { messageOf } from './feedback.js';
import { labelled, labelOf, select } from './parts.js';

/**
 * @typedef {object} Input
 * @property {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} input
 * @property {string} [text] How the stored value is shown, if not as it is.
 * @property {(text: string) => unknown} [parse]
 * @property {import('./dom.js').Child} [hint]
 */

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
function inputFor(/** @type {Field} */ field, /** @type {unknown} */ value) {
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
    default:
      return { input: h('input', { dir: 'auto', autocomplete: 'off' }) };
  }
}

/**
 * The control for a field that holds one value.
 * @param {Field} field
 * @param {string} name
 * @param {unknown} value
 * @param {unknown} fallback What a translation shows while the field is empty.
 * @returns {Control}
 */
export function scalarControl(field, name, value, fallback) {
  const { input, text = String(value ?? ''), parse = String, hint } = inputFor(field, value);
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
