/** @import { Control, Field, Site } from './types.js' */
import { h } from './dom.js';
import { labelOf } from './parts.js';
import { documentLink, pickDocument } from './picker.js';

/**
 * The control for a `relation`: one document, or with `many` a list of them.
 * @param {Site} site
 * @param {Field} field
 * @param {unknown} value
 * @returns {Control}
 */
export function relationControl(site, field, value) {
  // A token may be kept from the target's collection. Then its ids can only be removed.
  const target = site.items.find(({ name }) => name === field.collection);
  const label = labelOf(field.name);
  const list = h('ul', { className: 'plain related' });
  /** @type {Map<string, HTMLElement>} */
  const chosen = new Map();
  const announce = () => list.dispatchEvent(new Event('input', { bubbles: true }));

  function drop(/** @type {string} */ id) {
    chosen.get(id)?.remove();
    chosen.delete(id);
  }

  function add(/** @type {string} */ id) {
    const onclick = () => {
      drop(id);
      choose.focus();
      announce();
    };
    const remove = h('button', { type: 'button', className: 'quiet', onclick }, 'Remove');
    chosen.set(id, list.appendChild(h('li', {}, target ? documentLink(target, id) : id, remove)));
  }

  const choose = h('button', { type: 'button', hidden: !target }, field.many ? 'Add' : 'Choose');
  choose.onclick = async () => {
    const id = target && (await pickDocument(label, target, { except: [...chosen.keys()] }));
    if (!id) return;
    if (!field.many) [...chosen.keys()].forEach(drop);
    add(id);
    announce();
  };
  for (const id of [value ?? []].flat()) add(String(id));
  return {
    element: h('fieldset', {}, h('legend', {}, label), list, choose),
    read() {
      const ids = [...chosen.keys()];
      return field.many && ids.length ? ids : ids[0];
    },
  };
}
