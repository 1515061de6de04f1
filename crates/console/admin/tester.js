/** @import { OpenSite } from './sites.js' */
/** @import { Doc, Rule, Schemas, Verdict } from './types.js' */
import { collectionRoute, may, request } from './api.js';
import { h } from './dom.js';
import { load } from './feedback.js';
import { languageName } from './languages.js';
import {
  checkbox,
  emptyState,
  facts,
  labelled,
  pageHeader,
  ticked,
  titleOf,
  urlInput,
  urlText,
} from './parts.js';
import { editorLink, link, remember } from './router.js';
import { readRule, ruleLink, ruleMarks, sourceText, targetText } from './rules.js';
import { collectionsOf, siteLink, wholeUrl } from './sites.js';
import { verdictLabel } from './verdict.js';

/** @typedef {Schemas['Step']} Step */

/** @type {Record<Rule, string>} */
const REASONS = {
  current: 'is the current URL of a document.',
  canonical: 'reaches a document, but is not its canonical URL.',
  manual: 'has a manual redirect.',
  former: 'is a former URL of a document.',
  case: 'differs only in case from the URL of a document or a redirect.',
  pattern: 'matches a pattern.',
  regex: 'matches a regex.',
  prefix: 'falls under a prefix redirect.',
  gone: 'was removed for good.',
  draft: 'leads to a document that is not published.',
  withheld: 'leads to a document that is withheld in this language.',
  untranslated: 'leads to a document that has no translation in this language.',
  disabled: 'has a redirect that is switched off.',
  out_of_time: 'has a redirect that is outside its time.',
  unreadable: 'cannot be read as a URL.',
  too_many_steps: 'redirects in a loop, or too many times.',
  none: 'matches no document, former URL or redirect.',
};

const DELETED = 'leads to a document that has been deleted.';

/** @returns {Promise<Verdict>} */
const resolve = (/** @type {string} */ url, /** @type {{ explain?: boolean, status?: string }} */ options) =>
  request('GET', '/resolve', { query: { url, ...options } });

function documentLink(
  /** @type {OpenSite} */ site,
  /** @type {Doc} */ doc,
  href = editorLink(doc, doc.locale),
) {
  const collection = site.items.find(({ name }) => name === doc.collection);
  return h('a', { href, dir: 'auto' }, titleOf(collection, doc));
}

/**
 * A link to the document at which a URL's way ends, public or not. A step gives only its id.
 * @param {OpenSite} site
 * @param {string} url
 * @param {Step} step
 */
async function findDocument(site, url, step) {
  if (step.rule === 'gone') {
    const rule = step.redirectId && may(site, 'redirects') ? await readRule(step.redirectId) : undefined;
    for (const { name } of collectionsOf(site).filter(({ name }) => may(site, 'delete', name))) {
      const query = { deleted: 'true', q: rule?.to ?? step.url };
      /** @type {{ items: Doc[] }} */
      const { items } = await request('GET', collectionRoute(name, 'documents'), {
        query: { ...query, status: 'any' },
      });
      const doc = items.find(({ id }) => id === step.documentId);
      if (doc) return documentLink(site, doc, link(['collections', name], query));
    }
    return null;
  }
  let verdict = await resolve(url, { status: 'any' });
  if (verdict.kind === 'redirect') {
    const { location } = verdict;
    verdict = await resolve(URL.canParse(location, url) ? new URL(location, url).href : location, {
      status: 'any',
    });
  }
  return verdict.kind === 'document' && verdict.document.id === step.documentId
    ? documentLink(site, verdict.document)
    : null;
}

/** One URL on the way, with the rule that has answered it. */
async function stepView(/** @type {OpenSite} */ site, /** @type {Step} */ step) {
  const { url, rule, redirectId, documentId } = step;
  const named = redirectId && may(site, 'redirects') && (await readRule(redirectId));
  return h(
    'li',
    {},
    urlText(url),
    ` ${rule === 'gone' && documentId ? DELETED : REASONS[rule]}`,
    named &&
      h(
        'p',
        {},
        'The rule: ',
        h(
          'a',
          { href: ruleLink({ ...site, name: named.site ?? undefined }, named.id) },
          sourceText(named),
          ' → ',
          targetText(named),
        ),
        ...ruleMarks(named),
      ),
  );
}

/**
 * @param {OpenSite} site
 * @param {string} url
 * @param {boolean} withDrafts
 */
async function verdictView(site, url, withDrafts) {
  const whole = wholeUrl(site, url);
  const verdict = await resolve(whole, { explain: true, status: withDrafts ? 'any' : undefined });
  const { document: doc, alternates } = verdict.kind === 'document' ? verdict : {};
  const steps = verdict.steps ?? [];
  const reached = steps.findLast(({ documentId }) => documentId);
  const [found, ...reasons] = await Promise.all([
    doc ? documentLink(site, doc) : reached && findDocument(site, whole, reached),
    ...steps.map((step) => stepView(site, step)),
  ]);
  const others = alternates?.map(({ locale, url }) => h('li', {}, urlText(url), ` ${languageName(locale)}`));
  const addRedirect = h(
    'a',
    { className: 'button', href: siteLink(site, ['redirects'], { from: url }) },
    'Add a redirect',
  );
  return h(
    'section',
    { className: 'card stack', ariaLabel: 'Verdict' },
    h('h2', {}, verdictLabel(verdict)),
    facts([
      ['Location', verdict.kind === 'redirect' && urlText(verdict.location)],
      ['Document', found],
      ['Language', doc && languageName(doc.locale)],
      ['Alternates', others && h('ul', { className: 'plain' }, ...others)],
    ]),
    h('h3', {}, 'Why'),
    h('ol', { className: 'steps' }, ...reasons),
    steps[0]?.rule === 'none' && may(site, 'redirects') && h('p', {}, addRedirect),
  );
}

/** Shows what a URL resolves to, and by which rules. */
export function testerScreen(/** @type {OpenSite} */ site, /** @type {URLSearchParams} */ query) {
  const input = urlInput({ required: true, placeholder: '/about', value: query.get('url') ?? '' });
  const drafts = checkbox(query.has('drafts'));
  const intro = emptyState('Try any URL', 'A path or a whole address, as a browser would send it.');
  const result = h('div', { ariaLive: 'polite' }, intro);

  function test() {
    const [url, withDrafts] = [input.value.trim(), drafts.checked];
    void load(result, async () => (url ? verdictView(site, url, withDrafts) : intro));
  }

  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    remember(siteLink(site, ['tester'], { url: input.value, drafts: drafts.checked ? 'true' : null }));
    test();
  };
  if (input.value) test();
  return h(
    'div',
    { className: 'stack' },
    pageHeader('URL tester', 'See what a visitor gets for a URL, and why.'),
    h(
      'form',
      { className: 'card stack', onsubmit },
      labelled('URL', input),
      h(
        'div',
        { className: 'actions spread' },
        ticked('Include drafts', drafts),
        h('button', { className: 'primary' }, 'Test'),
      ),
    ),
    result,
  );
}
