/** @import { Doc, Saved } from './types.js' */
import { documentRoute, send } from './api.js';

/**
 * One request that changes a document. The same value is rehearsed and then performed.
 * @typedef {object} Write
 * @property {string} method
 * @property {string} route
 * @property {object} [body]
 * @property {string} [etag]
 */

const MAY_BE_RANDOM = ['path_suffixed', 'path_random'];

/**
 * A write to `doc`, which is refused if the document has changed since it was read.
 * @param {Doc} doc
 * @param {string} method
 * @param {string} suffix What follows the document's route.
 * @param {object} [body]
 * @returns {Write}
 */
export const writeTo = (doc, method, suffix, body) => ({
  method,
  route: documentRoute(doc) + suffix,
  body,
  etag: doc.etag,
});

/** Publishes or withdraws a document, or with `locale` releases or withholds that one. */
export const statusWrite = (/** @type {Doc} */ doc, /** @type {string} */ status, locale = '') =>
  writeTo(doc, 'PUT', '/status', { status, locale: locale || undefined });

/**
 * Makes a write. Deleting a document has no answer.
 * @param {Write} write
 * @returns {Promise<Saved | undefined>}
 */
export async function perform({ method, route, ...options }) {
  const response = await send(method, route, options);
  if (response.status === 204) return undefined;
  return { ...(await response.json()), etag: response.headers.get('etag') ?? undefined };
}

/**
 * What a write would do, by the server's dry run. Whatever is random in a path reads "…".
 * @param {Write} write
 * @param {AbortSignal} [signal]
 * @returns {Promise<Saved>}
 */
export async function rehearse({ method, route, ...options }, signal) {
  /** @returns {Promise<Saved>} */
  const dryRun = async () =>
    (await send(method, route, { ...options, signal, query: { dryRun: true } })).json();
  const outcome = await dryRun();
  if (!outcome.warnings.some(({ code }) => MAY_BE_RANDOM.includes(code))) return outcome;
  // Only a second run tells a random suffix from a counted one.
  const random = randomEnd(outcome.path, (await dryRun()).path);
  if (!random) return outcome;
  const hide = (/** @type {string} */ text) => text.replaceAll(random, '…');
  const items = outcome.moves.items.map((move) => ({ ...move, to: move.to && hide(move.to) }));
  return {
    ...outcome,
    path: hide(outcome.path),
    url: hide(outcome.url),
    moves: { ...outcome.moves, items },
    warnings: outcome.warnings.map(({ code, message }) => ({ code, message: hide(message) })),
  };
}

/** The end of `path`, from the first word in which it differs from `other`. */
function randomEnd(/** @type {string} */ path, /** @type {string} */ other) {
  const [words = [], others = []] = [path, other].map((text) => text.split(/(?<=[^a-z0-9])/));
  const first = words.findIndex((word, index) => word !== others[index]);
  return first < 0 ? '' : words.slice(first).join('');
}
