export { type Client, createClient } from './client.js';
export type { CollectionClient } from './collection.js';
export { DocpathError } from './error.js';
export type { GateAnswer, GateOptions } from './gate.js';
export type { components, paths } from './schema.js';
export type { SitemapOptions } from './sitemap.js';
export type { ClientOptions } from './transport.js';
export type {
  CallOptions,
  Change,
  Data,
  Document,
  Documents,
  Effects,
  ErrorCode,
  FindOptions,
  LinkRef,
  LinkTarget,
  Note,
  Page,
  PatchOperation,
  Redirect,
  Saved,
  SyncAnswer,
  SyncDocument,
  SyncLocale,
  Upload,
  Verdict,
  WriteOptions,
} from './types.js';
export { verifyWebhook } from './webhook.js';
