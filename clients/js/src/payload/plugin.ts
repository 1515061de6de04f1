import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CollectionConfig, Config, Payload, Plugin } from 'payload';
import { Connection } from './connection.js';
import { withDistinctCopies } from './duplicates.js';
import { createHooks } from './hooks.js';
import { SetupError } from './mapping.js';
import type { PluginOptions } from './options.js';

/** After other plugins, wherever it is listed, so that it sees their hooks and collections. */
const ORDER = 1000;

/** Keeps Payload collections in step with docpath, and adds the command `payload docpath:sync`. */
export function docpathPlugin(options: PluginOptions): Plugin {
  return Object.assign((config: Config) => extend(config, new Connection(options)), { order: ORDER });
}

function extend(config: Config, connection: Connection): Config {
  const { collections = [] } = config;
  for (const slug of connection.collections.keys()) {
    if (!collections.some((collection) => collection.slug === slug)) {
      throw new SetupError(`the docpath plugin names "${slug}", which is not a collection of Payload`);
    }
  }
  const hooksFor = createHooks(connection);

  function keepInStep(collection: CollectionConfig): CollectionConfig {
    const options = connection.collections.get(collection.slug);
    if (!options) return collection;
    const { slugField = 'slug' } = options;
    const fields = slugField ? withDistinctCopies(collection.fields, slugField) : collection.fields;
    return { ...collection, fields, hooks: hooksFor(collection) };
  }

  // Not `new URL(…, import.meta.url)`, which Next.js would bundle as an asset.
  const scriptPath = join(dirname(fileURLToPath(import.meta.url)), 'command.js');
  return {
    ...config,
    collections: collections.map(keepInStep),
    bin: [...(config.bin ?? []), { key: 'docpath:sync', scriptPath }],
    custom: { ...config.custom, docpath: connection },
    async onInit(payload: Payload) {
      // Payload starts without docpath, and the first save asks again.
      await connection.mappings(payload).catch((error) => payload.logger.error(`docpath: ${error.message}`));
      await config.onInit?.(payload);
    },
  };
}
