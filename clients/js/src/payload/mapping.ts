import type { JsonObject, Payload, SanitizedCollectionConfig } from 'payload';
import type { components } from '../schema.js';
import type { SyncDocument, SyncLocale } from '../types.js';
import type { CollectionOptions } from './options.js';
import type { Id, Row } from './rows.js';
import { type Field, idOf, inLocale, isEmpty, type Link, toData, valueAt } from './values.js';

type Schemas = components['schemas'];

/** A mapping that cannot work, whatever the documents are. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
}

/** A Payload collection and its docpath collection. It says how a row of one should be in the other. */
export class Mapping {
  /** The Payload field that holds the path, or its last segment. */
  readonly slugField: string | undefined;
  /** The Payload field that holds the parent, if both collections are nested. */
  readonly parentField: string | undefined;
  readonly #target: Schemas['Collection'];
  readonly #defaultLocale: string;
  /** The other locales that both systems have. */
  readonly #translations: string[];

  constructor(
    private readonly payload: Payload,
    readonly source: SanitizedCollectionConfig,
    private readonly options: CollectionOptions,
    site: Schemas['Site'],
  ) {
    const name = options.name ?? source.slug;
    const target = site.items.find((collection) => collection.name === name);
    if (!target) throw new SetupError(`docpath has no collection "${name}" that this token may see`);
    this.#target = target;
    this.slugField = this.#optionalField(options.slugField, 'slug');
    this.parentField = target.nested ? this.#optionalField(options.parentField, 'parent') : undefined;
    this.#checkFields();

    const { locales } = (target.site ? site.sites[target.site] : undefined) ?? site;
    const { localization } = payload.config;
    const codes = localization ? localization.localeCodes : [locales.default];
    if (!codes.includes(locales.default)) {
      throw new SetupError(`Payload lacks "${locales.default}", the default locale of "${name}" in docpath`);
    }
    this.#defaultLocale = locales.default;
    this.#translations = locales.available.filter((code) => code !== locales.default && codes.includes(code));
  }

  /** The docpath collection's name. */
  get name(): string {
    return this.#target.name;
  }

  /** Whether a row is published in any locale. */
  isPublic(row: Row): boolean {
    return [this.#defaultLocale, ...this.#translations].some((code) => this.#isPublished(row, code));
  }

  /** The id of a row's parent. */
  parentOf(row: Row): Id | undefined {
    return this.parentField ? idOf(this.#view(row, this.#defaultLocale)[this.parentField]) : undefined;
  }

  /** A row with the values that a save in `locale` brings. */
  withChanges(row: Row, data: JsonObject, locale: string | undefined): Row {
    const changed = { ...row };
    for (const { name, localized } of this.source.flattenedFields) {
      if (name === 'id' || data[name] === undefined) continue;
      const isOneLocale = localized && locale && locale !== 'all';
      changed[name] = isOneLocale ? { ...row[name], [locale]: data[name] } : data[name];
    }
    return changed;
  }

  /** The Payload field behind a docpath field, unless a function gives its value. */
  sourceOf(field: string): string | undefined {
    const source = this.options.fields?.[field] ?? field;
    return typeof source === 'string' ? source : undefined;
  }

  /** How each locale of a row should be in docpath. */
  async locales(row: Row, link: Link): Promise<NonNullable<SyncDocument['locales']>> {
    const translated = this.#translations.filter((code) => this.#isWrittenIn(row, code));
    // docpath takes the shared values and the path from the default locale, even where that is withheld.
    const standIn = this.#isWrittenIn(row, this.#defaultLocale) ? undefined : translated[0];
    const original = await this.#locale(row, standIn ?? this.#defaultLocale, true, link);
    const locales: Record<string, SyncLocale> = {
      [this.#defaultLocale]: standIn ? { ...original, status: 'draft' } : original,
    };
    for (const code of translated) locales[code] = await this.#locale(row, code, false, link);
    return locales;
  }

  async #locale(row: Row, code: string, isDefault: boolean, link: Link): Promise<SyncLocale> {
    const doc = this.#view(row, code);
    const fields = isDefault ? this.#target.fields : this.#localizedFields();
    const data = await toData(fields, (name) => this.#valueOf(doc, name), link);
    const status = this.#isPublished(row, code) ? 'published' : 'draft';
    const slug = isDefault || this.#target.localizedPaths ? this.#slugOf(doc) : undefined;
    if (slug === undefined) return { data, status };
    const isWholePath = !this.parentField && slug.includes('/');
    return isWholePath ? { data, status, path: slug } : { data, status, slug };
  }

  /** Whether a locale has a value of its own that docpath would get. */
  #isWrittenIn(row: Row, code: string): boolean {
    const valuesIn = (doc: JsonObject) => [
      this.#slugOf(doc),
      ...this.#localizedFields().map(({ name }) => this.#valueOf(doc, name)),
    ];
    const shared = valuesIn(this.#view(row, undefined));
    return valuesIn(this.#view(row, code)).some(
      (value, index) => !isEmpty(value) && JSON.stringify(value) !== JSON.stringify(shared[index]),
    );
  }

  #isPublished(row: Row, code: string): boolean {
    if (!this.source.versions?.drafts) return true;
    return (row._status?.[code] ?? row._status) === 'published';
  }

  #view(row: Row, code: string | undefined): JsonObject {
    return inLocale(this.payload, row, this.source.flattenedFields, code);
  }

  #localizedFields(): Field[] {
    return this.#target.fields.filter((field) => field.localized);
  }

  #slugOf(doc: JsonObject): string | undefined {
    const slug = this.slugField && doc[this.slugField];
    return isEmpty(slug) ? undefined : String(slug);
  }

  #valueOf(doc: JsonObject, field: string): unknown {
    const source = this.options.fields?.[field] ?? field;
    return typeof source === 'string' ? valueAt(doc, source) : source(doc);
  }

  #has(name: string): boolean {
    return name === 'id' || this.source.flattenedFields.some((field) => field.name === name);
  }

  #requireField(name: string): string {
    if (this.#has(name)) return name;
    throw new SetupError(`the Payload collection "${this.source.slug}" has no field "${name}"`);
  }

  #optionalField(chosen: string | false | undefined, usual: string): string | undefined {
    if (chosen === undefined) return this.#has(usual) ? usual : undefined;
    return chosen === false ? undefined : this.#requireField(chosen);
  }

  #checkFields() {
    for (const [name, source] of Object.entries(this.options.fields ?? {})) {
      if (!this.#target.fields.some((field) => field.name === name)) {
        throw new SetupError(`the docpath collection "${this.name}" has no field "${name}"`);
      }
      if (typeof source === 'string') this.#requireField(source.replace(/\..*/, ''));
    }
  }
}
