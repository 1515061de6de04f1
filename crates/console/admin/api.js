/** @import { Doc, Problem, Right, Site } from './types.js' */

const TOKEN_KEY = 'docpath-token';
const TIMEOUT_MS = 20_000;
const FILE_TIMEOUT_MS = 600_000;

/** Whether the server has accepted the token. Only then does a refusal mean that it has ended. */
let isProven = false;
/** @type {() => Promise<boolean>} */
let askForToken = async () => false;
/** @type {Promise<boolean> | undefined} */
let renewal;

/** The editor's token, which lives as long as the tab. */
export const session = {
  token: () => sessionStorage.getItem(TOKEN_KEY),
  start: (/** @type {string} */ token) => sessionStorage.setItem(TOKEN_KEY, token),
  end() {
    isProven = false;
    sessionStorage.removeItem(TOKEN_KEY);
  },
  /** Names what replaces a token that has ended. It answers whether it did. */
  renewWith(/** @type {() => Promise<boolean>} */ ask) {
    askForToken = ask;
  },
};

/**
 * Whether the token has a right, and if a collection is named, has it there.
 * @param {Site} site
 * @param {Right} right
 * @param {string} [collection]
 */
export function may({ token }, right, collection) {
  if (!token) return true;
  return token.can.includes(right) && (!collection || (token.collections?.includes(collection) ?? true));
}

/** A request whose answer did not arrive. If it was a write, it may have happened. */
export class NoAnswer extends Error {}

/** A request that the server refused. */
export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/**
 * The problem inside `error`, if it has the given code.
 * @param {unknown} error
 * @param {string} code
 */
export const problemOf = (error, code) =>
  error instanceof ApiError && error.problem.code === code ? error.problem : undefined;

/**
 * @typedef {object} RequestOptions
 * @property {Record<string, string | string[] | number | boolean | null | undefined>} [query] Empty values are left out.
 * @property {object} [body] Sent as JSON, unless it is a file.
 * @property {string} [etag] The state that a write expects.
 * @property {AbortSignal} [signal]
 * @property {number} [timeout] In milliseconds.
 * @property {string} [token] One to try instead of the session's.
 */

function searchOf(/** @type {RequestOptions['query']} */ query = {}) {
  const given = Object.entries(query).flatMap(([key, values]) =>
    [values].flat().flatMap((value) => ((value ?? '') === '' ? [] : [[key, `${value}`]])),
  );
  // `resolve` reads a `+` as a plus, while `%20` is a space on every route.
  return String(new URLSearchParams(given)).replaceAll('+', '%20');
}

/**
 * One request, with its whole answer read, so that one that stalls halfway times out too.
 * @param {string} method
 * @param {string} route
 * @param {RequestOptions} options
 */
async function exchange(method, route, { query, body, etag, signal, timeout, token }) {
  const isFile = body instanceof Blob;
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), timeout ?? (isFile ? FILE_TIMEOUT_MS : TIMEOUT_MS));
  try {
    const response = await fetch(`/v1${route}?${searchOf(query)}`, {
      method,
      cache: 'no-store',
      headers: {
        authorization: `Bearer ${token ?? session.token()}`,
        ...(body && { 'content-type': isFile ? 'application/octet-stream' : 'application/json' }),
        ...(etag && { 'if-match': etag }),
      },
      body: isFile ? body : JSON.stringify(body),
      signal: AbortSignal.any([late.signal, ...(signal ? [signal] : [])]),
    });
    await response.clone().arrayBuffer();
    return response;
  } catch (cause) {
    signal?.throwIfAborted();
    const text = late.signal.aborted ? 'did not answer in time' : 'could not be reached';
    throw new NoAnswer(`The server ${text}.`, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Calls a route under `/v1`. If the token has ended, it asks for another and calls again.
 * @param {string} method
 * @param {string} route
 * @param {RequestOptions} options
 * @returns {Promise<Response>}
 */
export async function send(method, route, options = {}) {
  const used = session.token();
  const response = await exchange(method, route, options);
  if (response.ok) {
    isProven = true;
    return response;
  }
  if (response.status === 401 && isProven && !options.token) {
    if (used === session.token()) renewal ??= askForToken().finally(() => (renewal = undefined));
    if (await (renewal ?? true)) return send(method, route, options);
  }
  const problem = await response.json().catch(() => null);
  throw problem?.code ? new ApiError(problem) : new NoAnswer(`The server answered ${response.status}.`);
}

/**
 * Calls a route under `/v1` and returns its JSON.
 * @param {string} method
 * @param {string} route
 * @param {RequestOptions} options
 */
export async function request(method, route, options = {}) {
  const response = await send(method, route, options);
  return response.status === 204 ? undefined : response.json();
}

/**
 * Calls a route that answers with one document.
 * @param {string} method
 * @param {string} route
 * @param {RequestOptions} options
 * @returns {Promise<Doc & { etag?: string }>}
 */
export async function requestDocument(method, route, options = {}) {
  const response = await send(method, route, options);
  return { ...(await response.json()), etag: response.headers.get('etag') ?? undefined };
}

/**
 * The route of a collection, or of something under it.
 * @param {string} collection
 * @param {string[]} segments
 */
export const collectionRoute = (collection, ...segments) =>
  `/collections/${[collection, ...segments].map(encodeURIComponent).join('/')}`;

/** @param {{ collection: string, id: string }} doc */
export const documentRoute = ({ collection, id }) => collectionRoute(collection, 'documents', id);
