import type { Send } from './transport.js';
import type { CallOptions, Query } from './types.js';

/** Which sitemap to fetch. `from` and `to` name a part that the index lists. */
export interface SitemapOptions extends Query<'/sitemap.xml'>, CallOptions {
  /** The host whose URLs it lists. Without it, that is the top-level site. */
  host?: string;
  /** The `etag` of an earlier answer. If nothing has changed since, `xml` is null. */
  ifNoneMatch?: string;
}

export async function fetchSitemap(send: Send, { host, ifNoneMatch, signal, ...query }: SitemapOptions = {}) {
  const { status, headers, text } = await send.text(
    'get',
    '/sitemap.xml',
    { query, headers: { 'x-forwarded-host': host, 'if-none-match': ifNoneMatch }, signal, bulk: true },
    (status) => status === 200 || status === 304,
  );
  return { xml: status === 304 ? null : text, etag: headers.get('etag') ?? undefined };
}
