/** @import { OpenSite } from './sites.js' */
/** @import { Column } from './table.js' */
/** @import { Miss, Schemas } from './types.js' */
import { request } from './api.js';
import { LeftAlone, runBulk } from './bulk.js';
import { fill, h } from './dom.js';
import { confirmDialog, messageOf, sentence, toast, warningList } from './feedback.js';
import { Listing, searchBox } from './listing.js';
import { badge, counted, emptyState, pageHeader, readable, timestamp, urlText } from './parts.js';
import { ruleWarnings, saveRule, writeRule } from './rules.js';
import { siteLink } from './sites.js';
import { pagedTable } from './table.js';

/** The server reads the whole site for each request. */
const SUGGEST_MS = 300_000;

/** @typedef {Schemas['Candidate']} Candidate */
/** @typedef {Miss & { suggestion: Promise<Schemas['Suggestion'] | undefined> }} SuggestedMiss */

const nameOf = (/** @type {SuggestedMiss} */ { url }) => readable(url);

/**
 * Makes a function that adds to missed URLs their suggestions, which come later and are asked for once.
 * @param {OpenSite} site
 */
function suggester(site) {
  /** @type {Map<string, SuggestedMiss['suggestion']>} */
  const known = new Map();
  return (/** @type {Miss[]} */ misses) => {
    const urls = misses.map(({ url }) => url).filter((url) => !known.has(url));
    if (urls.length) {
      const asked = request('POST', '/redirects/suggest', {
        body: { site: site.name, urls },
        timeout: SUGGEST_MS,
      });
      urls.forEach((url, index) =>
        known.set(
          url,
          asked.then(({ items }) => items[index]),
        ),
      );
      asked.catch(() => urls.forEach((url) => known.delete(url)));
    }
    return misses.map((miss) => ({ ...miss, suggestion: Promise.resolve(known.get(miss.url)) }));
  };
}

/** @returns {import('./rules.js').NewRule} */
const ruleFor = (/** @type {OpenSite} */ site, /** @type {Miss} */ miss, /** @type {Candidate} */ page) => ({
  site: site.name,
  match: 'exact',
  from: miss.url,
  to: page.url,
});

const candidateText = (/** @type {Candidate} */ { title, url }) =>
  h('p', {}, h('bdi', {}, title), ' ', urlText(url));

/** Redirects each URL to its best suggestion. */
const acceptAll = (/** @type {OpenSite} */ site, /** @type {SuggestedMiss[]} */ misses) =>
  runBulk(
    {
      verb: 'Redirect',
      done: 'redirected',
      noun: 'URL',
      nameOf,
      async plan(miss) {
        const { candidates: [best] = [], confident } = (await miss.suggestion) ?? {};
        if (!best) throw new LeftAlone('No page resembles it.');
        const rule = ruleFor(site, miss, best);
        const planned = await writeRule(rule, undefined, { dryRun: true });
        const doubt = !confident && h('p', {}, badge('warning', 'Uncertain'));
        return {
          effects: [candidateText(best), doubt, warningList(ruleWarnings(planned))],
          apply: () => writeRule(rule),
        };
      },
    },
    misses,
  );

const dismiss = (/** @type {OpenSite} */ site, /** @type {string | undefined} */ url) =>
  request('DELETE', '/misses', { query: { site: site.name, url } });

const dismissSome = (/** @type {OpenSite} */ site, /** @type {SuggestedMiss[]} */ misses) =>
  runBulk(
    {
      verb: 'Dismiss',
      done: 'dismissed',
      noun: 'URL',
      advice: 'One that is asked for again comes back.',
      nameOf,
      plan: ({ url, count }) => ({
        effects: [h('p', { className: 'hint' }, counted(count, 'request'))],
        apply: () => dismiss(site, url),
      }),
    },
    misses,
  );

async function dismissAll(/** @type {OpenSite} */ site) {
  const effect = 'All of them are forgotten, shown or not. One that is asked for again comes back.';
  if (!(await confirmDialog('Dismiss all missed URLs?', 'Dismiss all', h('p', {}, effect)))) return false;
  await dismiss(site, undefined);
  toast('All missed URLs dismissed.');
}

/**
 * @param {OpenSite} site
 * @param {Listing<SuggestedMiss>} listing
 * @param {SuggestedMiss} miss
 */
