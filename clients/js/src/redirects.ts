import { DocpathError } from './error.js';
import type { Send } from './transport.js';
import type { Body, CallOptions, Query, Upload } from './types.js';

const RULES = '/v1/redirects';
const RULE = `${RULES}/{id}` as const;
const MISSES = '/v1/misses';

/** Names a site. Without it, that is the top-level one. */
type SiteOptions = CallOptions & { site?: string };

export function redirectsClient(send: Send) {
  return {
    /** One page of rules, with their `total`. */
    async list({ signal, ...query }: Query<typeof RULES> & CallOptions = {}) {
      return (await send('get', RULES, { query, signal })).body;
    },

    /** The rule with an id. */
    async get(id: string, call?: CallOptions) {
      return (await send('get', RULE, { ...call, params: { id } })).body;
    },

    /** Adds a rule, in place of the enabled, untimed one with the same source. */
    async create(
      body: Body<typeof RULES, 'post'>,
      { signal, ...query }: Query<typeof RULES, 'post'> & CallOptions = {},
    ) {
      return (await send('post', RULES, { body, query, signal })).body;
    },

    /** Replaces a whole rule: a key that is left out takes its default. */
    async update(
      id: string,
      body: Body<typeof RULE, 'put'>,
      { signal, ...query }: Query<typeof RULE, 'put'> & CallOptions = {},
    ) {
      return (await send('put', RULE, { params: { id }, body, query, signal })).body;
    },

    /** Removes a rule. */
    async delete(id: string, call?: CallOptions): Promise<void> {
      await send('delete', RULE, { ...call, params: { id } });
    },

    /** Imports a table of rules, or another server's file, all or nothing. */
    async import(
      file: Upload,
      { signal, ...query }: Query<`${typeof RULES}/import`, 'post'> & CallOptions = {},
    ) {
      return (await send('post', `${RULES}/import`, { file, query, signal, bulk: true })).body;
    },

    /** The rules and former paths as a file, and how many of them its format cannot express. */
    async export({ signal, ...query }: Query<`${typeof RULES}/export`> & CallOptions = {}) {
      const { text, headers } = await send.text('get', `${RULES}/export`, { query, signal, bulk: true });
      return { text, unexpressed: Number(headers.get('docpath-unexpressed')) };
    },

    /** The pages that up to 1,000 old URLs may stand for, in order. It stores nothing. */
    async suggest(urls: readonly string[], { site, ...call }: SiteOptions = {}) {
      return (await send('post', `${RULES}/suggest`, { ...call, body: { urls, site } })).body.items;
    },
  };
}

export function missesClient(send: Send) {
  return {
    /** One page of missed URLs, the most requested first. */
    async list({ signal, ...query }: Query<typeof MISSES> & CallOptions = {}) {
      return (await send('get', MISSES, { query, signal })).body;
    },

    /** Takes one URL off the list. */
    async dismiss(url: string, { site, signal }: SiteOptions = {}): Promise<void> {
      // A request without a URL would empty the whole list.
      if (!url) {
        const detail = 'the URL to dismiss is missing';
        throw new DocpathError({ code: 'ERR_VALIDATION', status: 400, detail, details: { field: 'url' } });
      }
      await send('delete', MISSES, { query: { url, site }, signal });
    },

    /** Empties the list. */
    async dismissAll({ site, signal }: SiteOptions = {}): Promise<void> {
      await send('delete', MISSES, { query: { site }, signal });
    },
  };
}
