import type { SyncDocument } from '../types.js';
import type { Mapping } from './mapping.js';
import type { Id, Row, Rows } from './rows.js';
import { idOf, type Link } from './values.js';

/** Lower than the version of any save, so that it changes only a document that docpath lacks. */
export const IF_MISSING = 1;

let lastVersion = 0;

/**
 * The present time, and higher with each call. A row's `updatedAt` would not do: a rollback takes it
 * back, and docpath would then ignore the repair.
 */
export function nextVersion(): number {
  lastVersion = Math.max(Date.now(), lastVersion + 1);
  return lastVersion;
}

/** A document's name across collections, as docpath's messages have it. */
export const nameOf = ({ collection, key }: Pick<SyncDocument, 'collection' | 'key'>): string =>
  `${collection} key:${key}`;

/** Gathers what one call tells docpath. */
export class Batch {
  readonly #entries = new Map<string, { mapping: Mapping; key: string; row: Row | undefined }>();

  constructor(
    private readonly mappings: readonly Mapping[],
    private readonly rows: Rows,
  ) {}

  /** Adds a document. Without a row, it is deleted. */
  add(mapping: Mapping, id: Id, row: Row | undefined): void {
    const key = String(id);
    this.#entries.set(nameOf({ collection: mapping.name, key }), { mapping, key, row });
  }

  /** The documents that were added, and after them their other ancestors, which docpath may lack. */
  async documents(version: number, ancestorVersion = IF_MISSING): Promise<SyncDocument[]> {
    const added = this.#entries.size;
    const documents: SyncDocument[] = [];
    // A map's iterator also visits the entries that `#parent` adds on the way.
    for (const { mapping, key, row } of this.#entries.values()) {
      const sourceVersion = documents.length < added ? version : ancestorVersion;
      const named = { collection: mapping.name, key, sourceVersion };
      if (row) {
        const place = mapping.parentField ? { parent: await this.#parent(mapping, row) } : {};
        documents.push({ ...named, ...place, locales: await mapping.locales(row, this.#link) });
      } else {
        documents.push({ ...named, deleted: true });
      }
    }
    return documents;
  }

  /** A parent that Payload has lost makes a root, as it does in the breadcrumbs of nested-docs. */
  async #parent(mapping: Mapping, row: Row): Promise<string | null> {
    const id = mapping.parentOf(row);
    if (id === undefined) return null;
    if (!this.#entries.has(nameOf({ collection: mapping.name, key: String(id) }))) {
      const parent = await this.rows.get(mapping.source.slug, id);
      if (!parent) return null;
      this.add(mapping, id, parent);
    }
    return `key:${id}`;
  }

  /** Only a public document is sure to be in docpath. */
  readonly #link: Link = async (collection, value) => {
    const mapping = this.mappings.find(({ name }) => name === collection);
    if (!mapping) return undefined;
    const { relationTo, value: target } = Object(value);
    if (relationTo !== undefined && relationTo !== mapping.source.slug) return undefined;
    const id = idOf(relationTo === undefined ? value : target);
    const row = id === undefined ? undefined : await this.rows.get(mapping.source.slug, id);
    return row && mapping.isPublic(row) ? `key:${id}` : undefined;
  };
}
