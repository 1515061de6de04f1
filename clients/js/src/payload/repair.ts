import type { Payload } from 'payload';
import { DocpathError } from '../error.js';
import type { Note, SyncDocument } from '../types.js';
import { Batch, nameOf, nextVersion } from './batch.js';
import type { Connection } from './connection.js';
import { type Mapping, SetupError } from './mapping.js';
import { type Row, Rows } from './rows.js';

/** What `repair` takes. */
export interface RepairOptions {
  /** Gives the report or the refusal, and changes nothing. */
  dryRun?: boolean;
}

/** What a repair did to the documents in docpath. */
export interface RepairReport {
  created: number;
  updated: number;
  unchanged: number;
  deleted: number;
  /** docpath's warnings, each with the collection and id that it is about. */
  warnings: string[];
}

/** Whether docpath has a document. */
type Has = (mapping: Mapping, row: Row) => Promise<boolean>;

/** A key that stands for no document. Deleting it names a collection that has nothing else to send. */
const NO_DOCUMENT = '(none)';

/**
 * Makes docpath agree with Payload, in one transaction: it adds what is missing, corrects what differs,
 * and deletes the documents with a key that Payload lacks. Editors may go on saving meanwhile.
 */
export async function repair(payload: Payload, { dryRun }: RepairOptions = {}): Promise<RepairReport> {
  const connection: Connection | undefined = payload.config.custom?.docpath;
  if (!connection) throw new SetupError("docpathPlugin is not among this Payload's plugins");
  connection.forget();
  const mappings = await connection.mappings(payload);
  const has = lookUpKeys(connection);

  const { documents, version } = await snapshot(payload, mappings, has);
  const empty = mappings.filter(({ name }) => !documents.some(({ collection }) => collection === name));
  const lines = [...documents, ...empty.map(({ name }) => deletion(name, NO_DOCUMENT, version))];
  const report = await connection.client.import(lines, { prune: true, dryRun }).catch((error) => {
    throw error instanceof DocpathError ? withDocumentsNamed(error, lines) : error;
  });

  if (!dryRun) {
    // The import has pruned what was created since Payload was read, and undone what was not yet committed.
    const sent = new Set(documents.map(nameOf));
    const wasSent: Has = async ({ name }, { id }) => sent.has(nameOf({ collection: name, key: String(id) }));
    const since = changes(documents, await snapshot(payload, mappings, wasSent));
    if (since.length > 0) await connection.send(since);
  }
  const { created, updated, unchanged, deleted = 0 } = report;
  return {
    created,
    updated,
    unchanged,
    deleted,
    warnings: report.warnings.map((note) => named(note, lines)),
  };
}

/**
 * All that docpath should have. The version is the time before the first read: higher than that of any
 * save that was rolled back, and lower than that of a save that the reads may have missed.
 */
async function snapshot(payload: Payload, mappings: Mapping[], has: Has) {
  const version = nextVersion();
  const rows = new Rows(payload);
  const batch = new Batch(mappings, rows);
  for (const mapping of mappings) {
    for (const row of await rows.all(mapping.source.slug)) {
      if (mapping.isPublic(row) || (await has(mapping, row))) batch.add(mapping, row.id, row);
    }
  }
  return { version, documents: await batch.documents(version, version) };
}

/** Payload cannot say whether a draft was ever public, so a collection that has one is looked up in docpath. */
function lookUpKeys({ client }: Connection): Has {
  const keys = new Map<string, Set<string | null | undefined>>();
  return async ({ name }, { id }) => {
    if (!keys.has(name)) {
      const found = new Set<string | null | undefined>();
      for await (const { key } of client.collection(name).findAll({ status: 'any', limit: 1000 }))
        found.add(key);
      keys.set(name, found);
    }
    return keys.get(name)?.has(String(id)) ?? false;
  };
}

const deletion = (collection: string, key: string, sourceVersion: number): SyncDocument => ({
  collection,
  key,
  sourceVersion,
  deleted: true,
});

/** What takes docpath from one snapshot to a later one. */
function changes(before: SyncDocument[], after: { documents: SyncDocument[]; version: number }) {
  const content = (document: SyncDocument | undefined) =>
    JSON.stringify([document?.parent, document?.locales]);
  const earlier = new Map(before.map((document) => [nameOf(document), document]));
  const changed = after.documents.filter((now) => content(now) !== content(earlier.get(nameOf(now))));
  for (const document of after.documents) earlier.delete(nameOf(document));
  const gone = [...earlier.values()].map(({ collection, key }) => deletion(collection, key, after.version));
  return [...changed, ...gone];
}

/** A note's message, with the document in place of a line that nobody can see. */
function named({ line, message }: Note, lines: SyncDocument[]): string {
  const document = lines[line - 1];
  return document && !message.startsWith(nameOf(document)) ? `${nameOf(document)}: ${message}` : message;
}

function withDocumentsNamed(error: DocpathError, lines: SyncDocument[]): DocpathError {
  if (error.errors.length === 0) return error;
  const { code, status, details, errors } = error;
  const detail = ['docpath refused, and changed nothing:', ...errors.map((note) => named(note, lines))];
  return new DocpathError({ code, status, details, errors, detail: detail.join('\n') }, { cause: error });
}
