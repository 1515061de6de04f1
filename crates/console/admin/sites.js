/** @import { Site } from './types.js' */
import { h } from './dom.js';
import { labelOf, select } from './parts.js';
import { link } from './router.js';

/**
 * The server's description, with the base URL and the locales of one site. The top-level one has no name.
 * @typedef {Site & { name?: string }} OpenSite
 */

/**
 * @param {Site} description
 * @param {string | null | undefined} name
 * @returns {OpenSite | undefined}
 */
export function openSite(description, name) {
  if (!name) return description;
  if (Object.hasOwn(description.sites, name)) return { ...description, ...description.sites[name], name };
}

export const collectionsOf = (/** @type {OpenSite} */ { items, name }) =>
  items.filter(({ site }) => (site ?? undefined) === name);

/**
 * The address of a screen that belongs to a site.
 * @param {OpenSite} site
 * @param {string[]} segments
 * @param {Record<string, string | null | undefined>} query
 */
export const siteLink = (site, segments, query = {}) => link(segments, { site: site.name, ...query });

/** A URL as `resolve` needs it, for which a bare path is the top-level site's. */
export const wholeUrl = (/** @type {OpenSite} */ { name, baseUrl }, /** @type {string} */ url) =>
  name && url.startsWith('/') ? `${baseUrl}${url}` : url;

/**
 * A choice among the sites, if there are several.
 * @param {Site} description
 * @param {OpenSite} current
 * @param {string[]} segments The screen to show for the chosen one.
 */
export function siteSwitch(description, current, segments) {
  const sites = Object.entries(description.sites);
  if (!sites.length) return null;
  const choices = [/** @type {const} */ (['', description]), ...sites].map(([name, { baseUrl }]) => [
    name,
    baseUrl?.replace(/^https?:\/\//, '') ?? labelOf(name || 'main site'),
  ]);
  const control = Object.assign(select(choices), { ariaLabel: 'Site', value: current.name ?? '' });
  control.onchange = () => {
    location.hash = link(segments, { site: control.value });
    // If unsaved work keeps the user here, the switch must not say otherwise.
    control.value = current.name ?? '';
  };
  return h('div', { className: 'site-switch' }, control);
}
