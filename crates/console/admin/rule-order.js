/** @import { OpenSite } from './sites.js' */
/** @import { Redirect } from './types.js' */
import { request } from './api.js';
import { writeRule } from './rules.js';

/**
 * The rules whose position must change for the one at `index` to swap places with the next.
 * Positions may have gaps and ties, so later rules are pushed back as far as it takes.
 * @param {Redirect[]} rules In the order in which they are tried.
 * @param {number} index
 */
function swapped(rules, index) {
  const [first, second, ...later] = rules.slice(index);
  if (index < 0 || !first || !second) return [];
  const before = rules[index - 1]?.position ?? -Infinity;
  let position = Math.max(first.position ?? 0, before + 1);
  const changed = [second, first].map((rule) => ({ ...rule, position: position++ }));
  for (const rule of later) {
    if ((rule.position ?? 0) >= position) break;
    changed.push({ ...rule, position: position++ });
  }
  return changed;
}

/**
 * Has a pattern or a regex tried one place earlier or later.
 * @param {OpenSite} site
 * @param {string} id
 * @param {'earlier' | 'later'} direction
 */
export async function moveRule(site, id, direction) {
  // Read afresh: a write sends the whole rule, and must not take back a colleague's edit.
  /** @type {Redirect[]} */
  const rules = [];
  /** @type {string | undefined} */
  let after;
  do {
    const query = { site: site.name, sort: 'position', limit: 1000, after };
    const page = await request('GET', '/redirects', { query });
    rules.push(...page.items);
    after = page.next;
  } while (after);
  const index = rules.findIndex((rule) => rule.id === id) - (direction === 'earlier' ? 1 : 0);
  // From the back, so that a failure midway lets no other rule overtake.
  for (const rule of swapped(rules, index).reverse()) await writeRule(rule, rule.id);
}
