import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { createClient } from '../dist/index.js';
import { ROOT } from './server.js';

/** Pages for people. */
const PAGES = ['get /admin', 'get /docs'];

const methodsOf = (object) =>
  Object.values(object).flatMap((member) => (typeof member === 'function' ? member : methodsOf(member)));

test('the client has a method for every operation in the OpenAPI document', async () => {
  const reached = new Set();
  const fetch = async (url, { method }) => {
    reached.add(`${method.toLowerCase()} ${new URL(url).pathname}`);
    return Response.json({ items: [], next: null });
  };
  const client = createClient({ url: 'http://127.0.0.1', fetch });
  // Only the request matters here, and this answer does not suit every method.
  await Promise.allSettled([
    ...methodsOf([client, client.collection('x')]).map(async (method) => method('x', 'x')),
    client.gate('/', { missing: true }),
  ]);

  const { paths } = JSON.parse(await readFile(`${ROOT}/docs/openapi.json`, 'utf8'));
  const operations = Object.entries(paths).flatMap(([route, methods]) =>
    Object.keys(methods).map((method) => `${method} ${route.replace(/\{\w+\}/g, 'x')}`),
  );
  assert.deepEqual(
    operations.filter((operation) => !reached.has(operation)),
    PAGES,
  );
  assert.deepEqual(
    [...reached].filter((request) => !operations.includes(request)),
    [],
  );
});
