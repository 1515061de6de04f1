import type {
  CollectionAfterChangeHook,
  CollectionAfterOperationHook,
  CollectionBeforeOperationHook,
  CollectionConfig,
  JsonObject,
  PayloadRequest,
  SanitizedCollectionConfig,
} from 'payload';
import type { Connection } from './connection.js';
import type { Id } from './rows.js';
import { check, type Intent, tell, type Written } from './saves.js';

/** What is under way in one request. */
interface Progress {
  /** How many `afterChange` hooks are running. An operation that one of them starts is part of a larger save. */
  runningHooks: number;
  /** What docpath has yet to be told of. */
  written: Written[];
  /** Whether the operation that has just begun is to be tried on docpath. */
  isCheckDue: boolean;
}

/** The arguments of an operation that matter here. */
interface Arguments {
  id?: Id;
  where?: unknown;
  draft?: boolean;
  data?: JsonObject;
}

const CHECKED = ['create', 'update', 'delete'];
const WRITING = [...CHECKED, 'updateByID', 'deleteByID', 'restoreVersion'];

/** Whether an operation leaves the public as it is, by Payload's rule. */
function savesDraft(collection: SanitizedCollectionConfig, operation: string, { draft, data }: Arguments) {
  if (!draft || !collection.versions?.drafts || operation.startsWith('delete')) return false;
  return operation === 'create' || data?._status !== 'published';
}

/** The ids in the result of an operation. A document that failed in a bulk may still have been written. */
function idsIn(result: JsonObject, isBulk: boolean): Id[] {
  return (isBulk ? [...result.docs, ...result.errors] : [result]).map(({ id }) => id);
}

/**
 * Makes the function that adds the plugin's hooks to a collection's own.
 *
 * docpath is told in `afterOperation`, the last hook before the commit. nested-docs saves a new page again,
 * and every descendant of a changed one, from `afterChange`, and swallows their errors. So those operations
 * only note what they wrote, and the one that set them off tells docpath of all at once.
 */
export function createHooks(connection: Connection) {
  const requests = new WeakMap<PayloadRequest, Progress>();

  function progressOf(req: PayloadRequest): Progress {
    const progress = requests.get(req) ?? { runningHooks: 0, written: [], isCheckDue: false };
    requests.set(req, progress);
    return progress;
  }

  const begin: CollectionBeforeOperationHook = ({ args, collection, operation, req }) => {
    if (!CHECKED.includes(operation)) return;
    const progress = progressOf(req);
    const given = args as Arguments;
    progress.isCheckDue =
      progress.runningHooks === 0 && !given.where && !savesDraft(collection, operation, given);
  };

  async function checkIfDue(req: PayloadRequest, intent: Intent) {
    const progress = progressOf(req);
    if (!progress.isCheckDue) return;
    progress.isCheckDue = false;
    await check(connection, req, intent);
  }

  const counted =
    (hook: CollectionAfterChangeHook): CollectionAfterChangeHook =>
    async (args) => {
      const progress = progressOf(args.req);
      progress.runningHooks += 1;
      try {
        return await hook(args);
      } finally {
        progress.runningHooks -= 1;
      }
    };

  const end: CollectionAfterOperationHook = async ({ args, collection, operation, req, result }) => {
    if (!WRITING.includes(operation)) return result;
    const progress = progressOf(req);
    const given = args as Arguments;
    const isBulk = operation === 'update' || operation === 'delete';
    const ids = savesDraft(collection, operation, given) ? [] : idsIn(result as JsonObject, isBulk);
    const own = ids.map((id) => ({ slug: collection.slug, id, isNew: operation === 'create' }));
    for (const document of own) progress.written.push(document);
    if (progress.runningHooks === 0 && progress.written.length > 0) {
      await tell(connection, req, progress.written.splice(0), isBulk ? undefined : own[0]);
    }
    return result;
  };

  return ({ slug, upload, hooks = {} }: CollectionConfig): CollectionConfig['hooks'] => ({
    ...hooks,
    beforeOperation: [...(hooks.beforeOperation ?? []), begin],
    beforeChange: [
      ...(hooks.beforeChange ?? []),
      async ({ data, operation, originalDoc, req }) => {
        await checkIfDue(req, { slug, id: operation === 'create' ? undefined : originalDoc.id, data });
        return data;
      },
    ],
    beforeDelete: [...(hooks.beforeDelete ?? []), ({ id, req }) => checkIfDue(req, { slug, id })],
    // A bulk update of uploads gives each document a request of its own, which no `afterOperation` sees.
    afterChange: upload ? hooks.afterChange : hooks.afterChange?.map(counted),
    // It comes first, as another hook may give the result another shape.
    afterOperation: [end, ...(hooks.afterOperation ?? [])],
  });
}
