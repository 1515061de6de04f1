/** @import { Child } from './dom.js' */
/** @import { Data, Field } from './types.js' */
import { h } from './dom.js';
import { labelOf } from './parts.js';

/** Past this many pairs of words, all between a text's first and last change is marked. */
const MAX_WORD_PAIRS = 1_000_000;

/** @type {(value: unknown) => value is Data} */
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

const canonical = (/** @type {unknown} */ value) =>
  JSON.stringify(value ?? null, (_, part) =>
    isObject(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part,
  );

/** Whether two values are equal, in whatever order their keys are. */
export const isSame = (/** @type {unknown} */ a, /** @type {unknown} */ b) => canonical(a) === canonical(b);

/** The fields whose values differ. */
export const changedFields = (/** @type {Field[]} */ fields, /** @type {Data} */ a, /** @type {Data} */ b) =>
  fields.filter(({ name }) => !isSame(a[name], b[name]));

/** @returns {string} */
function textOf(/** @type {unknown} */ value) {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (Array.isArray(value)) return value.map(textOf).join('\n\n');
  if (!isObject(value)) return String(value ?? '');
  const lines = Object.entries(value).map(([key, part]) => `${labelOf(key).trim()}: ${textOf(part)}`);
  return lines.sort().join('\n');
}

/** The places in `a` and in `b` of the words that both keep: their longest common subsequence. */
function keptWords(/** @type {string[]} */ a, /** @type {string[]} */ b) {
  const [inA, inB] = [new Set(), new Set()];
  const keep = (/** @type {number} */ i, /** @type {number} */ j) => inA.add(i) && inB.add(j);
  let [start, endA, endB] = [0, a.length, b.length];
  while (start < Math.min(endA, endB) && a[start] === b[start]) keep(start, start++);
  while (start < Math.min(endA, endB) && a[endA - 1] === b[endB - 1]) keep(--endA, --endB);
  const width = endB - start + 1;
  if ((endA - start) * width > MAX_WORD_PAIRS) return { inA, inB };

  const lengths = new Uint16Array((endA - start + 1) * width);
  const place = (/** @type {number} */ i, /** @type {number} */ j) => (i - start) * width + j - start;
  const length = (/** @type {number} */ i, /** @type {number} */ j) => lengths[place(i, j)] ?? 0;
  for (let i = endA - 1; i >= start; i--) {
    for (let j = endB - 1; j >= start; j--) {
      const skipping = Math.max(length(i + 1, j), length(i, j + 1));
      lengths[place(i, j)] = a[i] === b[j] ? length(i + 1, j + 1) + 1 : skipping;
    }
  }
  for (let [i, j] = [start, start]; i < endA && j < endB;) {
    if (a[i] === b[j]) keep(i++, j++);
    else if (length(i + 1, j) >= length(i, j + 1)) i++;
    else j++;
  }
  return { inA, inB };
}

function valueBox(/** @type {Child[]} */ parts) {
  const box = h('div', { className: 'value', dir: 'auto' });
  for (const part of parts) if (part) box.append(part);
  box.normalize();
  if (!box.hasChildNodes()) box.append(h('span', { className: 'hint' }, 'Empty'));
  return box;
}

/**
 * Two values as text, with the words marked that only one of them has.
 * @returns {[HTMLElement, HTMLElement]}
 */
export function markedValues(/** @type {unknown} */ before, /** @type {unknown} */ after) {
  const [a = [], b = []] = [before, after].map((value) => textOf(value).match(/\s+|\S+/g) ?? []);
  const { inA, inB } = keptWords(a, b);
  return [
    valueBox(a.map((word, index) => (inA.has(index) ? word : h('del', {}, word)))),
    valueBox(b.map((word, index) => (inB.has(index) ? word : h('ins', {}, word)))),
  ];
}

/**
 * Two sets of values, field by field. A field that is the same in both is shown once.
 * @param {Field[]} fields
 * @param {{ label: string, data: Data }} before
 * @param {{ label: string, data: Data }} after
 */
export function comparison(fields, before, after) {
  const side = (/** @type {string} */ label, /** @type {HTMLElement} */ value) =>
    h('div', {}, h('p', { className: 'hint' }, label), value);
  return fields.map(({ name }) => {
    const [old, current] = markedValues(before.data[name], after.data[name]);
    const values = isSame(before.data[name], after.data[name])
      ? current
      : h('div', { className: 'sides' }, side(before.label, old), side(after.label, current));
    return h('div', { className: 'compared' }, h('strong', {}, labelOf(name)), values);
  });
}
