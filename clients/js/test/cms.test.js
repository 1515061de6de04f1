// Sync, links, the list of URLs, tokens for a browser, and the server's own routes.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { createClient } from '../dist/index.js';
import { startServer, TOKEN } from './server.js';

let server, client, anonymous;

before(async () => {
  server = await startServer();
  client = createClient({ url: server.url, token: TOKEN });
  anonymous = createClient({ url: server.url });
});
after(() => server?.stop());

const stated = (collection, key, title, more) => ({
  collection,
  key,
  locales: { en: { data: { title }, status: 'published' } },
  ...more,
});

test('documents are synced, linked to and listed by their keys', async () => {
  const documents = [stated('pages', 'a/b?', 'Team', { parent: 'key:7' }), stated('pages', '7', 'About')];
  const results = async (call) => (await client.sync({ documents }, call)).items.map(({ result }) => result);
  assert.deepEqual(await results({ dryRun: true }), ['created', 'created']);
  assert.deepEqual(await results(), ['created', 'created']);
  assert.deepEqual(await results(), ['unchanged', 'unchanged']);

  assert.equal((await anonymous.collection('pages').get('key:a/b?')).url, '/about/team');
  const refs = ['key:7', 'key:8'].map((id) => ({ collection: 'pages', id }));
  const [about, unknown] = await anonymous.links(refs, { locale: 'de' });
  assert.deepEqual([about.url, about.title, unknown], ['/de/about', 'About', null]);

  const urls = [];
  for await (const { key, url } of anonymous.allUrls({ limit: 1 })) urls.push(`${key} ${url}`);
  assert.deepEqual(urls.sort(), ['7 /about', 'a/b? /about/team']);
});

test('a list is imported, and prunes what it lacks', async () => {
  const documents = [stated('posts', '1', 'Two\nlines'), stated('posts', '2', 'Other')];
  assert.equal((await client.import(documents)).created, 2);
  const { unchanged, deleted } = await client.import(documents.slice(0, 1), { prune: true });
  assert.deepEqual([unchanged, deleted], [1, 1]);
});

test("a browser's token previews a path, and changes nothing", async () => {
  const { token } = await client.createToken({ can: ['drafts'], expiresIn: 60 });
  const posts = createClient({ url: server.url, token }).collection('posts');
  assert.equal((await posts.previewPath({ data: { title: 'New' } })).url, '/posts/new');
  await assert.rejects(posts.create({ data: { title: 'New' } }), { code: 'ERR_FORBIDDEN' });
});

test('the server tells its state', async () => {
  assert.deepEqual(await anonymous.server.readiness(), await anonymous.server.health());
  assert.match(await client.server.metrics(), /^docpath_/m);
  assert.ok('/v1/sync' in (await anonymous.server.openapi()).paths);
});
