import { DocpathError } from './error.js';
import type { Change } from './types.js';

/** How far a delivery's time may be from this clock. An older one could be a replay. */
const TOLERANCE_SECONDS = 5 * 60;
/** A body is held in memory before its sender is known. docpath sends 1 MB at most. */
const MOST_BYTES = 2 * 1024 * 1024;

const unauthenticated = (detail: string) =>
  new DocpathError({ code: 'ERR_UNAUTHENTICATED', status: 401, detail, details: {} });

function decodeBase64(text: string) {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return new Uint8Array();
  }
}

function importKey(secret: string | undefined): Promise<CryptoKey> {
  if (!secret) throw new TypeError("the webhook's secret is not set");
  const bytes = decodeBase64(secret.trim().replace(/^whsec_/, ''));
  if (bytes.length === 0) throw new TypeError("the webhook's secret must be one whsec_ followed by base64");
  return crypto.subtle.importKey('raw', bytes, { name: 'HMAC', hash: 'SHA-256' }, false, ['verify']);
}

async function readBody({ body }: Request): Promise<Blob> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size <= MOST_BYTES) return controller.enqueue(chunk);
      const detail = `a delivery may have ${MOST_BYTES} bytes at most`;
      throw new DocpathError({ code: 'ERR_TOO_LARGE', status: 413, detail, details: {} });
    },
  });
  return new Response(body?.pipeThrough(limit)).blob();
}

/**
 * Checks the Standard Webhooks signature of a delivery, and returns its changes. A request that
 * docpath did not sign with `secret` in the last five minutes is `ERR_UNAUTHENTICATED`.
 */
export async function verifyWebhook(request: Request, secret: string | undefined): Promise<Change[]> {
  const key = await importKey(secret);
  const [id, timestamp, signatures] = ['id', 'timestamp', 'signature'].map((name) =>
    request.headers.get(`webhook-${name}`),
  );
  if (!id || !timestamp || !signatures) throw unauthenticated('the request is not signed');
  const isRecent = Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS;
  if (!isRecent) throw unauthenticated('the signature was not made within five minutes of this clock');

  const body = await readBody(request);
  const signed = await new Blob([`${id}.${timestamp}.`, body]).arrayBuffer();
  // A sender signs with two secrets while one replaces the other. More would only cost time.
  const candidates = signatures.split(' ').filter((signature) => signature.startsWith('v1,'));
  for (const signature of candidates.slice(0, 4)) {
    if (await crypto.subtle.verify('HMAC', key, decodeBase64(signature.slice(3)), signed)) {
      const { type, data } = JSON.parse(await body.text());
      return type === 'docpath.changes' ? data.changes : [];
    }
  }
  throw unauthenticated('the signature does not match');
}
