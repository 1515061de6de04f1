import { type CollectionClient, collectionClient } from './collection.js';
import { askGate, type GateOptions } from './gate.js';
import { walk } from './paging.js';
import { missesClient, redirectsClient } from './redirects.js';
import { serverClient } from './server.js';
import { fetchSitemap, type SitemapOptions } from './sitemap.js';
import { type ClientOptions, createSend } from './transport.js';
import type { Body, CallOptions, Data, LinkRef, Query, SyncDocument, Upload, WriteOptions } from './types.js';

/** A connection to a docpath server. */
export type Client = ReturnType<typeof createClient>;

const isList: (source: unknown) => source is readonly unknown[] = Array.isArray;

/** Makes a client. Nothing is sent until a method is called. */
export function createClient(options: ClientOptions) {
  const send = createSend(options);

  /** One page of the canonical URLs, each with its document's id, key, collection and locale. */
  async function urls({ signal, ...query }: Query<'/v1/urls'> & CallOptions = {}) {
    return (await send('get', '/v1/urls', { query, signal })).body;
  }

  return {
    /** The documents of one collection. `T` describes their `data`, and is not checked. */
    collection: <T = Data>(name: string): CollectionClient<T> => collectionClient<T>(send, name),

    /** Says what to answer for a URL, given as a browser sends it. */
    async resolve(
      url: string | URL,
      { signal, ...query }: Omit<Query<'/v1/resolve'>, 'url'> & CallOptions = {},
    ) {
      return (await send('get', '/v1/resolve', { query: { ...query, url: String(url) }, signal })).body;
    },

    /** Resolves up to 1,000 URLs, in order. */
    async resolveMany(
      urls: readonly string[],
      { signal, include, status }: Omit<Body<'/v1/resolve', 'post'>, 'urls'> & CallOptions = {},
    ) {
      return (await send('post', '/v1/resolve', { body: { urls, include, status }, signal })).body.items;
    },

    /** The URL and title of up to 1,000 documents, in order. One that is not public is null. */
    async links(refs: readonly LinkRef[], { locale, ...call }: CallOptions & { locale?: string } = {}) {
      return (await send('post', '/v1/links', { ...call, body: { refs, locale } })).body.items;
    },

    urls,

    /** Every canonical URL, fetched a page at a time. */
    allUrls: (query: Query<'/v1/urls'> & CallOptions = {}) => walk(urls, query),

    /** The sitemap of a host, or one part of it. */
    sitemap: (call?: SitemapOptions) => fetchSitemap(send, call),

    /** The slug of a text. It says nothing of whether that path is free. */
    async suggestSlug(body: Body<'/v1/slug/suggest', 'post'>, call?: CallOptions) {
      return (await send('post', '/v1/slug/suggest', { ...call, body })).body.slug;
    },

    /** The site's collections and locales. */
    async collections(call?: CallOptions) {
      return (await send('get', '/v1/collections', call)).body;
    },

    /** A page of the change feed. Pass its `next` as `after` to go on. */
    async changes({ signal, ...query }: Query<'/v1/changes'> & CallOptions = {}) {
      return (await send('get', '/v1/changes', { query, signal })).body;
    },

    /** States how up to 1,000 documents should be, under their keys, all or nothing. */
    async sync(body: { documents: readonly SyncDocument[] }, call?: Omit<WriteOptions, 'ifMatch'>) {
      return (await send('post', '/v1/sync', { ...call, body })).body;
    },

    /** Imports a file of documents, or any number of what `sync` takes, all or nothing. */
    async import(
      source: Upload | readonly SyncDocument[],
      { signal, ...query }: Query<'/v1/import', 'post'> & CallOptions = {},
    ) {
      const file = isList(source) ? new Blob(source.map((item) => `${JSON.stringify(item)}\n`)) : source;
      return (await send('post', '/v1/import', { file, query, signal, bulk: true })).body;
    },

    /** Makes a short-lived token for a browser, with no right, collection or time that this one lacks. */
    async createToken(body: Body<'/v1/tokens', 'post'>, call?: CallOptions) {
      return (await send('post', '/v1/tokens', { ...call, body })).body;
    },

    /** Takes back a re-path or an import of redirects, named by the `operation` of its report. */
    async undo(id: string, call?: Omit<WriteOptions, 'ifMatch'>) {
      return (await send('post', '/v1/operations/{id}/undo', { ...call, params: { id }, bulk: true })).body;
    },

    /** Asks the gate about a visitor's URL. It is for servers: a browser hides a redirect from scripts. */
    gate: (url: string | URL, call?: GateOptions) => askGate(send, url, call),

    /** Redirect rules. */
    redirects: redirectsClient(send),

    /** The URLs that visitors asked for in vain. */
    misses: missesClient(send),

    /** The server's own state. */
    server: serverClient(send),
  };
}
