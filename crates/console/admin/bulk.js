/** @import { Child } from './dom.js' */
import { ApiError } from './api.js';
import { h } from './dom.js';
import { confirmDialog, messageOf, openDialog, sentence, toast } from './feedback.js';
import { counted } from './parts.js';

const PLANS_AT_ONCE = 4;

/** Says that an action is not for this item, and why. */
export class LeftAlone extends Error {}

/**
 * What an action would do to one item.
 * @typedef {object} Plan
 * @property {Child[]} effects
 * @property {() => Promise<unknown>} apply
 */

/**
 * @template T
 * @typedef {object} Bulk
 * @property {string} verb As on a button: "Delete".
 * @property {string} done As in a report: "deleted".
 * @property {string} noun
 * @property {(item: T) => string} nameOf
 * @property {(item: T) => Plan | Promise<Plan>} plan
 * @property {string} [advice]
 */

/** A refusal concerns one item. Any other failure would meet the next as well. */
const isRefusal = (/** @type {unknown} */ error) =>
  error instanceof LeftAlone || (error instanceof ApiError && error.problem.status < 500);

/** Shows how far the work on many items has come, in the place of a toast. */
function showProgress(/** @type {string} */ label, /** @type {number} */ max) {
  const bar = h('progress', { max, value: 0, ariaLabel: label });
  const element = h('div', { className: 'toast' }, h('p', {}, label), bar);
  document.getElementById('toasts')?.replaceChildren(element);
  return { advance: () => bar.value++, end: () => element.remove() };
}

/**
 * @template T
 * @param {Bulk<T>} bulk
 * @param {T[]} items
 */
async function planAll({ plan, nameOf }, items) {
  const progress = showProgress('Checking…', items.length);
  /** @returns {Promise<{ item: T, name: string, effects: Child[], apply?: Plan['apply'] }>} */
  const planOne = async (/** @type {T} */ item) => {
    const name = nameOf(item);
    try {
      return { item, name, ...(await plan(item)) };
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return { item, name, effects: [h('p', { className: 'hint' }, sentence(messageOf(error)))] };
    } finally {
      progress.advance();
    }
  };
  const plans = [];
  try {
    for (let start = 0; start < items.length; start += PLANS_AT_ONCE)
      plans.push(...(await Promise.all(items.slice(start, start + PLANS_AT_ONCE).map(planOne))));
  } finally {
    progress.end();
  }
  return plans;
}

const planList = (/** @type {string} */ label, /** @type {{ name: string, effects: Child[] }[]} */ plans) =>
  h(
    'ul',
    { className: 'plans plain', ariaLabel: label, tabIndex: 0 },
    ...plans.map(({ name, effects }) => h('li', {}, h('strong', {}, h('bdi', {}, name)), ...effects)),
  );

/**
 * Shows what an action would do to each item, and on a yes does it, one item after another.
 * @template T
 * @param {Bulk<T>} bulk
 * @param {T[]} items
 * @returns {Promise<T[]>} Those that it was done to.
 */
export async function runBulk(bulk, items) {
  const { verb, done, noun, advice } = bulk;
  const plans = await planAll(bulk, items);
  const ready = plans.filter(({ apply }) => apply);
  const refused = plans.filter(({ apply }) => !apply);
  const leftAlone = refused.length > 0 && planList('Left alone', refused);
  if (!ready.length) {
    await openDialog(`Nothing can be ${done}`, [leftAlone], [h('button', {}, 'Close')]).closed;
    return [];
  }
  const agreed = await confirmDialog(
    `${verb} ${counted(ready.length, noun)}?`,
    verb,
    advice && h('p', {}, advice),
    planList('Changes', ready),
    leftAlone && h('h3', {}, `${refused.length.toLocaleString()} will be left alone`),
    leftAlone,
  );
  if (!agreed) return [];

  const [applied, failures] = [/** @type {T[]} */ ([]), /** @type {{ message: string }[]} */ ([])];
  const progress = showProgress('Saving…', ready.length);
  for (const [index, { item, name, apply }] of ready.entries()) {
    progress.advance();
    try {
      await apply?.();
      applied.push(item);
    } catch (error) {
      failures.push({ message: `${name}: ${sentence(messageOf(error))}` });
      if (isRefusal(error)) continue;
      const rest = ready.length - index - 1;
      if (rest) failures.push({ message: `It stopped there, and left ${counted(rest, noun)} alone.` });
      break;
    }
  }
  toast(`${counted(applied.length, noun)} ${done}.`, failures);
  return applied;
}
