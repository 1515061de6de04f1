/** @import { Doc, Problem } from './types.js' */

const TOKEN_KEY = 'docpath-token';

/** The editor's token, which lives as long as the tab. */
export const session = {
  token: () => sessionStorage.getItem(TOKEN_KEY),
  start: (/** @type {string} */ token) => sessionStorage.setItem(TOKEN_KEY, token),
  end: () => sessionStorage.removeItem(TOKEN_KEY),
};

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
 */

/**
 * @param {string} method
 * @param {string} route
 * @param {RequestOptions} options
 */
async function send(method, route, { query = {}, body, etag }) {
  const given = Object.entries(query).flatMap(([key, values]) =>
    [values].flat().flatMap((value) => ((value ?? '') === '' ? [] : [[key, `${value}`]])),
  );
  // `resolve` reads a `+` as a plus, while `%20` is a space on every route.
  const search = String(new URLSearchParams(given)).replaceAll('+', '%20');
  const isFile = body instanceof Blob;
  const response = await fetch(`/v1${route}?${search}`, {
    method,
    cache: 'no-store',
    headers: {
      authorization: `Bearer ${session.token()}`,
      ...(body && { 'content-type': isFile ? 'application/octet-stream' : 'application/json' }),
      ...(etag && { 'if-match': etag }),
    },
    body: isFile ? body : JSON.stringify(body),
  }).catch((cause) => {
    throw new Error('The server could not be reached.', { cause });
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => null);
  throw problem?.code ? new ApiError(problem) : new Error(`The server answered ${response.status}.`);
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
