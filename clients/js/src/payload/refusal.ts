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
  details.key === key && (details.collection ?? mapping.name) === mapping.name;

/** Says why docpath refused a save: on a field of `subject`, if one is the cause. */
export function toPayloadError(error: DocpathError, req: PayloadRequest, subject?: Subject): Error {
  if (isOutage(error)) {
    return new APIError('Not saved: docpath, which keeps the URLs, does not answer. Try again soon.', 503);
  }
  const { code, details } = error;
  const own = subject && isAbout(error, subject) ? subject.mapping : undefined;
  const message = explain(error, req, own);
  const path = own && fieldOf(error, own);
  if (path) return new ValidationError({ collection: own.source.slug, errors: [{ path, message }] }, req.t);
  // Payload's admin takes a 401 or a 403 for the editor's own.
  const status = ['ERR_UNAUTHENTICATED', 'ERR_FORBIDDEN'].includes(code) ? 502 : error.status;
  const where = own || details.key === undefined ? '' : ` document ${details.key}`;
  return new APIError(`docpath refused${where}: ${message}`, status);
}

function explain(error: DocpathError, req: PayloadRequest, mapping: Mapping | undefined): string {
  if (error.code === 'ERR_HAS_CHILDREN') return 'It has children. Move or delete them first.';
  const { path, locale, holderTitle, suggestion } = error.details;
  if (error.code !== 'ERR_PATH_CONFLICT' || path === undefined) {
    return error.errors[0]?.message ?? error.message;
  }
  const where = req.locale && locale && locale !== req.locale ? ` in the locale ${locale}` : '';
  const taken = `"${path}" is taken${where}${holderTitle ? ` by "${holderTitle}"` : ''}.`;
  const free = mapping?.parentField ? suggestion?.split('/').at(-1) : suggestion;
  return free ? `${taken} "${free}" is free.` : taken;
}

function fieldOf({ code, details }: DocpathError, mapping: Mapping): string | undefined {
  const address = mapping.slugField ?? mapping.source.admin.useAsTitle;
  if (code === 'ERR_PATH_CONFLICT') return address;
  if (code !== 'ERR_VALIDATION') return undefined;
  const field = details.field ?? '';
  const inData = /(?:^|\.)data\.([^.[]+)/.exec(field)?.[1];
  if (inData) return mapping.sourceOf(inData);
  if (/(^|\.)parent$/.test(field)) return mapping.parentField;
  return /(^|\.)(slug|path)$/.test(field) ? address : undefined;
}
