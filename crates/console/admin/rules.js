// Redirect rules, as several screens show and store them.
/** @import { OpenSite } from './sites.js' */
/** @import { Redirect, Schemas } from './types.js' */
import { ApiError, problemOf, request } from './api.js';
import { h } from './dom.js';
import { confirmDialog, sentence } from './feedback.js';
import { badge, labelOf, pathText, urlText } from './parts.js';
import { siteLink } from './sites.js';

/** @typedef {Schemas['NewRedirect']} NewRule */
/** @typedef {Schemas['SavedRedirect']} SavedRule */

/** @type {Record<string, string>} The server words these for a program, or in the past tense. */
const WARNINGS = {
  redirect_displaced: 'It takes the place of another rule with the same source.',
  looks_like_pattern:
    'This is matched as it is written. If it is a pattern or a regex, choose that under Match.',
};

export const isGone = (/** @type {number} */ status) => status === 410 || status === 451;

export const isLiteral = (/** @type {NewRule} */ { match }) => match !== 'pattern' && match !== 'regex';

const ruleRoute = (/** @type {string} */ id) => `/redirects/${encodeURIComponent(id)}`;

export const ruleLink = (/** @type {OpenSite} */ site, /** @type {string} */ id) =>
  siteLink(site, ['redirects', id]);

/** A URL that a rule takes. A pattern or a regex names none. */
export function sampleUrl(/** @type {NewRule} */ rule) {
  const { from, host } = rule;
  if (!isLiteral(rule)) return undefined;
  return host && from.startsWith('/') ? `https://${host.replace('*', 'www')}${from}` : from;
}

/** A rule's source. The escapes of a pattern or a regex are not to be decoded. */
export const sourceText = (/** @type {Redirect} */ rule) => (isLiteral(rule) ? urlText : pathText)(rule.from);

export const targetText = (/** @type {Redirect} */ { to, status }) =>
  to ? urlText(to) : isGone(status) ? 'Gone' : 'A document without a URL';

/** The marks that tell a rule from another for the same text, each after a space. */
export const ruleMarks = (/** @type {Redirect} */ { match, host, enabled, startsAt, endsAt, hiddenBy }) =>
  [
    match !== 'exact' && badge('neutral', labelOf(match)),
    host && badge('neutral', host),
    (startsAt || endsAt) && badge('neutral', 'Timed'),
    !enabled && badge('warning', 'Off'),
    hiddenBy && badge('warning', 'Hidden by a document'),
  ].flatMap((mark) => (mark ? [' ', mark] : []));

export const ruleWarnings = (/** @type {SavedRule} */ { warnings }) =>
  warnings.map(({ code, message }) => ({ code, message: sentence(WARNINGS[code] ?? message) }));

/** The server names a rule that is not there by its id, which says nothing to the user. */
function reworded(/** @type {unknown} */ error) {
  const problem = problemOf(error, 'ERR_NOT_FOUND');
  return Promise.reject(
    problem ? new ApiError({ ...problem, detail: 'This redirect has been removed.' }) : error,
  );
}

/**
 * Adds a rule, or with an `id` replaces that one.
 * @param {NewRule} body
 * @param {string} [id]
 * @param {{ dryRun?: boolean, try?: string }} [query]
 * @returns {Promise<SavedRule>}
 */
export const writeRule = (body, id, query) =>
  id
    ? request('PUT', ruleRoute(id), { body, query }).catch(reworded)
    : request('POST', '/redirects', { body, query });

/** @returns {Promise<Redirect>} */
export const readRule = (/** @type {string} */ id) => request('GET', ruleRoute(id)).catch(reworded);

export const deleteRule = (/** @type {string} */ id) => request('DELETE', ruleRoute(id)).catch(reworded);

/**
 * Stores a rule, but asks first if it would replace another. Gives nothing if the user says no.
 * @param {NewRule} rule
 * @param {string} [id]
 */
export async function saveRule(rule, id) {
  const displaces = (/** @type {{ code: string }} */ { code }) => code === 'redirect_displaced';
  const planned = await writeRule(rule, id, { dryRun: true });
  if (planned.warnings.some(displaces)) {
    // A new rule inherits the id of the one that it replaces.
    const old = id ? undefined : await readRule(planned.id);
    const agreed = await confirmDialog(
      'Replace the existing redirect?',
      'Replace',
      h('p', {}, sourceText(planned), ' has a redirect already.'),
      old && h('p', {}, 'Now: ', targetText(old), ` (${old.status})`),
      h('p', {}, 'Afterwards: ', targetText(planned), ` (${planned.status})`),
    );
    if (!agreed) return undefined;
  }
  const saved = await writeRule(rule, id);
  return { ...saved, warnings: ruleWarnings(saved).filter((warning) => !displaces(warning)) };
}
