import { APIError, type PayloadRequest, ValidationError } from 'payload';
import type { DocpathError } from '../error.js';
import type { Mapping } from './mapping.js';

/** Whether docpath failed to answer, as opposed to saying no. */
export const isOutage = (error: DocpathError): boolean =>
  error.code === 'ERR_UNAVAILABLE' || error.status >= 500;

/** The document that an editor is saving. */
export interface Subject {
  mapping: Mapping;
  key: string;
}

/** Whether docpath refused this document, and not one that was sent with it. */
export const isAbout = ({ details }: DocpathError, { mapping, key }: Subject): boolean =>
  details.key === key && details.collection === mapping.name;

/** Says why docpath refused a save: on a field of `subject`, if one is the cause. */
export function toPayloadError(error: DocpathError, req: PayloadRequest, subject?: Subject): Error {
  if (isOutage(error)) {
    return new APIError('Not saved: docpath, which keeps the URLs, does not answer. Try again soon.', 503);
  }
  if (subject && isAbout(error, subject)) {
    const { mapping } = subject;
    const [path, message] = [fieldOf(error, mapping), explain(error, req, mapping)];
    if (path)
      return new ValidationError({ collection: mapping.source.slug, errors: [{ path, message }] }, req.t);
    return new APIError(`docpath refused: ${message}`, error.status);
  }
  // Payload's admin would take a 401 or a 403 for the editor's own.
  const status = [401, 403].includes(error.status) ? 502 : error.status;
  return new APIError(`docpath refused: ${error.message}`, status);
}

/** A refusal in words for the editor of the document that it is about. */
function explain({ code, details, message }: DocpathError, req: PayloadRequest, mapping: Mapping): string {
  const { path, locale, holderTitle, suggestion } = details;
  const where = req.locale && locale && locale !== req.locale ? ` in the locale ${locale}` : '';
  if (code !== 'ERR_PATH_CONFLICT') return message.replace(/^\S+ key:.*?: /, '') + where;
  const taken = `"${path}" is taken${where}${holderTitle ? ` by "${holderTitle}"` : ''}.`;
  const free = mapping.parentField ? suggestion?.split('/').at(-1) : suggestion;
  return free ? `${taken} "${free}" is free.` : taken;
}

function fieldOf({ code, details: { field = '' } }: DocpathError, mapping: Mapping): string | undefined {
  if (code === 'ERR_PATH_CONFLICT' || field === 'slug' || field === 'path') {
    return mapping.slugField ?? mapping.source.admin.useAsTitle;
  }
  if (field === 'parent') return mapping.parentField;
  const inData = /^data\.([^.[]+)/.exec(field)?.[1];
  return inData && mapping.sourceOf(inData);
}
