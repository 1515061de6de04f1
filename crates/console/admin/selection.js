/** @import { Column } from './table.js' */
import { fill, h } from './dom.js';

const CONTROLS = 'a, button, input';

/**
 * @template T
 * @typedef {object} BulkAction
 * @property {string} label
 * @property {(items: T[]) => Promise<T[]>} run Gives the items that it has dealt with.
 */

/**
 * The ticked rows of a table, and a bar with what can be done to them.
 * @template T
 */
export class Selection {
  bar = h('div', { className: 'selection-bar actions', role: 'group', ariaLabel: 'Selection', hidden: true });
  #count = h('strong');
  /** @type {WeakMap<Element, T>} */
  #items = new WeakMap();
  #container;
  #options;

  /**
   * @param {HTMLElement} container What holds the table.
   * @param {{ keyOf: (item: T) => string, nameOf: (item: T) => string, actions: BulkAction<T>[] }} options
   * @param {(action: () => Promise<unknown>) => (event: Event) => void} handlerOf
   */
  constructor(container, options, handlerOf) {
    this.#container = container;
    this.#options = options;
    const buttons = options.actions.map((action) =>
      h('button', { onclick: handlerOf(() => this.#run(action)) }, action.label),
    );
    fill(this.bar, this.#count, ...buttons);
    container.addEventListener('change', () => this.#update());
    new MutationObserver(() => this.#update()).observe(container, { childList: true, subtree: true });
  }

  /**
   * The column of checkboxes, or none if nothing can be done to a selection.
   * @returns {Column<T>[]}
   */
  columns() {
    const { keyOf, nameOf, actions } = this.#options;
    const heading = h('input', { type: 'checkbox', ariaLabel: 'Select all that are shown' });
    heading.onchange = () => this.#boxes().forEach((box) => (box.checked = heading.checked));
    const cell = (/** @type {T} */ item) => {
      const box = h('input', { type: 'checkbox', value: keyOf(item), ariaLabel: `Select ${nameOf(item)}` });
      this.#items.set(box, item);
      return box;
    };
    return actions.length ? [{ title: 'Select', heading, cell, kind: 'selection' }] : [];
  }

  /** Lets `replace` put new rows in the place of the old, and carries the ticks and the focus over. */
  keptThrough(/** @type {() => void} */ replace) {
    const before = this.#boxes();
    const ticked = new Set(before.flatMap(({ checked, value }) => (checked ? [value] : [])));
    const focused = document.activeElement;
    const position = before.findIndex((box) => box.closest('tr')?.contains(focused));
    const place = controlsBeside(before[position]).findIndex((control) => control === focused);
    replace();
    const after = this.#boxes();
    for (const box of after) box.checked = ticked.has(box.value);
    if (position < 0) return;
    // The same row wherever it has moved, or else the one that has taken its place.
    const box =
      after.find(({ value }) => value === before[position]?.value) ?? after[position] ?? after.at(-1);
    (controlsBeside(box)[place] ?? box)?.focus({ preventScroll: true });
  }

  #boxes() {
    const boxes = this.#container.querySelectorAll('td.selection input');
    return /** @type {HTMLInputElement[]} */ ([...boxes]);
  }

  async #run(/** @type {BulkAction<T>} */ action) {
    const boxes = this.#boxes().filter(({ checked }) => checked);
    const itemOf = (/** @type {Element} */ box) => /** @type {T} */ (this.#items.get(box));
    const done = new Set(await action.run(boxes.map(itemOf)));
    for (const box of boxes) box.checked = !done.has(itemOf(box));
  }

  #update() {
    const boxes = this.#boxes();
    const count = boxes.filter(({ checked }) => checked).length;
    this.bar.hidden = count === 0;
    fill(this.#count, `${count.toLocaleString()} selected`);
    const all = this.#container.querySelector('th.selection input');
    const checked = count === boxes.length;
    if (all) Object.assign(all, { checked, indeterminate: count > 0 && !checked });
  }
}

const controlsBeside = (/** @type {HTMLElement | undefined} */ box) =>
  /** @type {HTMLElement[]} */ ([...(box?.closest('tr')?.querySelectorAll(CONTROLS) ?? [])]);
