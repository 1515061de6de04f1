import { DocpathError } from './error.js';
import { walk } from './paging.js';
import { type Call, isAddressable, type Send } from './transport.js';
import type {
  Body,
  CallOptions,
  Document,
  Documents,
  Effects,
  FindOptions,
  PatchOperation,
  Query,
  Saved,
  WithData,
  WriteOptions,
} from './types.js';

const COLLECTION = '/v1/collections/{collection}';
const DOCUMENTS = `${COLLECTION}/documents` as const;
const DOCUMENT = `${DOCUMENTS}/{id}` as const;
const BY_PATH = `${COLLECTION}/by-path/{path}` as const;

/** The documents of one collection. */
export type CollectionClient<T> = ReturnType<typeof collectionClient<T>>;

export function collectionClient<T>(send: Send, collection: string) {
  const at = (id: string, call?: Call): Call => ({ ...call, params: { collection, id } });
  const here = (call: Call): Call => ({ ...call, params: { collection } });
  const toDocument = ({ body, etag }: { body: Document; etag?: string }) =>
    ({ ...body, etag }) as Document<T>;
  const toSaved = (answer: { body: Saved; etag?: string }) => toDocument(answer) as Saved<T>;

  /** One page of documents, in path order unless `sort` says otherwise. */
  async function find({ signal, ...query }: FindOptions = {}): Promise<Documents<T>> {
    // An empty list cannot be written in a query, and leaving it out would match everything.
    const matchesNothing = Object.entries(query).some(
      ([key, value]) => key.endsWith('path_in') && Array.isArray(value) && value.length === 0,
    );
    if (matchesNothing) return { items: [], next: null, ...(query.count && { total: 0 }) };
    return (await send('get', DOCUMENTS, here({ query, signal }))).body as Documents<T>;
  }

  /** Says which URLs deleting a document would change. */
  function remove(id: string, call: WriteOptions & { dryRun: true }): Promise<Effects>;
  /** Deletes a document, and frees its path. */
  function remove(id: string, call?: WriteOptions): Promise<void>;
  async function remove(id: string, call?: WriteOptions): Promise<Effects | void> {
    return (await send('delete', DOCUMENT, at(id, call))).body;
  }

  return {
    find,
    delete: remove,

    /** Every matching document, fetched a page at a time. */
    findAll: (options: FindOptions = {}) => walk(find, options),

    /** The document at a path, given decoded as in `köln/dom`, or null. */
    async findByPath(path: string, { signal, ...query }: Query<typeof BY_PATH> & CallOptions = {}) {
      if (!path.split('/').every(isAddressable)) return null;
      try {
        return toDocument(await send('get', BY_PATH, { params: { collection, path }, query, signal }));
      } catch (error) {
        if (error instanceof DocpathError && error.code === 'ERR_NOT_FOUND') return null;
        throw error;
      }
    },

    /** The document with an id. */
    async get(id: string, { signal, ...query }: Query<typeof DOCUMENT> & CallOptions = {}) {
      return toDocument(await send('get', DOCUMENT, at(id, { query, signal })));
    },

    /** Creates a document: a draft, unless `status` says otherwise. */
    async create(body: WithData<Body<typeof DOCUMENTS, 'post'>, T>, call?: Omit<WriteOptions, 'ifMatch'>) {
      return toSaved(await send('post', DOCUMENTS, here({ ...call, body })));
    },

    /** Saves a new version. `data` replaces the values of one locale. */
    async update(id: string, body: WithData<Body<typeof DOCUMENT, 'put'>, Partial<T>>, call?: WriteOptions) {
      return toSaved(await send('put', DOCUMENT, at(id, { ...call, body })));
    },

    /** Applies RFC 6902 operations to `data`, as a new draft version. */
    async patch(
      id: string,
      body: PatchOperation[],
      { locale, ...call }: WriteOptions & { locale?: string } = {},
    ) {
      return toSaved(await send('patch', DOCUMENT, at(id, { ...call, query: { locale }, body })));
    },

    /** Changes the path at once, with no new version. */
    async setPath(id: string, body: Body<`${typeof DOCUMENT}/path`, 'put'>, call?: WriteOptions) {
      return toSaved(await send('put', `${DOCUMENT}/path`, at(id, { ...call, body })));
    },

    /** Publishes the latest version, or withdraws the document. With `locale`, releases or withholds that one. */
    async setStatus(
      id: string,
      status: Document['status'],
      { locale, ...call }: WriteOptions & { locale?: string } = {},
    ) {
      return toSaved(await send('put', `${DOCUMENT}/status`, at(id, { ...call, body: { status, locale } })));
    },

    /** Saves an earlier version's data as a new draft version. */
    async restore(id: string, version: number, call?: WriteOptions) {
      return toSaved(await send('post', `${DOCUMENT}/restore`, at(id, { ...call, body: { version } })));
    },

    /** Makes a draft copy at a free path. */
    async duplicate(id: string, call?: WriteOptions) {
      return toSaved(await send('post', `${DOCUMENT}/duplicate`, at(id, call)));
    },

    /** Removes one locale's values and its own path, at once. */
    async deleteTranslation(id: string, locale: string, call?: WriteOptions) {
      const params = { collection, id, locale };
      return toSaved(await send('delete', `${DOCUMENT}/translations/{locale}`, { ...call, params }));
    },

    /** Brings a deleted document back, at `path` if its own has been taken. */
    async undelete(id: string, { path, ...call }: WriteOptions & { path?: string } = {}) {
      return toSaved(await send('post', `${DOCUMENT}/undelete`, at(id, { ...call, body: { path } })));
    },

    /** A document's versions, oldest first. */
    async versions(
      id: string,
      { signal, ...query }: Query<`${typeof DOCUMENT}/versions`> & CallOptions = {},
    ) {
      return (await send('get', `${DOCUMENT}/versions`, at(id, { query, signal }))).body;
    },

    /** A document's changes, oldest first. */
    async history(id: string, { signal, ...query }: Query<`${typeof DOCUMENT}/history`> & CallOptions = {}) {
      return (await send('get', `${DOCUMENT}/history`, at(id, { query, signal }))).body;
    },

    /** Gives every document the path that the present pattern derives, with redirects. */
    async repath({ signal, ...query }: Query<`${typeof COLLECTION}/repath`, 'post'> & CallOptions = {}) {
      return (await send('post', `${COLLECTION}/repath`, here({ query, signal, bulk: true }))).body;
    },

    /** The path that a save would give, and whether it is free. */
    async previewPath(
      body: WithData<Body<`${typeof COLLECTION}/path-preview`, 'post'>, Partial<T>>,
      call?: CallOptions,
    ) {
      return (await send('post', `${COLLECTION}/path-preview`, here({ ...call, body }))).body;
    },
  };
}
