// Only the proxy can send a real 301 or 410, so it resolves. This carries its verdict on to the page.
//
// A header would be too small for a document, and a visitor could forge one. So the header names an
// entry in this process's memory. A page that runs in another process finds none, and resolves again.
import type { Verdict } from '../types.js';

const HEADER = 'x-docpath-visit';
const MOST_ENTRIES = 1000;
const LIFETIME_MS = 10_000;

type Entries = Map<string, { verdict: Promise<Verdict>; expiresAt: number }>;

// Next bundles this module once for the proxy and once for the pages.
const shared = globalThis as Record<symbol, Entries | undefined>;
const entries: Entries = (shared[Symbol.for('docpath.next.handover')] ??= new Map());

function keep(key: string, verdict: Promise<Verdict>): Promise<Verdict> {
  const now = Date.now();
  for (const [oldest, { expiresAt }] of entries) {
    if (expiresAt > now && entries.size < MOST_ENTRIES) break;
    entries.delete(oldest);
  }
  entries.delete(key);
  entries.set(key, { verdict, expiresAt: now + LIFETIME_MS });
  return verdict;
}

/** The headers that the page gets. Without a `visit`, they say that docpath has no part in the request. */
export function handOver(incoming: Headers, visit?: { visited: URL; verdict: Promise<Verdict> }): Headers {
  const headers = new Headers(incoming);
  const key = visit ? `${crypto.randomUUID()} ${visit.visited.href}` : 'none';
  headers.set(HEADER, key);
  if (visit) keep(key, visit.verdict);
  return headers;
}

/** Whether the proxy has seen this request. */
export const hasPassedProxy = (headers: Pick<Headers, 'has'>): boolean => headers.has(HEADER);

/** What the proxy handed over, however often the layouts and the page of one request ask for it. */
export function takeOver(headers: Pick<Headers, 'get'>, resolve: (visited: URL) => Promise<Verdict>) {
  const key = headers.get(HEADER) ?? '';
  const [, url = ''] = key.split(' ');
  if (!URL.canParse(url)) return undefined;
  const visited = new URL(url);
  const entry = entries.get(key);
  return {
    visited,
    verdict: entry && entry.expiresAt > Date.now() ? entry.verdict : keep(key, resolve(visited)),
  };
}
