import type { JsonObject } from 'payload';
import type { ClientOptions } from '../transport.js';

/** A Payload field's name, dotted if it is in a group, or a function of the document in one locale. */
export type FieldSource = string | ((doc: JsonObject) => unknown);

/** How one Payload collection maps to docpath. */
export interface CollectionOptions {
  /** The docpath collection. By default it has the Payload collection's slug. */
  name?: string;
  /** The text field in which editors write the path: `slug`, if there is one. `false` lets docpath derive it. */
  slugField?: string | false;
  /** The relationship to the parent: `parent`, if there is one. */
  parentField?: string | false;
  /** By docpath field, where its value comes from if not from the Payload field of the same name. */
  fields?: Record<string, FieldSource>;
}

/** What `docpathPlugin` takes. */
export interface PluginOptions extends Pick<ClientOptions, 'token' | 'fetch'> {
  /** The docpath server. It is first needed when Payload starts, so a build can go without. */
  url: ClientOptions['url'] | undefined;
  /** The Payload collections to keep in step: their slugs, or options by slug. */
  collections: readonly string[] | Record<string, CollectionOptions>;
  /** Whether a save that docpath cannot be told of fails, which is the default, or is kept and logged. */
  whenDown?: 'refuse' | 'save';
  /** How long a save waits for each answer, in milliseconds. The default is 10,000. */
  timeout?: number;
}
