import type { Field, FieldHook } from 'payload';

const markCopy: FieldHook = ({ value }) =>
  value ? `${value}-copy-${crypto.randomUUID().slice(0, 4)}` : undefined;

/**
 * Makes the slug of a duplicate differ from the original's, whose path is taken. A field that is
 * `unique`, or has a hook for duplicates, sees to that itself.
 */
export function withDistinctCopies(fields: Field[], slugField: string): Field[] {
  return fields.map((field) => {
    if (field.type === 'tabs') {
      const tabs = field.tabs.map((tab) =>
        'name' in tab ? tab : { ...tab, fields: withDistinctCopies(tab.fields, slugField) },
      );
      return { ...field, tabs };
    }
    if (!('name' in field)) return { ...field, fields: withDistinctCopies(field.fields, slugField) };
    if (field.name !== slugField || field.type !== 'text') return field;
    if (field.unique || field.hooks?.beforeDuplicate?.length) return field;
    return { ...field, hooks: { ...field.hooks, beforeDuplicate: [markCopy] } };
  });
}
