import { DocpathError } from './error.js';
import type { paths } from './schema.js';
import type { Answer, WriteOptions } from './types.js';

/** How to reach a server. */
export interface ClientOptions {
  /** The server's address, which may end in a path if a proxy mounts it there. */
  url: string | URL;
  /** Needed for everything but published reads. */
  token?: string;
  /** Replaces the global `fetch`, to add caching, retries or a timeout. */
  fetch?: typeof fetch;
}

type Scalar = string | number | boolean | null | undefined;

/** The parts of one request. */
export interface Call extends WriteOptions {
  /** Values for the route's `{placeholders}`. */
  params?: Record<string, string>;
  query?: Record<string, Scalar | readonly Scalar[]>;
  body?: unknown;
}

/** The methods that a route has in the OpenAPI document. */
type MethodOf<Route extends keyof paths> = {
  [Method in keyof paths[Route]]-?: paths[Route][Method] extends { responses: unknown } ? Method : never;
}[keyof paths[Route]];

/** Sends a request. A route or method that the OpenAPI document lacks does not compile. */
export type Send = <Route extends keyof paths, Method extends MethodOf<Route> & string>(
  method: Method,
  route: Route,
  call?: Call,
) => Promise<{ body: Answer<Route, Method>; etag: string | undefined }>;

/** Whether a URL can carry `segment`. `fetch` would resolve `..` and so reach another route. */
export const isAddressable = (segment: string): boolean => !/^\.{0,2}$|\p{Surrogate}/u.test(segment);

function encodeParameter(name: string, value: string): string {
  const segments = name === 'path' ? value.split('/') : [value];
  if (segments.every(isAddressable)) return segments.map(encodeURIComponent).join('/');
  const detail = `${JSON.stringify(value)} is not a valid ${name}`;
  throw new DocpathError({ code: 'ERR_VALIDATION', status: 400, detail, details: { field: name } });
}

function target(route: string, { params = {}, query = {} }: Call): string {
  const search = new URLSearchParams();
  for (const [key, values] of Object.entries(query)) {
    for (const value of [values].flat()) if (value !== undefined) search.append(key, String(value));
  }
  const path = route.replace(/\{(\w+)\}/g, (_, name: string) => encodeParameter(name, params[name] ?? ''));
  // `resolve` reads a `+` as a plus, while `%20` is a space on every route.
  const queryString = search.toString().replaceAll('+', '%20');
  return queryString ? `${path}?${queryString}` : path;
}

function unavailable(detail: string, status: number, cause?: unknown): DocpathError {
  return new DocpathError({ code: 'ERR_UNAVAILABLE', status, detail, details: {} }, { cause });
}

/** Makes the function through which every request goes. */
export function createSend({ url, token, fetch: customFetch }: ClientOptions): Send {
  const base = new URL(url).href.replace(/\/+$/, '');
  return async (method, route, call = {}) => {
    const address = base + target(route, call);
    const headers = new Headers();
    if (token) headers.set('authorization', `Bearer ${token}`);
    if (call.ifMatch) headers.set('if-match', call.ifMatch);
    if (call.body !== undefined) {
      headers.set('content-type', method === 'patch' ? 'application/json-patch+json' : 'application/json');
    }
    const init = {
      method: method.toUpperCase(),
      headers,
      body: JSON.stringify(call.body),
      signal: call.signal,
    };

    let response: Response | undefined;
    let body;
    try {
      response = await (customFetch ?? fetch)(address, init);
      body = response.status === 204 ? undefined : await response.json();
    } catch (cause) {
      call.signal?.throwIfAborted();
      throw response
        ? unavailable(`the answer (HTTP ${response.status}) is not JSON`, response.status, cause)
        : unavailable(`${base} could not be reached`, 0, cause);
    }
    if (response.ok) return { body, etag: response.headers.get('etag') ?? undefined };
    throw body?.code
      ? new DocpathError(body)
      : unavailable(`the answer is HTTP ${response.status}`, response.status);
  };
}
