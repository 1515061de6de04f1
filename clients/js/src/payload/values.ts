import type { FlattenedField, JsonObject, Payload } from 'payload';
import type { components } from '../schema.js';
import type { Data } from '../types.js';
import type { Id } from './rows.js';

/** A field of a docpath collection. */
export type Field = components['schemas']['Field'];

/** Gives docpath's reference to a Payload document, or nothing if docpath is not to link to it. */
export type Link = (collection: string, value: unknown) => Promise<string | undefined>;

const isObject = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null;

/** Whether an editor has left a value out. */
export const isEmpty = (value: unknown): boolean =>
  isObject(value) ? Object.values(value).every(isEmpty) : (value ?? '') === '';

/** The id in a relationship's value, which may be the id or the document. */
export function idOf(value: unknown): Id | undefined {
  const id: unknown = isObject(value) ? value.id : value;
  return typeof id === 'number' || (typeof id === 'string' && id !== '') ? id : undefined;
}

/** The value at a dotted name. */
export const valueAt = (doc: JsonObject, name: string): unknown =>
  name.split('.').reduce<unknown>((value, key) => (isObject(value) ? value[key] : undefined), doc);

/** A row with the values of one locale, and no fallback. Without a locale, it has only those that all share. */
export function inLocale(
  payload: Payload,
  row: JsonObject,
  fields: FlattenedField[],
  locale: string | undefined,
): JsonObject {
  const doc = { ...row };
  for (const field of fields) {
    const value = row[field.name];
    if (!isObject(value)) continue;
    const within = (item: JsonObject, members: FlattenedField[] = []) =>
      inLocale(payload, item, members, locale);
    if (field.localized) {
      doc[field.name] = locale === undefined || isEmpty(value[locale]) ? undefined : value[locale];
    } else if (field.type === 'group' || field.type === 'tab') {
      doc[field.name] = within(value, field.flattenedFields);
    } else if (field.type === 'array' && Array.isArray(value)) {
      doc[field.name] = value.map((item) => within(item, field.flattenedFields));
    } else if (field.type === 'blocks' && Array.isArray(value)) {
      const blocks = (field.blockReferences ?? field.blocks).map((block) =>
        typeof block === 'string' ? payload.blocks[block] : block,
      );
      doc[field.name] = value.map((item) =>
        within(item, blocks.find((block) => block?.slug === item.blockType)?.flattenedFields),
      );
    }
  }
  return doc;
}

/** The values of `fields` in docpath's form. One that does not fit is left as it is, for docpath to refuse. */
export async function toData(fields: Field[], valueOf: (name: string) => unknown, link: Link): Promise<Data> {
  const data: Data = {};
  for (const field of fields) {
    const value = valueOf(field.name);
    const converted = isEmpty(value) ? undefined : await convert(field, value, link);
    if (converted !== undefined) data[field.name] = converted;
  }
  return data;
}

/** How Payload stores every date. */
const INSTANT = /^(?<date>\d{4}-\d\d-\d\d)T(?<time>\d\d:\d\d:\d\d)(\.\d+)?Z$/;

async function convert(field: Field, value: unknown, link: Link): Promise<unknown> {
  const members = (item: JsonObject, fields: Field[] = []) => toData(fields, (name) => item?.[name], link);
  const items: unknown[] = [];
  switch (field.type) {
    case 'date':
    case 'time':
      return INSTANT.exec(String(value))?.groups?.[field.type] ?? value;
    case 'relation':
      if (!Array.isArray(value)) return link(field.collection ?? '', value);
      for (const item of value) items.push(await link(field.collection ?? '', item));
      return items.filter((item) => item !== undefined);
    case 'group':
      return isObject(value) ? members(value, field.fields) : value;
    case 'array':
      if (!Array.isArray(value)) return value;
      for (const item of value) items.push(await members(item, field.fields));
      return items;
    case 'blocks':
      if (!Array.isArray(value)) return value;
      for (const item of value) {
        const block = field.blocks?.find(({ name }) => name === item?.blockType);
        if (block) items.push({ _type: block.name, ...(await members(item, block.fields)) });
      }
      return items;
    default:
      return value;
  }
}
