import type { JsonObject, PayloadRequest } from 'payload';
import { DocpathError } from '../error.js';
import { Batch, nextVersion } from './batch.js';
import type { Connection } from './connection.js';
import type { Mapping } from './mapping.js';
import { isAbout, isOutage, type Subject, toPayloadError } from './refusal.js';
import { type Id, type Row, Rows } from './rows.js';
import { isEmpty } from './values.js';

/** A document that an operation has written. */
export interface Written {
  /** Its collection's slug in Payload. */
  slug: string;
  id: Id;
  isNew: boolean;
}

/** A change that is about to be made to one document. */
export interface Intent {
  slug: string;
  /** Absent for a new document. */
  id: Id | undefined;
  /** Absent for a delete. */
  data?: JsonObject;
}

/**
 * Tells docpath how the written documents are, as the request's transaction sees them. A refusal is
 * thrown, which makes Payload roll that transaction back.
 */
export async function tell(
  connection: Connection,
  req: PayloadRequest,
  written: readonly Written[],
  edited: Written | undefined,
): Promise<void> {
  const rows = new Rows(req.payload, req);
  let subject: Subject | undefined;
  try {
    const mappings = await connection.mappings(req.payload);
    const batch = new Batch(mappings, rows);
    for (const mapping of mappings) {
      const { slug } = mapping.source;
      if (edited?.slug === slug) subject = { mapping, key: String(edited.id) };
      const own = written.filter((document) => document.slug === slug);
      const created = new Set(own.filter(({ isNew }) => isNew).map(({ id }) => String(id)));
      const ids = own.map(({ id }) => id);
      await rows.load(slug, ids);
      for (const id of ids) {
        const row = await rows.get(slug, id);
        // A new draft would hold a path, or be given one from half a title, that it may never use.
        if (!created.has(String(id)) || (row && mapping.isPublic(row))) batch.add(mapping, id, row);
      }
    }
    const documents = await batch.documents(nextVersion());
    if (documents.length === 0) return;
    for (const warning of await connection.send(documents)) req.payload.logger.warn(`docpath: ${warning}`);
  } catch (error) {
    if (!(error instanceof DocpathError)) throw error;
    if (!mayGoOn(connection, req, error)) throw toPayloadError(error, req, subject);
  }
}

/**
 * Tries a change on docpath before Payload makes it, so that a taken path or a delete of a parent is
 * refused before any `afterChange` hook runs, and also where there is no transaction to roll back.
 */
export async function check(connection: Connection, req: PayloadRequest, intent: Intent): Promise<void> {
  // Reading the collections is the first of such a save's two calls.
  if (!connection.isMapped && req.transactionID) return;
  const rows = new Rows(req.payload, req);
  let subject: Subject | undefined;
  try {
    const mappings = await connection.mappings(req.payload);
    const mapping = mappings.find(({ source }) => source.slug === intent.slug);
    if (!mapping) return;
    const { id = `new-${crypto.randomUUID()}`, data } = intent;
    const before = intent.id === undefined ? undefined : await rows.get(intent.slug, id);
    const isRemoved = !data || (mapping.source.trash && data.deletedAt);
    const after = isRemoved
      ? undefined
      : mapping.withChanges(before ?? { id }, data, req.locale ?? undefined);
    if (!(await isWorthChecking(mapping, req, before, after))) return;

    subject = { mapping, key: String(id) };
    const batch = new Batch(mappings, rows);
    batch.add(mapping, id, after);
    await connection.send(await batch.documents(nextVersion()), true);
  } catch (error) {
    if (!(error instanceof DocpathError)) throw error;
    // Field hooks have yet to run and may mend anything else, so that is left to the real call.
    const isFinal = isOutage(error)
      ? !mayGoOn(connection, req, error)
      : subject && isAbout(error, subject) && error.status === 409;
    if (isFinal) throw toPayloadError(error, req, subject);
  }
}

async function isWorthChecking(
  mapping: Mapping,
  req: PayloadRequest,
  before: Row | undefined,
  after: Row | undefined,
): Promise<boolean> {
  if (!(await req.transactionID)) return true;
  if (!after) return true;
  const { slugField } = mapping;
  // A field hook may still fill in an empty slug.
  if (slugField && isEmpty(after[slugField])) return false;
  if (!before || !mapping.isPublic(before)) return true;
  const address = (row: Row) => JSON.stringify([slugField && row[slugField], mapping.parentOf(row)]);
  return address(before) !== address(after);
}

/** Logs an outage, and says whether the save is to be kept in spite of `error`. */
function mayGoOn({ options }: Connection, { payload }: PayloadRequest, error: DocpathError): boolean {
  if (!isOutage(error)) return false;
  const isKept = options.whenDown === 'save';
  const advice = isKept ? ' The save is kept: run `payload docpath:sync` when docpath is back.' : '';
  payload.logger.error(`docpath: ${error.message}.${advice}`);
  return isKept;
}
