import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { after, before, test } from 'node:test';
import { createClient, DocpathError } from '../dist/index.js';
import { ROOT, startServer, TOKEN } from './server.js';

let server, client, pages, posts;

before(async () => {
  server = await startServer('--sample');
  client = createClient({ url: `${server.url}/`, token: TOKEN });
  [pages, posts] = [client.collection('pages'), client.collection('posts')];
});
after(() => server?.stop());

const publish = (collection, path) => collection.create({ data: { title: path }, path, status: 'published' });

test('the types come from the document that the server serves', async () => {
  const served = await (await fetch(`${server.url}/openapi.json`)).json();
  assert.deepEqual(served, JSON.parse(await readFile(`${ROOT}/docs/openapi.json`, 'utf8')));
});

test('whatever path is written is found, listed and resolved', async () => {
  for (const path of [
    'köln/dom',
    'a b+c',
    '100%',
    '%2F',
    'why?',
    'c#',
    'a&b=c',
    'back\\slash',
    'สวัสดี',
    '$&',
    '{id}',
    '%2e%2e',
  ]) {
    const { id, url } = await publish(posts, path);
    assert.equal((await posts.findByPath(path))?.id, id, path);
    assert.deepEqual(
      (await posts.find({ path })).items.map((item) => item.id),
      [id],
      path,
    );
    assert.equal((await client.resolve(url)).document?.id, id, path);
  }
  assert.equal((await client.resolve('/posts/a b+c')).document?.path, 'a b+c');
});

test('a path or id that a URL cannot carry reaches no other route', async () => {
  for (const path of ['', '../documents', 'about/.', 'about//team', '\ud800', 'missing']) {
    assert.equal(await pages.findByPath(path), null, path);
  }
  await assert.rejects(pages.delete('..'), { code: 'ERR_VALIDATION', details: { field: 'id' } });
});

test('a document goes through its whole life', async () => {
  const { id, etag } = await posts.create({ data: { title: 'A short life' } });
  assert.equal(await posts.findByPath('a-short-life'), null);
  await posts.update(id, { data: { title: 'A long life' } }, { ifMatch: etag });
  await assert.rejects(posts.update(id, { data: { title: 'Late' } }, { ifMatch: etag }), {
    code: 'ERR_STALE',
  });
  assert.equal((await posts.patch(id, [{ op: 'add', path: '/body', value: 'Text' }])).data.body, 'Text');
  assert.deepEqual((await posts.restore(id, 1)).data, { title: 'A short life' });
  assert.equal((await posts.versions(id)).items.length, 4);

  await posts.setStatus(id, 'published');
  await posts.setPath(id, { path: 'a-life' });
  assert.equal((await posts.history(id)).items.at(-1).to, 'a-life');
  assert.equal((await client.resolve('/posts/a-short-life?x=1')).location, '/posts/a-life?x=1');
  assert.notEqual((await posts.duplicate(id)).path, 'a-life');

  await posts.delete(id);
  assert.deepEqual(
    (await client.resolveMany(['/posts/a-life', '/'])).map(({ status }) => status),
    [410, 200],
  );
  await posts.undelete(id, { path: 'a-second-life' });
  assert.equal((await posts.get(id)).url, '/posts/a-second-life');
});

test('lists filter and page', async () => {
  for (const path of ['list-a', 'list-b', 'list-c']) await publish(posts, path);
  const paths = async (collection, options) => {
    const found = [];
    for await (const { path } of collection.findAll(options)) found.push(path);
    return found;
  };
  assert.deepEqual(await paths(posts, { path_starts_with: 'list-', limit: 2 }), [
    'list-a',
    'list-b',
    'list-c',
  ]);
  assert.deepEqual(await paths(posts, { path_in: ['list-c', 'list-a'] }), ['list-a', 'list-c']);
  assert.deepEqual(await paths(posts, { path_in: [] }), []);
  assert.deepEqual(await paths(pages, { parent: null, path_starts_with: 'about' }), ['about']);
});

test('previews, slugs, redirects, collections and changes', async () => {
  assert.equal((await pages.previewPath({ data: { title: 'About' } })).available, false);
  assert.equal(await client.suggestSlug({ input: 'Über uns', locale: 'de' }), 'ueber-uns');
  const { id } = await client.redirects.create({ from: '/company', to: '/about' });
  assert.equal((await client.redirects.list({ q: 'company' })).items[0].id, id);
  await client.redirects.delete(id);
  assert.equal((await client.resolve('/company')).kind, 'not_found');
  assert.equal((await client.collections()).locales.default, 'en');
  assert.equal((await client.changes({ limit: 1 })).items.length, 1);
});

test('a refusal has a code and details', async () => {
  const error = await publish(pages, 'about').catch((thrown) => thrown);
  assert.ok(error instanceof DocpathError);
  assert.deepEqual([error.code, error.status], ['ERR_PATH_CONFLICT', 409]);
  assert.equal((await publish(pages, error.details.suggestion)).path, 'about-2');
  const anonymous = createClient({ url: server.url }).collection('pages');
  await assert.rejects(publish(anonymous, 'nope'), { code: 'ERR_UNAUTHENTICATED' });
});

test('an outage is never taken for a missing document', async () => {
  const outages = [
    () => Promise.reject(new TypeError('fetch failed')),
    async () => new Response('<h1>Not found</h1>', { status: 404 }),
    async () => Response.json({ message: 'Bad gateway' }, { status: 502 }),
  ];
  for (const fetch of outages) {
    const unreachable = createClient({ url: server.url, fetch }).collection('pages');
    await assert.rejects(unreachable.findByPath('about'), { code: 'ERR_UNAVAILABLE' });
  }
  await assert.rejects(client.resolve('/', { signal: AbortSignal.abort() }), { name: 'AbortError' });
});
