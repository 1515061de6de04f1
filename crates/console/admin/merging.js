/** @import { Data, Field } from './types.js' */
import { changedFields, isSame, markedValues } from './differences.js';
import { h, uniqueId } from './dom.js';
import { openDialog } from './feedback.js';
import { badge, labelOf } from './parts.js';

/**
 * Shows where the form and the stored document differ, and lets the editor choose for each field.
 * @param {Field[]} fields
 * @param {{ base: Data, mine: Data, theirs: Data }} values `base` is what the form started from.
 * @param {string} news What else has changed.
 * @returns {Promise<Data | undefined>} The chosen values, unless the editor cancels.
 */
export async function merge(fields, { base, mine, theirs }, news) {
  const merged = { ...mine };
  const choices = changedFields(fields, mine, theirs).map(({ name }) => {
    const [isMine, isTheirs] = [mine, theirs].map((data) => !isSame(data[name], base[name]));
    const [stored, typed] = markedValues(theirs[name], mine[name]);
    const group = uniqueId();
    const side = (
      /** @type {string} */ label,
      /** @type {Data} */ data,
      /** @type {HTMLElement} */ value,
    ) => {
      const checked = data === (isMine ? mine : theirs);
      const onchange = () => (merged[name] = data[name]);
      if (checked) onchange();
      const radio = h('input', { type: 'radio', name: group, checked, onchange });
      return h('div', {}, h('label', { className: 'check' }, radio, label), value);
    };
    return h(
      'fieldset',
      { className: 'bare compared' },
      h('legend', {}, labelOf(name), ' ', isMine && isTheirs && badge('warning', 'Changed by both')),
      h('div', { className: 'sides' }, side('Theirs', theirs, stored), side('Mine', mine, typed)),
    );
  });
  const advice = 'Choose what your form should hold. Nothing is stored until you save it.';
  const { closed } = openDialog(
    'Someone else has changed this document',
    [h('p', {}, `${news} ${advice}`), ...choices],
    [h('button', {}, 'Cancel'), h('button', { value: 'yes', className: 'primary' }, 'Update my form')],
    'wide',
  );
  return (await closed) === 'yes' ? merged : undefined;
}
