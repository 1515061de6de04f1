import { type CollectionClient, collectionClient } from './collection.js';
import { askGate, type GateOptions } from './gate.js';
import { missesClient, redirectsClient } from './redirects.js';
import { type ClientOptions, createSend } from './transport.js';
import type { Body, CallOptions, Data, Query, Upload, WriteOptions } from './types.js';

/** A connection to a docpath server. */
export type Client = ReturnType<typeof createClient>;

/** Makes a client. Nothing is sent until a method is called. */
export function createClient(options: ClientOptions) {
  const send = createSend(options);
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
    async resolveMany(urls: readonly string[], call?: CallOptions) {
      return (await send('post', '/v1/resolve', { ...call, body: { urls } })).body.items;
    },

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

    /** Imports a file of documents, all or nothing. */
    async import(file: Upload, { signal, ...query }: Query<'/v1/import', 'post'> & CallOptions = {}) {
      return (await send('post', '/v1/import', { file, query, signal })).body;
    },

    /** Takes back a re-path or an import of redirects, named by the `operation` of its report. */
    async undo(id: string, call?: Omit<WriteOptions, 'ifMatch'>) {
      return (await send('post', '/v1/operations/{id}/undo', { ...call, params: { id } })).body;
    },

    /** Asks the gate about a visitor's URL. It is for servers: a browser hides a redirect from scripts. */
    gate: (url: string | URL, call?: GateOptions) => askGate(send, url, call),

    /** Redirect rules. */
    redirects: redirectsClient(send),

    /** The URLs that visitors asked for in vain. */
    misses: missesClient(send),
  };
}
