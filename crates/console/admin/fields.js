/** @import { Control, Data, Field, Site } from './types.js' */
import { h } from './dom.js';
import { labelOf } from './parts.js';
import { relationControl } from './relation-field.js';
import { scalarControl } from './scalar-fields.js';

/**
 * Controls for an object's fields. `read` leaves out the empty ones.
 * @param {Site} site
 * @param {Field[]} fields
 * @param {Data} values
 * @param {{ scope?: string, fallbacks?: Data }} options `scope` starts each input's name. `fallbacks` marks a
 *   translation, and holds what an empty field shows.
 * @returns {{ element: HTMLElement, read: () => Data }}
 */
export function objectControl(site, fields, values, { scope = '', fallbacks } = {}) {
  const controls = fields.map((field) => {
    const own = { ...field, required: field.required && !fallbacks };
    const value = Object.hasOwn(values, field.name) ? values[field.name] : undefined;
    return { field, ...fieldControl(site, own, scope + field.name, value, fallbacks?.[field.name]) };
  });
  return {
    element: h('div', { className: 'stack' }, ...controls.map(({ element }) => element)),
    read: () =>
      Object.fromEntries(
        controls.map(({ field, read }) => [field.name, read()]).filter(([, value]) => value !== undefined),
      ),
  };
}

/**
 * @param {Site} site
 * @param {Field} field
 * @param {string} name
 * @param {unknown} value
 * @param {unknown} fallback
 * @returns {Control}
 */
function fieldControl(site, field, name, value, fallback) {
  if (field.type === 'array' || field.type === 'blocks') return listControl(site, field, name, value);
  if (field.type === 'relation') return relationControl(site, field, value);
  if (field.type !== 'group') return scalarControl(field, name, value, fallback);
  // An optional group may be left empty as a whole, so only the server can say what it requires.
  const members = (field.fields ?? []).map((member) => ({
    ...member,
    required: member.required && field.required,
  }));
  const group = objectControl(site, members, /** @type {Data} */ (value ?? {}), { scope: `${name}.` });
  return {
    element: h('fieldset', {}, h('legend', {}, labelOf(field.name)), group.element),
    read: () => (Object.keys(group.read()).length ? group.read() : undefined),
  };
}

/**
 * An `array` or `blocks` field, whose items can be added, moved and removed.
 * @param {Site} site
 * @param {Field} field
 * @param {string} name
 * @param {unknown} value
 * @returns {Control}
 */
function listControl(site, field, name, value) {
  const kinds =
    field.type === 'blocks' ? (field.blocks ?? []) : [{ name: 'item', fields: field.fields ?? [] }];
  const list = h('div', { className: 'stack' });
  /** @type {WeakMap<Element, () => Data>} */
  const readers = new WeakMap();

  const button = (/** @type {string} */ label, /** @type {() => void} */ change, className = 'quiet') => {
    const element = h('button', { type: 'button', className }, label);
    element.onclick = () => {
      change();
      list.dispatchEvent(new Event('input', { bubbles: true }));
    };
    return element;
  };

  function addItem(
    /** @type {{ name: string, fields: Field[] } | undefined} */ kind,
    /** @type {Data} */ values,
  ) {
    const control = objectControl(site, kind?.fields ?? [], values, { scope: `${name}.` });
    const item = h('fieldset', {}, h('legend', {}, labelOf(kind?.name ?? 'unknown block')), control.element);
    // The neighbour moves, not the item, so that the pressed button keeps the focus.
    const up = button('Move up', () => item.after(item.previousSibling ?? document.createDocumentFragment()));
    const down = button('Move down', () =>
      item.before(item.nextSibling ?? document.createDocumentFragment()),
    );
    item.append(
      h(
        'div',
        { className: 'actions' },
        up,
        down,
        button('Remove', () => item.remove()),
      ),
    );
    const tag = field.type === 'blocks' ? { _type: kind?.name } : {};
    readers.set(item, () => (kind ? { ...tag, ...control.read() } : values));
    list.append(item);
    return item;
  }

  for (const values of Array.isArray(value) ? value : []) {
    addItem(field.type === 'blocks' ? kinds.find((kind) => kind.name === values._type) : kinds[0], values);
  }
  const adders = kinds.map((kind) =>
    button(`Add ${kind.name}`, () => /** @type {HTMLElement} */ (addItem(kind, {}).elements[0]).focus(), ''),
  );
  return {
    element: h(
      'fieldset',
      {},
      h('legend', {}, labelOf(field.name)),
      list,
      h('div', { className: 'actions' }, ...adders),
    ),
    read: () =>
      list.children.length ? Array.from(list.children, (item) => readers.get(item)?.()) : undefined,
  };
}
