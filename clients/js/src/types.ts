import type { components, paths } from './schema.js';

type Schemas = components['schemas'];
type Json<Message> = Message extends { content: { 'application/json': infer Content } } ? Content : undefined;
type Operation<Route extends keyof paths, Method> = paths[Route][Method & keyof paths[Route]];

/** The query parameters of a route. */
export type Query<Route extends keyof paths, Method = 'get'> =
  Operation<Route, Method> extends { parameters: { query?: infer Parameters } }
    ? NonNullable<Parameters>
    : never;

/** The JSON that a route takes. */
export type Body<Route extends keyof paths, Method> =
  Operation<Route, Method> extends { requestBody?: infer Request } ? Json<NonNullable<Request>> : never;

/** The JSON that a route answers with when it succeeds. */
export type Answer<Route extends keyof paths, Method> =
  Operation<Route, Method> extends { responses: infer Responses }
    ? Json<Responses[keyof Responses & (200 | 201 | 204)]>
    : never;

/** A document's fields, by name. */
export type Data = Record<string, unknown>;

/** `Shape`, with its `data` described by `T`. */
export type WithData<Shape, T> = { [Key in keyof Shape]: Key extends 'data' ? T : Shape[Key] };

/** A document whose `data` is described by `T`. */
export type Document<T = Data> = WithData<Schemas['Document'], T> & {
  /** For `ifMatch`. It is set when the document was read or written alone. */
  etag?: string;
};

/** A document as a write returns it. */
export type Saved<T = Data> = Document<T> & Pick<Schemas['Saved'], 'warnings' | 'moves'>;

/** What deleting a document would do. */
export type Effects = Schemas['Effects'];

/** One page of a list. Pass `next` as `after` for the following one; it is null at the end. */
export interface Page<Item> {
  items: Item[];
  next: string | null;
}

/** One page of documents. It has `total` if `count` asked for that. */
export type Documents<T = Data> = Page<Document<T>> & { total?: number };

/** What to answer for a URL. Its `kind` says which other members it has. */
export type Verdict = Schemas['Resolution'];
/** The body of a failed request. */
export type Problem = Schemas['Problem'];
/** The kinds of failure. */
export type ErrorCode = Schemas['Code'];
/** An entry of the change feed, or of a webhook's delivery. */
export type Change = Schemas['Change'];
/** A document to link to. Its `id` may be `key:42`. */
export type LinkRef = Body<'/v1/links', 'post'>['refs'][number];
/** The URL and title of a public document. */
export type LinkTarget = NonNullable<Answer<'/v1/links', 'post'>['items'][number]>;
/** A redirect rule. */
export type Redirect = Schemas['Redirect'];
/** An error or a warning in a report. */
export type Note = Schemas['Note'];
/** A file to import. Its format is recognised by its content. */
export type Upload = string | Blob | ArrayBuffer | Uint8Array;
/** An RFC 6902 operation. */
export type PatchOperation = Schemas['PatchOperation'];

/** How a document should be, under its id in another system. */
export type SyncDocument = Schemas['SyncDocument'];
/** One locale of such a document. */
export type SyncLocale = Schemas['SyncLocale'];
/** What a sync did to each document, in the order given. */
export type SyncAnswer = Schemas['SyncAnswer'];

/** What every method takes. */
export interface CallOptions {
  signal?: AbortSignal;
}

/** What every write to a document takes. */
export interface WriteOptions extends CallOptions {
  /** A document's `etag`. The write fails with `ERR_STALE` if the document has changed since. */
  ifMatch?: string;
  /** Gives the answer or the refusal of the real write, and stores nothing. */
  dryRun?: boolean;
}

type ListQuery = Query<'/v1/collections/{collection}/documents'>;

/** Filters and paging. A filter goes through a relation when it is written as `'category.path'`. */
export type FindOptions = CallOptions &
  Omit<ListQuery, 'parent'> & {
    /** Lists the children of this id, or the roots if it is null. */
    parent?: string | null;
  } & {
    [Filter in keyof ListQuery & `path${string}` as `${string}.${Filter}`]?: ListQuery[Filter];
  };
