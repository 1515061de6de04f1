import type { Payload } from 'payload';
import { type Client, createClient } from '../client.js';
import { DocpathError } from '../error.js';
import type { SyncDocument } from '../types.js';
import { nameOf } from './batch.js';
import { Mapping, SetupError } from './mapping.js';
import type { CollectionOptions, PluginOptions } from './options.js';

const TIMEOUT = 10_000;

/** Up to here a sync is quicker than an import, which has no limit but waits for other imports. */
const SMALL = { documents: 1000, bytes: 2_000_000 };

/** The parts of a sync that must fit docpath's configuration. */
const CONFIGURED = /^(collection|locale|data)\b/;

/** One Payload's way to docpath, and what it knows of docpath's collections. */
export class Connection {
  /** The options of each collection, by its slug in Payload. */
  readonly collections: ReadonlyMap<string, CollectionOptions>;
  #client: Client | undefined;
  #mappings: Promise<Mapping[]> | undefined;

  constructor(readonly options: PluginOptions) {
    const { collections } = options;
    this.collections = new Map(
      Array.isArray(collections) ? collections.map((slug) => [slug, {}]) : Object.entries(collections),
    );
    const names = [...this.collections].map(([slug, { name }]) => name ?? slug);
    const twice = names.find((name, index) => names.indexOf(name) !== index);
    if (twice) throw new SetupError(`two Payload collections map to "${twice}", and their ids could clash`);
  }

  get client(): Client {
    const { url, token, fetch, timeout = TIMEOUT } = this.options;
    if (!url) throw new SetupError("the docpath plugin's url is not set");
    return (this.#client ??= createClient({ url, token, fetch, timeout }));
  }

  /** Asks docpath for its collections once, and again after a failure or `forget`. */
  mappings(payload: Payload): Promise<Mapping[]> {
    return (this.#mappings ??= this.#map(payload).catch((error) => {
      this.forget();
      throw error;
    }));
  }

  /** Whether `mappings` needs no further call. */
  get isMapped(): boolean {
    return this.#mappings !== undefined;
  }

  /** Drops what is known of docpath's collections. */
  forget(): void {
    this.#mappings = undefined;
  }

  /** States documents, in one call and one transaction. It gives docpath's warnings. */
  async send(documents: SyncDocument[], dryRun?: true): Promise<string[]> {
    const isSmall =
      documents.length <= SMALL.documents && new Blob([JSON.stringify({ documents })]).size <= SMALL.bytes;
    try {
      if (!isSmall) {
        return (await this.client.import(documents, { dryRun })).warnings.map(({ message }) => message);
      }
      const { items } = await this.client.sync({ documents }, { dryRun });
      return items.flatMap(({ collection, key, warnings }) =>
        warnings.map(({ message }) => `${nameOf({ collection, key })}: ${message}`),
      );
    } catch (error) {
      // The cause may be a change to docpath's configuration.
      if (error instanceof DocpathError && CONFIGURED.test(error.details.field ?? '')) this.forget();
      throw error;
    }
  }

  async #map(payload: Payload): Promise<Mapping[]> {
    const site = await this.client.collections();
    return payload.config.collections.flatMap((source) => {
      const options = this.collections.get(source.slug);
      return options ? new Mapping(payload, source, options, site) : [];
    });
  }
}
