import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { testExample } from './example-cases.js';
import { AWKWARD_PATHS, readPage } from './example-site.js';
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

test('a URL that is not UTF-8 redirects, or is not found', async () => {
  await site.client.redirects.create({ from: '/Jam%F3n', to: '/about' });
  const statuses = [];
  for (const path of ['/Jam%F3n', '/Lim%F3n', '/%']) statuses.push((await site.visit(path)).status);
  assert.deepEqual(statuses, [301, 404, 404]);
});

test('the build renders every post', async () => {
  const { routes } = JSON.parse(await readFile(`${site.folder}/.next/prerender-manifest.json`, 'utf8'));
  const posts = Object.entries(routes).filter(([route]) => route.startsWith('/posts/'));
  assert.deepEqual(
    posts.map(([, { initialStatus = 200 }]) => initialStatus),
    AWKWARD_PATHS.map(() => 200),
  );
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
