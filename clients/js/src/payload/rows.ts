import type { JsonObject, Payload, PayloadRequest, Where } from 'payload';

/** A document's id in Payload. */
export type Id = string | number;

/** A document as its collection's table has it: in every locale, and without any newer draft. */
export type Row = JsonObject & { id: Id };

/** Ids in one query, well below what a database takes as parameters. */
const BATCH = 500;

/** Reads rows, each once. It goes to the adapter, so no hook or access rule changes what it sees. */
export class Rows {
  readonly #known = new Map<string, Map<string, Row | undefined>>();

  /** With `req`, it sees what that request's transaction has written. */
  constructor(
    private readonly payload: Payload,
    private readonly req?: PayloadRequest,
  ) {}

  /** The row, unless it is deleted or in the trash. */
  async get(collection: string, id: Id): Promise<Row | undefined> {
    await this.load(collection, [id]);
    return this.#of(collection).get(String(id));
  }

  /** Reads many rows at once, ahead of `get`. */
  async load(collection: string, ids: readonly Id[]): Promise<void> {
    const known = this.#of(collection);
    const missing = ids.filter((id) => !known.has(String(id)));
    for (const id of missing) known.set(String(id), undefined);
    for (let start = 0; start < missing.length; start += BATCH) {
      await this.#read(collection, { id: { in: missing.slice(start, start + BATCH) } });
    }
  }

  /** Every row that is not in the trash. */
  async all(collection: string): Promise<Row[]> {
    // The ids come first, in one query: pages by offset would skip a row when another is deleted.
    const { docs } = await this.#find(collection, {}, { id: true });
    const ids = docs.map(({ id }) => id);
    await this.load(collection, ids);
    return ids.flatMap((id) => this.#of(collection).get(String(id)) ?? []);
  }

  #of(collection: string) {
    const known = this.#known.get(collection) ?? new Map<string, Row | undefined>();
    this.#known.set(collection, known);
    return known;
  }

  async #read(collection: string, where: Where) {
    const trash = this.payload.collections[collection]?.config.trash;
    for (const row of (await this.#find(collection, where)).docs) {
      if (!(trash && row.deletedAt)) this.#of(collection).set(String(row.id), row);
    }
  }

  #find(collection: string, where: Where, select?: { id: true }) {
    const everything = { limit: 0, pagination: false, locale: 'all', joins: false, sort: 'id' } as const;
    return this.payload.db.find<Row>({ ...everything, collection, where, select, req: this.req });
  }
}
