import { type CollectionClient, collectionClient } from './collection.js';
import { type ClientOptions, createSend } from './transport.js';
import type { Body, CallOptions, Data, Query } from './types.js';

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

    /** Manual redirects. */
    redirects: {
      async list({ signal, ...query }: Query<'/v1/redirects'> & CallOptions = {}) {
        return (await send('get', '/v1/redirects', { query, signal })).body;
      },
      async create(body: Body<'/v1/redirects', 'post'>, call?: CallOptions) {
        return (await send('post', '/v1/redirects', { ...call, body })).body;
      },
      async delete(id: string, call?: CallOptions): Promise<void> {
        await send('delete', '/v1/redirects/{id}', { ...call, params: { id } });
      },
    },
  };
}
