/** @import { Child } from './dom.js' */
/** @import { Draft } from './draft.js' */
/** @import { Collection } from './types.js' */
/** @import { Write } from './writes.js' */
import { ApiError } from './api.js';
import { fill, h, uniqueId } from './dom.js';
import { isStale } from './draft.js';
import { notice, openDialog, sentence } from './feedback.js';
import { effects } from './moves.js';
import { rehearse } from './writes.js';

/**
 * One way to do an action, such as for one language or for all.
 * @typedef {object} Option
 * @property {string} label
 * @property {Write} write
 * @property {Child[]} detail What it does, besides changing URLs.
 */

/**
 * The options of an action, with the one language first on a translation's tab.
 * @template O
 * @param {Draft} draft
 * @param {O} all
 * @param {O | false} one
 */
export const byScope = (draft, all, one) => (!one ? [all] : draft.isTranslation ? [one, all] : [all, one]);

/**
 * Shows the dry run of each option, and asks for one. The first is proposed.
 * @template {Option} O
 * @param {Collection} collection
 * @param {{ title: string, verb: string, news?: string }} question
 * @param {O[]} options
 * @returns {Promise<O | undefined>}
 */
export async function confirmWrite(collection, { title, verb, news }, options) {
  const previews = await Promise.all(
    options.map(async (option) => {
      try {
        return { option, content: [...option.detail, ...effects(collection, await rehearse(option.write))] };
      } catch (error) {
        if (!(error instanceof ApiError) || isStale(error)) throw error;
        return { option, content: [notice('error', sentence(error.message))], isRefused: true };
      }
    }),
  );
  const shown = h('div', { className: 'stack', ariaLive: 'polite' });
  const agree = h('button', { className: 'primary' }, verb);
  const name = uniqueId();
  const radios = previews.map(({ option, content, isRefused = false }, index) => {
    const onchange = () => {
      Object.assign(agree, { value: String(index), disabled: isRefused });
      fill(shown, ...content);
    };
    if (index === 0) onchange();
    const radio = h('input', { type: 'radio', name, checked: index === 0, onchange });
    return h('label', { className: 'check' }, radio, option.label);
  });
  const choice =
    radios.length > 1 && h('fieldset', { className: 'bare options', ariaLabel: 'Languages' }, ...radios);
  const content = [news && h('p', {}, news), choice, shown];
  const answer = await openDialog(title, content, [h('button', {}, 'Cancel'), agree], 'wide').closed;
  return answer ? options[Number(answer)] : undefined;
}
