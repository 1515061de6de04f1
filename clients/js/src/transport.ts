import { checkTimeout, startDeadline } from './deadline.js';
import { DocpathError } from './error.js';
import type { paths } from './schema.js';
import type { Answer, Upload, WriteOptions } from './types.js';

/** How to reach a server. */
export interface ClientOptions {
  /** The server's address, which may end in a path if a proxy mounts it there. */
  url: string | URL;
  /** Needed for everything but published reads. */
  token?: string;
  /** Replaces the global `fetch`, to add caching or retries. */
  fetch?: typeof fetch;
  /** Milliseconds until a request fails with `ERR_UNAVAILABLE`: 30 seconds if absent. `Infinity` waits. */
  timeout?: number;
  /** The same for an import, an export, a re-path, an undo and the sitemap: 10 minutes if absent. */
  bulkTimeout?: number;
}

type Scalar = string | number | boolean | null | undefined;

/** The parts of one request. */
export interface Call extends WriteOptions {
  /** Values for the route's `{placeholders}`. */
  params?: Record<string, string>;
  query?: Record<string, Scalar | readonly Scalar[]>;
  headers?: Record<string, string | undefined>;
  /** Sent as JSON. */
  body?: unknown;
  /** Sent as it is, in place of `body`. */
  file?: Upload;
  redirect?: RequestInit['redirect'];
  /** Its time grows with a file or with the site, so `bulkTimeout` applies. */
  bulk?: boolean;
}

/** The methods that a route has in the OpenAPI document. */
type MethodOf<Route extends keyof paths> = {
  [Method in keyof paths[Route]]-?: paths[Route][Method] extends { responses: unknown } ? Method : never;
}[keyof paths[Route]];

/** Sends requests. A route or method that the OpenAPI document lacks does not compile. */
export interface Send {
  /** For a route that answers with JSON or with nothing. */
  <Route extends keyof paths, Method extends MethodOf<Route> & string>(
    method: Method,
    route: Route,
    call?: Call,
  ): Promise<{ body: Answer<Route, Method>; etag: string | undefined }>;

  /** For any other. A status that `isAnswer` does not accept is a failure. */
  text<Route extends keyof paths>(
    method: MethodOf<Route> & string,
    route: Route,
    call: Call,
    isAnswer?: (status: number) => boolean,
  ): Promise<{ status: number; headers: Headers; text: string }>;
}

/** Whether a URL can carry `segment`. `fetch` would resolve `..` and so reach another route. */
export const isAddressable = (segment: string): boolean => !/^\.{0,2}$|\p{Surrogate}/u.test(segment);

function encodeParameter(name: string, value: string): string {
  const segments = name === 'path' ? value.split('/') : [value];
  if (segments.every(isAddressable)) return segments.map(encodeURIComponent).join('/');
  const detail = `${JSON.stringify(value)} is not a valid ${name}`;
  throw new DocpathError({ code: 'ERR_VALIDATION', status: 400, detail, details: { field: name } });
}

function target(route: string, { params = {}, query = {}, dryRun }: Call): string {
  const search = new URLSearchParams();
  for (const [key, values] of Object.entries({ dryRun, ...query })) {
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

function parse(text: string, status: number) {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw unavailable(`the answer (HTTP ${status}) is not JSON`, status, cause);
  }
}

function contentType(method: string, { file, body }: Call): string | undefined {
  if (file !== undefined) return 'application/octet-stream';
  if (body === undefined) return undefined;
  return method === 'patch' ? 'application/json-patch+json' : 'application/json';
}

const isSuccess = (status: number): boolean => status >= 200 && status < 300;

/** Makes the function through which every request goes. */
export function createSend(options: ClientOptions): Send {
  const { url, token, fetch: customFetch, timeout = 30_000, bulkTimeout = 600_000 } = options;
  const base = new URL(url).href.replace(/\/+$/, '');
  checkTimeout('timeout', timeout);
  checkTimeout('bulkTimeout', bulkTimeout);

  async function exchange(method: string, route: string, call: Call, isAnswer = isSuccess) {
    const address = base + target(route, call);
    const headers = new Headers();
    for (const [name, value] of Object.entries({
      authorization: token && `Bearer ${token}`,
      'if-match': call.ifMatch,
      'content-type': contentType(method, call),
      ...call.headers,
    })) {
      if (value) headers.set(name, value);
    }
    const init = {
      method: method.toUpperCase(),
      headers,
      body: (call.file as RequestInit['body']) ?? JSON.stringify(call.body),
      redirect: call.redirect,
    };

    const limit = call.bulk ? bulkTimeout : timeout;
    const { signal, end } = startDeadline(limit, call.signal);
    let response: Response | undefined;
    let text;
    try {
      response = await (customFetch ?? fetch)(address, { ...init, signal });
      text = await response.text();
    } catch (cause) {
      call.signal?.throwIfAborted();
      if (signal.aborted) throw unavailable(`${base} did not answer within ${limit} ms`, 0, cause);
      throw response
        ? unavailable(`the answer (HTTP ${response.status}) broke off`, response.status, cause)
        : unavailable(`${base} could not be reached`, 0, cause);
    } finally {
      end();
    }
    const { status } = response;
    if (isAnswer(status)) return { status, headers: response.headers, text };
    const problem = parse(text, status);
    throw problem?.code ? new DocpathError(problem) : unavailable(`the answer is HTTP ${status}`, status);
  }

  async function json(method: string, route: string, call: Call = {}) {
    const { status, headers, text } = await exchange(method, route, call);
    return { body: status === 204 ? undefined : parse(text, status), etag: headers.get('etag') ?? undefined };
  }

  return Object.assign(json, { text: exchange });
}
