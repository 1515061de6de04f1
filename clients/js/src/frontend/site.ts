// What the helpers for the frameworks share, in terms of `Request` and `Response`.
import { createClient } from '../client.js';
import { DocpathError } from '../error.js';
import type { ClientOptions } from '../transport.js';
import type { Change, Verdict } from '../types.js';
import { verifyWebhook } from '../webhook.js';
import { type DocumentPage, type Found, toPage } from './page.js';
import { type Address, type StaticPath, staticPathsBelow } from './urls.js';

/** How a site reaches docpath, and what it does besides. */
export interface FrontendOptions extends Pick<ClientOptions, 'fetch'> {
  /** docpath's address: `http://127.0.0.1:7878` if absent. */
  url?: string | URL;
  /** The webhook's secret, `whsec_…`. Only the webhook needs it. */
  secret?: string;
  /** Milliseconds that a visitor waits for each call to docpath: 5,000 if absent. */
  timeout?: number;
  /** The HTML of a status that the framework has no page for, such as 410 or 503. Without it, the body is a line of text. */
  errorPage?: (status: number) => string;
  /** Gets the changes of each verified delivery. If it throws, docpath delivers them again. */
  onChange?: (changes: Change[]) => unknown;
}

const REASONS: Record<number, string> = {
  404: 'Not Found',
  410: 'Gone',
  451: 'Unavailable For Legal Reasons',
  503: 'Service Unavailable',
};

/** Left alone, a browser keeps a 301 or a 410 for good, and a rename could never be taken back. */
const REVALIDATE = { 'cache-control': 'no-cache' };

const report = (error: unknown) => console.error(`docpath: ${(error as Error).message}`);

/** A real redirect, with the verdict's own status. */
export const redirect = (location: string, status: number): Response =>
  new Response(null, { status, headers: { location, ...REVALIDATE } });

/** One site's use of docpath. */
export type Site = ReturnType<typeof createSite>;

/** Connects to docpath without a token, so that it shows only what is public, from its cache. */
export function createSite(options: FrontendOptions) {
  const { url, fetch, timeout = 5000, secret, errorPage, onChange } = options;
  const connection = { url: url || 'http://127.0.0.1:7878', fetch };
  const client = createClient({ ...connection, timeout, bulkTimeout: 60_000 });
  // No visitor waits for a build, which a short limit would fail on a busy machine.
  const buildClient = createClient(connection);

  /** The answer for a status that the framework has no page for. */
  function refuse(status: number, headers: Record<string, string> = REVALIDATE): Response {
    const type = `text/${errorPage ? 'html' : 'plain'}; charset=utf-8`;
    const body = errorPage?.(status) ?? `${status} ${REASONS[status] ?? ''}\n`;
    return new Response(body, { status, headers: { 'content-type': type, ...headers } });
  }

  /** An outage must not look like a 404, or crawlers would drop the page. */
  function unavailable(error: unknown): Response {
    report(error);
    return refuse(503, { 'cache-control': 'no-store', 'retry-after': '5' });
  }

  return {
    client,
    refuse,
    unavailable,

    /** The verdict for a visitor's URL, with all that a page needs. */
    resolve: (visited: URL, query?: { countMiss: false }): Promise<Verdict> =>
      client.resolve(visited, { include: 'ancestors', ...query }).catch((error) => {
        // A URL too long to ask about is no outage. docpath says the same of one past its own limit.
        if (error instanceof DocpathError && [414, 431].includes(error.status))
          return { kind: 'not_found', status: 404 };
        throw error;
      }),

    /** Counts a URL as missed, after a `resolve` that did not. A failure loses only that count. */
    countMiss: (visited: URL): Promise<unknown> => client.gate(visited, { missing: true }).catch(report),

    /** The page for a visitor. It does without its links if docpath fails after it gave the document. */
    page: <T>(verdict: Found, visited: URL): DocumentPage<T> =>
      toPage(verdict, visited.origin, (refs, locale) =>
        client.links(refs, { locale }).catch((error) => {
          if (error instanceof DocpathError && error.status >= 400 && error.status < 500) throw error;
          report(error);
          return refs.map(() => null);
        }),
      ),

    /** The page for a build, or null. Every failure is thrown, because what is rendered is kept. */
    async staticPage<T>(pageUrl: string, origin?: string): Promise<DocumentPage<T> | null> {
      const resolve = (target: string) => buildClient.resolve(target, { include: 'ancestors' });
      let verdict = await resolve(pageUrl);
      // A route's parameters do not say whether its URL ends in a slash.
      if (verdict.kind === 'redirect' && verdict.location.endsWith('/'))
        verdict = await resolve(`${pageUrl}/`);
      if (verdict.kind !== 'document') return null;
      return toPage(verdict, origin, (refs, locale) => buildClient.links(refs, { locale }));
    },

    /** Every public URL at or below a prefix. */
    async staticPaths(prefix: string): Promise<StaticPath[]> {
      const addresses: Address[] = [];
      for await (const address of buildClient.allUrls({ limit: 1000 })) addresses.push(address);
      return staticPathsBelow(prefix, addresses);
    },

    /** The sitemap of the visitor's host, or the part that the query names. A failure is thrown. */
    async sitemap({ host, searchParams }: URL, ifNoneMatch?: string | null): Promise<Response> {
      const [from, to] = ['from', 'to'].map((key) => searchParams.get(key) ?? undefined);
      try {
        const { xml, etag } = await client.sitemap({ host, from, to, ifNoneMatch: ifNoneMatch ?? undefined });
        const headers = {
          'content-type': 'application/xml; charset=utf-8',
          ...REVALIDATE,
          ...(etag && { etag }),
        };
        return new Response(xml, { status: xml === null ? 304 : 200, headers });
      } catch (error) {
        if (!(error instanceof DocpathError) || error.code !== 'ERR_VALIDATION') throw error;
        return new Response(`${error.message}\n`, { status: 400 });
      }
    },

    /** Answers a delivery of the webhook. `revalidate` runs only for one that docpath signed. */
    async webhook(request: Request, revalidate?: () => void): Promise<Response> {
      let changes;
      try {
        changes = await verifyWebhook(request, secret);
      } catch (error) {
        if (!(error instanceof DocpathError)) throw error;
        return new Response(`${error.message}\n`, { status: error.status });
      }
      revalidate?.();
      await onChange?.(changes);
      return new Response(null, { status: 204 });
    },
  };
}
