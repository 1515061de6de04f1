import type { Send } from './transport.js';
import type { CallOptions } from './types.js';

/** How to ask the gate. */
export interface GateOptions extends CallOptions {
  /** The visitor's host. If absent, it is that of the URL, if that has one. */
  host?: string;
  /** The application has said 404. A URL that docpath does not know either is counted as a miss. */
  missing?: boolean;
}

/** What the gate says. */
export interface GateAnswer {
  /** 3xx, 410 or 451 is the visitor's answer. 204, or 404 with `missing`, leaves it to the application. */
  status: number;
  location?: string;
  cacheControl?: string;
  /** The public document at the URL. It is not named with `missing`. */
  document?: { id: string; collection: string; locale: string };
}

const VERDICTS = [301, 302, 303, 307, 308, 410, 451];

/** Escapes what a header cannot carry, as a browser would. */
const toAscii = (url: string): string =>
  url.replace(/\p{Surrogate}/gu, '\ufffd').replace(/[^!-~]+/g, encodeURIComponent);

export async function askGate(
  send: Send,
  url: string | URL,
  { host, missing, signal }: GateOptions = {},
): Promise<GateAnswer> {
  const [, ownHost, rest = ''] = /^(?:https?:\/\/([^/?#]*))?([^#]*)/i.exec(toAscii(String(url))) ?? [];
  const forwarded = {
    'x-forwarded-uri': rest.startsWith('/') ? rest : `/${rest}`,
    'x-forwarded-host': host ?? ownHost,
  };
  const { status, headers } = await send.text(
    'get',
    missing ? '/v1/gate/missing' : '/v1/gate',
    { headers: forwarded, redirect: 'manual', signal },
    (status) => status === (missing ? 404 : 204) || VERDICTS.includes(status),
  );
  const [id, collection, locale] = ['id', 'collection', 'locale'].map((name) =>
    headers.get(`docpath-${name}`),
  );
  return {
    status,
    location: headers.get('location') ?? undefined,
    cacheControl: headers.get('cache-control') ?? undefined,
    document: id && collection && locale ? { id, collection, locale } : undefined,
  };
}
