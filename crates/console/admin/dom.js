/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. Strings become text nodes and nothing here parses HTML, so users' text stays text.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[NoInfer<K>]>} properties
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[NoInfer<K>]}
 */
export function h(tag, properties = {}, ...children) {
  return fill(Object.assign(document.createElement(tag), properties), ...children);
}

/**
 * Replaces the children of `element`, leaving out the falsy ones.
 * @template {Element} E
 * @param {E} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => child || []));
  return element;
}

let lastId = 0;

/** An id that no other element has. */
export const uniqueId = () => `id-${++lastId}`;

/**
 * Calls `action` once calls have paused.
 * @param {() => void} action
 */
export function debounce(action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = window.setTimeout(action, 200);
  };
}
