/** @import { BulkAction } from './selection.js' */
/** @import { OpenSite } from './sites.js' */
/** @import { Column } from './table.js' */
/** @import { Redirect } from './types.js' */
import { request } from './api.js';
import { LeftAlone, runBulk } from './bulk.js';
import { fill, h } from './dom.js';
import { attempt, confirmDialog, toast, warningList } from './feedback.js';
import { Listing, searchBox } from './listing.js';
import { badge, counted, emptyState, facts, pageHeader, select, timestamp } from './parts.js';
import { guardLeaving, navigate } from './router.js';
import { downloadRules } from './rule-download.js';
import { ruleForm } from './rule-form.js';
import { moveRule } from './rule-order.js';
import {
  deleteRule,
  isGone,
  readRule,
  ruleLink,
  ruleMarks,
  ruleWarnings,
  sampleUrl,
  saveRule,
  sourceText,
  targetText,
  writeRule,
} from './rules.js';
import { siteLink } from './sites.js';
import { pagedTable } from './table.js';

const ORDERS = [
  ['', 'Newest first'],
  ['createdAt', 'Oldest first'],
  ['-hits', 'Most hits first'],
  ['hits', 'Fewest hits first'],
  ['position', 'Patterns and regexes, in order'],
];

/** @type {Partial<Record<Redirect['leadsTo'], string>>} */
const DEAD_ENDS = { not_found: 'Leads nowhere', draft: 'Leads to a draft', gone: 'Leads to a removed page' };

/** @type {Map<string | undefined, string>} By site, the list with its search, to which an edit returns. */
const listAddresses = new Map();

function sourceView(/** @type {OpenSite} */ site, /** @type {Redirect} */ rule) {
  const url = sampleUrl(rule);
  return h(
    'div',
    {},
    url ? h('a', { href: siteLink(site, ['tester'], { url }) }, sourceText(rule)) : sourceText(rule),
    ...ruleMarks(rule),
    rule.note && h('p', { className: 'hint note', dir: 'auto' }, rule.note),
  );
}

function targetView(/** @type {Redirect} */ rule) {
  const deadEnd = !isGone(rule.status) && DEAD_ENDS[rule.leadsTo];
  return h('span', {}, targetText(rule), ...(deadEnd ? [' ', badge('bad', deadEnd)] : []));
}

async function remove(/** @type {Redirect} */ rule) {
  const effect = h('p', {}, 'Links to ', sourceText(rule), ' may stop working.');
  if (!(await confirmDialog('Remove this redirect?', 'Remove', effect))) return false;
  await deleteRule(rule.id);
  toast('Redirect removed.');
  return true;
}

async function switchOver(/** @type {Redirect} */ { id, enabled }) {
  // Read afresh: a write sends the whole rule, and must not take back a colleague's edit.
  const saved = await saveRule({ ...(await readRule(id)), enabled: !enabled }, id);
  if (saved) toast(`Redirect switched ${saved.enabled ? 'on' : 'off'}.`, saved.enabled ? saved.warnings : []);
}

const summary = (/** @type {Redirect} */ rule) =>
  h('p', {}, '→ ', targetText(rule), ...ruleMarks(rule), ` · ${counted(rule.hits, 'hit')}`);

/**
 * @param {string} verb
 * @param {string} done
 * @param {import('./bulk.js').Bulk<Redirect>['plan']} plan
 * @returns {BulkAction<Redirect>}
 */
const bulkAction = (verb, done, plan) => ({
  label: verb,
  run: (rules) => runBulk({ verb, done, noun: 'redirect', nameOf: ({ from }) => from, plan }, rules),
});

const switchAll = (/** @type {'on' | 'off'} */ state) =>
  bulkAction(`Switch ${state}`, `switched ${state}`, async ({ id }) => {
    const [rule, enabled] = [await readRule(id), state === 'on'];
    if (rule.enabled === enabled) throw new LeftAlone(`It is ${state} already.`);
    const planned = await writeRule({ ...rule, enabled }, id, { dryRun: true });
    return {
      effects: [summary(rule), enabled && warningList(ruleWarnings(planned))],
      apply: async () => writeRule({ ...(await readRule(id)), enabled }, id),
    };
  });

const BULK_ACTIONS = [
  switchAll('on'),
  switchAll('off'),
  bulkAction('Remove', 'removed', (rule) => ({
    effects: [summary(rule)],
    apply: () => deleteRule(rule.id),
  })),
];

/**
 * @param {OpenSite} site
 * @param {Listing<Redirect>} listing
 * @param {boolean} isOrdered Whether the rows are all patterns and regexes, as they are tried.
 * @returns {Column<Redirect>[]}
 */
