export { type Client, createClient } from './client.js';
export type { CollectionClient } from './collection.js';
export { DocpathError } from './error.js';
export type { components, paths } from './schema.js';
export type { ClientOptions } from './transport.js';
export type {
  CallOptions,
  Data,
  Document,
  ErrorCode,
  FindOptions,
  Page,
  PatchOperation,
  Saved,
  Verdict,
  WriteOptions,
} from './types.js';
