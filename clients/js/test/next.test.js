import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testExample } from './example-cases.js';
import { readPage } from './example-site.js';
import { ROOT, until } from './server.js';

const next = `${ROOT}/node_modules/next/dist/bin/next`;
const site = testExample('next', {
  build: [next, 'build'],
  start: [next, 'start', '--hostname', '127.0.0.1'],
});

test("Next's own files, and `ownRoutes`, make no call", async () => {
  const [script] = /\/_next\/static\/[^"]+\.js/.exec((await site.visit('/')).html);
  for (const path of [script, '/api/hello']) {
    const { status, calls } = await site.visit(path);
    assert.deepEqual([status, calls], [200, []], path);
  }
});

test('a visitor cannot choose what the page is handed', async () => {
  const headers = { 'x-docpath-visit': `1 ${site.url}/jobs` };
  assert.equal(readPage(await site.visit('/about', { headers })).title, 'About');
  assert.equal((await site.visit('/api/nothing', { headers })).status, 404);
});

test('a prerendered page takes one call, and the webhook renews its links', async () => {
  const url = '/posts/gr%C3%BC%C3%9Fe-aus-k%C3%B6ln';
  await until('the page to be kept', async () => (await site.visit(url)).calls.length === 1);
  await site.client.collection('pages').setPath(site.documents.jobs.id, { path: 'careers' });
  await until('the new link', async () => readPage(await site.visit(url)).related[0][1] === '/careers');

  const posts = site.client.collection('posts');
  await posts.setPath((await posts.findByPath('grüße-aus-köln')).id, { path: 'grüße' });
  const { status, headers } = await site.visit(url);
  assert.deepEqual([status, readPage(await site.visit(headers.location)).title], [301, 'grüße-aus-köln']);
});