function ruleColumns(site, listing, isOrdered) {
  const button = (/** @type {string} */ text, /** @type {() => Promise<unknown>} */ action) =>
    h('button', { onclick: listing.change(action) }, text);
  const controls = (/** @type {Redirect} */ rule) =>
    h(
      'div',
      { className: 'actions' },
      isOrdered && button('Earlier', () => moveRule(site, rule.id, 'earlier')),
      isOrdered && button('Later', () => moveRule(site, rule.id, 'later')),
      h('a', { className: 'button', href: ruleLink(site, rule.id) }, 'Edit'),
      button(rule.enabled ? 'Switch off' : 'Switch on', () => switchOver(rule)),
      button('Remove', () => remove(rule)),
    );
  return [
    { title: 'From', cell: (rule) => sourceView(site, rule) },
    { title: 'To', cell: targetView },
    {
      title: 'Status',
      cell: ({ status }) => badge(isGone(status) ? 'warning' : 'neutral', String(status)),
      kind: 'secondary',
    },
    { title: 'Hits', cell: ({ hits }) => hits.toLocaleString() },
    { title: 'Actions', cell: controls, kind: 'controls' },
  ];
}

function listScreen(/** @type {OpenSite} */ site, /** @type {URLSearchParams} */ query) {
  const filters = {
    q: searchBox('Search redirects'),
    sort: Object.assign(select(ORDERS), { ariaLabel: 'Order' }),
  };
  const address = () => siteLink(site, ['redirects'], { q: filters.q.value, sort: filters.sort.value });
  /** @type {Listing<Redirect>} */
  const listing = new Listing({
    noun: 'redirect',
    keyOf: ({ id }) => id,
    nameOf: ({ from }) => from,
    actions: BULK_ACTIONS,
    draw(selection, resume) {
      const [q, sort] = [filters.q.value.trim(), filters.sort.value || '-createdAt'];
      listAddresses.set(site.name, address());
      const empty =
        q || sort === 'position'
          ? emptyState('No redirect matches', 'Try a shorter part of the URL, or another order.')
          : emptyState('No redirects yet', 'Add one above, or upload a file of them.');
      return pagedTable(
        [...selection, ...ruleColumns(site, listing, sort === 'position' && !q)],
        resume((after) => request('GET', '/redirects', { query: { site: site.name, q, sort, after } })),
        empty,
      );
    },
  });

  const adding = h('div');
  /** Each rule gets a new form, so that no option of the last one stays on. */
  function startRule(/** @type {string | undefined} */ from) {
    const { form, focus } = ruleForm(site, { from }, async ({ warnings }) => {
      toast('Redirect added.', warnings);
      startRule(undefined)();
      await listing.refresh();
    });
    fill(adding, form);
    return focus;
  }
  const focus = startRule(query.get('from') ?? undefined);
  if (query.has('from')) requestAnimationFrame(focus);

  const outlet = h('div');
  return h(
    'div',
    { className: 'stack' },
    pageHeader(
      'Redirects',
      'Rules that you add yourself. The former URLs of documents redirect without one.',
      h('a', { className: 'button', href: siteLink(site, ['import'], { kind: 'redirects' }) }, 'Upload'),
      h('button', { onclick: attempt(outlet, () => downloadRules(site)) }, 'Download'),
    ),
    outlet,
    adding,
    ...listing.start(filters, query, address),
  );
}

async function editScreen(/** @type {OpenSite} */ site, /** @type {string} */ id) {
  const rule = await readRule(id);
  const back = listAddresses.get(site.name) ?? siteLink(site, ['redirects']);
  const { form, isEdited } = ruleForm(site, rule, ({ warnings }) => {
    toast('Redirect saved.', warnings);
    navigate(back);
  });
  guardLeaving(isEdited);
  const outlet = h('div');
  const onclick = attempt(outlet, async () => (await remove(rule)) && navigate(back));
  return h(
    'div',
    { className: 'stack' },
    pageHeader(
      'Edit redirect',
      h('span', {}, sourceText(rule), ...ruleMarks(rule)),
      h('a', { className: 'button', href: back }, 'All redirects'),
      h('button', { className: 'danger', onclick }, 'Remove'),
    ),
    outlet,
    form,
    h(
      'section',
      { className: 'card', ariaLabel: 'Use' },
      facts([
        ['Target', targetView(rule)],
        ['Hits', rule.hits.toLocaleString()],
        ['Last hit', rule.lastHitAt && timestamp(rule.lastHitAt)],
        ['Added', timestamp(rule.createdAt)],
      ]),
    ),
  );
}

/**
 * A site's redirect rules, or the one with `id`.
 * @param {OpenSite} site
 * @param {URLSearchParams} query `from` fills in the form.
 * @param {string} [id]
 */
export const redirectsScreen = (site, query, id) => (id ? editScreen(site, id) : listScreen(site, query));
