/** @import { Column, FetchPage } from './table.js' */
import { debounce, fill, h } from './dom.js';
import { attempt, load } from './feedback.js';
import { counted } from './parts.js';
import { memoryOf, remember } from './router.js';
import { Selection } from './selection.js';

/**
 * Gives the pages of a list, or of one branch, as far as the user had loaded them at this address.
 * @typedef {<T>(fetchPage: FetchPage<T>, branch?: string | null) => FetchPage<T>} Resume
 */

/**
 * @template T
 * @typedef {object} ListingOptions
 * @property {string} noun What is counted.
 * @property {(item: T) => string} keyOf
 * @property {(item: T) => string} nameOf
 * @property {import('./selection.js').BulkAction<T>[]} actions
 * @property {(selection: Column<T>[], resume: Resume) => Promise<HTMLElement>} draw Makes the table.
 */

/**
 * A list that keeps its place through a change and through Back, with a count and bulk actions.
 * @template T
 */
export class Listing {
  #outlet = h('div');
  #results = h('div', { className: 'card flush' });
  #count = h('p', { className: 'hint count', ariaLive: 'polite' });
  #draws = 0;
  #options;
  #selection;

  /** @param {ListingOptions<T>} options */
  constructor(options) {
    this.#options = options;
    this.#selection = new Selection(this.#results, options, (action) => this.change(action));
  }

  /**
   * Loads the list, and gives its elements. The filters start as in the address, and are kept in it.
   * @param {Record<string, HTMLInputElement | HTMLSelectElement>} filters By their key in the query.
   * @param {URLSearchParams} query
   * @param {(values: Record<string, string>) => string} addressOf
   */
  start(filters, query, addressOf) {
    const entries = Object.entries(filters);
    for (const [key, control] of entries) {
      control.value = query.get(key) ?? '';
      if (control instanceof HTMLSelectElement && control.selectedIndex < 0) control.selectedIndex = 0;
    }
    const show = () => load(this.#results, () => this.#draw());
    const oninput = debounce(() => {
      if (!this.#results.isConnected) return;
      remember(addressOf(Object.fromEntries(entries.map(([key, { value }]) => [key, value]))));
      void show();
    });
    const { scroll } = memoryOf();
    void show().then(() => scroll && this.#results.isConnected && scrollTo(0, scroll));
    return [
      h('div', { className: 'toolbar', role: 'search', oninput }, ...Object.values(filters), this.#count),
      this.#outlet,
      this.#results,
      this.#selection.bar,
    ];
  }

  /** Makes an event handler that runs `action`, and then shows the list as it has become. */
  change(/** @type {() => Promise<unknown>} */ action) {
    return attempt(this.#outlet, async () => {
      if ((await action()) !== false) await this.refresh();
    });
  }

  /** Loads the list again, and moves neither the page, the selection nor the focus. */
  async refresh() {
    if (!this.#results.isConnected) return;
    const draws = this.#draws + 1;
    const content = await this.#draw();
    if (draws === this.#draws) this.#selection.keptThrough(() => fill(this.#results, content));
  }

  async #draw() {
    const draws = ++this.#draws;
    const { pages } = memoryOf();
    let total;
    /** @type {Resume} */
    const resume = (fetchPage, branch) => async (after) => {
      const key = branch ?? '';
      const wanted = pages.get(key) ?? 1;
      const page = await fetchPage(after);
      if (after) pages.set(key, wanted + 1);
      else if (!branch) total = page.total;
      for (let loaded = 1; !after && loaded < wanted && page.next; loaded++) {
        const { items, next } = await fetchPage(page.next);
        page.items.push(...items);
        page.next = next;
      }
      return page;
    };
    const content = await this.#options.draw(this.#selection.columns(), resume);
    if (draws === this.#draws) fill(this.#count, total && counted(total, this.#options.noun));
    return content;
  }
}

/** A search box, in which a URL may be pasted. */
export const searchBox = (/** @type {string} */ label) =>
  h('input', { type: 'search', ariaLabel: label, placeholder: label, spellcheck: false });
