export type { CollectionOptions, FieldSource, PluginOptions } from './options.js';
export { docpathPlugin } from './plugin.js';
export { repair, type RepairOptions, type RepairReport } from './repair.js';
