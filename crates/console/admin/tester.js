/** @import { Rule, Site, Verdict } from './types.js' */
import { request } from './api.js';
import { h } from './dom.js';
import { load } from './feedback.js';
import { badge, emptyState, facts, labelled, pageHeader, titleOf, urlInput, urlText } from './parts.js';
import { editorLink, link, remember } from './router.js';

const VERDICTS = /** @type {const} */ ({
  document: ['good', 'Document'],
  redirect: ['warning', 'Redirect'],
  gone: ['bad', 'Gone'],
  not_found: ['bad', 'Not found'],
});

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
  withheld: 'leads to a document that is withheld in this locale.',
  untranslated: 'leads to a document that has no translation in this locale.',
  disabled: 'has a redirect that is switched off.',
  out_of_time: 'has a redirect that is outside its time.',
  unreadable: 'cannot be read as a URL.',
  too_many_steps: 'is one redirect too many.',
  none: 'matches no document, former URL or redirect.',
};

/**
 * @param {Site} site
 * @param {string} url
 * @param {Verdict} verdict
 */
function verdictView(site, url, verdict) {
  const { kind, status, steps } = verdict;
  const { document: doc, alternates } = verdict.kind === 'document' ? verdict : {};
  const [tone, label] = VERDICTS[kind];
  const collection = site.items.find(({ name }) => name === doc?.collection);
  const others = alternates?.map((alternate) => h('li', {}, `${alternate.locale} `, urlText(alternate.url)));
  const reasons = (steps ?? []).map((step) => h('li', {}, urlText(step.url), ` ${REASONS[step.rule]}`));
  return h(
    'section',
    { className: 'card stack', ariaLabel: 'Verdict' },
    h('h2', {}, badge(tone, String(status)), ` ${label}`),
    facts([
      ['Location', verdict.kind === 'redirect' && urlText(verdict.location)],
      [
        'Document',
        doc && h('a', { href: editorLink(doc, doc.locale), dir: 'auto' }, titleOf(collection, doc)),
      ],
      ['Locale', doc?.locale],
      ['Alternates', others && h('ul', { className: 'plain' }, ...others)],
    ]),
    h('h3', {}, 'Why'),
    h('ol', { className: 'steps' }, ...reasons),
    kind === 'not_found' &&
      h('p', {}, h('a', { className: 'button', href: link(['redirects'], { from: url }) }, 'Add a redirect')),
  );
}

/** Shows what a URL resolves to, and by which rules. */
export function testerScreen(/** @type {Site} */ site, /** @type {URLSearchParams} */ query) {
  const input = urlInput({ required: true, placeholder: '/about', value: query.get('url') ?? '' });
  const drafts = h('input', { type: 'checkbox' });
  const intro = emptyState('Try any URL', 'A path or a whole address, as a browser would send it.');
  const result = h('div', { ariaLive: 'polite' }, intro);

  function test() {
    const url = input.value;
    const options = { query: { url, explain: true, status: drafts.checked ? 'any' : undefined } };
    void load(result, async () => verdictView(site, url, await request('GET', '/resolve', options)));
  }

  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    remember(link(['tester'], { url: input.value }));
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
        h('label', { className: 'check' }, drafts, 'Include drafts'),
        h('button', { className: 'primary' }, 'Test'),
      ),
    ),
    result,
  );
}