function suggestionView(site, listing, miss) {
  const element = h('div', {}, h('p', { className: 'hint' }, 'Looking…'));
  const offer = (/** @type {Candidate} */ page, /** @type {boolean} */ isLikely) => {
    const onclick = listing.change(async () => {
      const saved = await saveRule(ruleFor(site, miss, page));
      if (saved) toast('Redirect added.', saved.warnings);
    });
    const why = h(
      'p',
      { className: 'hint' },
      isLikely && badge('good', 'Likely'),
      ` ${sentence(page.reason)}`,
    );
    const accept = h('button', { ariaLabel: `Accept ${readable(page.url)}`, onclick }, 'Accept');
    return h('div', { className: 'candidate' }, accept, h('div', {}, candidateText(page), why));
  };
  miss.suggestion.then(
    (suggestion) => {
      const [best, ...others] = suggestion?.candidates ?? [];
      fill(
        element,
        best ? offer(best, Boolean(suggestion?.confident)) : h('p', { className: 'hint' }, 'None'),
        others.length > 0 &&
          h(
            'details',
            {},
            h('summary', {}, `${others.length} more`),
            ...others.map((page) => offer(page, false)),
          ),
      );
    },
    (error) => fill(element, h('p', { className: 'hint' }, sentence(messageOf(error)))),
  );
  return element;
}

/** The URLs that visitors asked for in vain, and the pages that they may have meant. */
export function missesScreen(/** @type {OpenSite} */ site, /** @type {URLSearchParams} */ query) {
  const search = searchBox('Search missed URLs');
  const suggested = suggester(site);
  /** @type {SuggestedMiss[]} */
  let shown = [];
  /** @type {Column<SuggestedMiss>[]} */
  const columns = [
    {
      title: 'URL',
      cell: ({ url, lastSeenAt }) =>
        h(
          'div',
          {},
          h('a', { href: siteLink(site, ['tester'], { url }) }, urlText(url)),
          h('p', { className: 'hint' }, 'Last seen ', timestamp(lastSeenAt)),
        ),
    },
    { title: 'Requests', cell: ({ count }) => count.toLocaleString() },
    { title: 'Suggestion', cell: (miss) => suggestionView(site, listing, miss), kind: 'wide' },
    {
      title: 'Actions',
      cell: ({ url }) =>
        h(
          'div',
          { className: 'actions' },
          h('a', { className: 'button', href: siteLink(site, ['redirects'], { from: url }) }, 'Redirect'),
          h('button', { onclick: listing.change(() => dismiss(site, url)) }, 'Dismiss'),
        ),
      kind: 'controls',
    },
  ];
  /** @type {Listing<SuggestedMiss>} */
  const listing = new Listing({
    noun: 'URL',
    keyOf: ({ url }) => url,
    nameOf,
    actions: [
      { label: 'Accept suggestions', run: (misses) => acceptAll(site, misses) },
      { label: 'Dismiss', run: (misses) => dismissSome(site, misses) },
    ],
    draw(selection, resume) {
      const q = search.value.trim();
      const loaded = (shown = /** @type {SuggestedMiss[]} */ ([]));
      const fetchPage = resume(async (after) => {
        const page = await request('GET', '/misses', { query: { site: site.name, q, after } });
        const items = suggested(page.items);
        loaded.push(...items);
        return { ...page, items };
      });
      const empty = q
        ? emptyState('No missed URL matches', 'Try a shorter part of the URL.')
        : emptyState('No missed URLs', 'When a visitor asks for a URL that leads nowhere, it shows up here.');
      return pagedTable([...selection, ...columns], fetchPage, empty);
    },
  });

  async function acceptLikely() {
    const misses = [...shown];
    const suggestions = await Promise.all(misses.map(({ suggestion }) => suggestion));
    const likely = misses.filter((_, index) => suggestions[index]?.confident);
    if (likely.length) await acceptAll(site, likely);
    else toast('None of the suggestions that are shown is marked as likely.');
  }

  return h(
    'div',
    { className: 'stack' },
    pageHeader(
      'Missed URLs',
      'What visitors asked for and did not find, the most requested first.',
      h('button', { onclick: listing.change(() => dismissAll(site)) }, 'Dismiss all'),
      h('button', { className: 'primary', onclick: listing.change(acceptLikely) }, 'Accept the likely ones'),
    ),
    ...listing.start({ q: search }, query, (values) => siteLink(site, ['misses'], values)),
  );
}
