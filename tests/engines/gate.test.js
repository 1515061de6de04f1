// The gate's own answers, with no proxy before it.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { until } from '../../clients/js/test/server.js';
import { startDocpath } from './docpath.js';
import { ask } from './programs.js';

const [GATE, MISSING] = ['/v1/gate', '/v1/gate/missing'];

let docpath, about;

before(async () => {
  docpath = await startDocpath();
  about = await docpath.publish('about');
  await docpath.pages.create({ data: { title: 'Draft' } });
  for (const rule of [
    { from: '/old', to: '/about' },
    { from: '/sale', to: '/about', status: 307 },
    { from: '/removed', status: 410 },
    { from: '/blocked', status: 451 },
  ]) {
    await docpath.client.redirects.create(rule);
  }
});
after(() => docpath?.stop());

const gate = (route, url, headers) =>
  ask(docpath.port, route, { headers: { 'x-forwarded-uri': url, ...headers } });
const outcome = ({ status, headers }) => [status, headers.location];
const documentOf = ({ headers }) => ['id', 'collection', 'locale'].map((name) => headers[`docpath-${name}`]);

test('a document is let through with its names, and all else without', async () => {
  for (const [url, expected] of [
    ['/about', [about.id, 'pages', 'en']],
    ['/de/about?page=2', [about.id, 'pages', 'de']],
    ...['/draft', '/nowhere', '/Jam%F3n', '/100%', '/%00'].map((url) => [
      url,
      [undefined, undefined, undefined],
    ]),
  ]) {
    const answer = await gate(GATE, url);
    assert.deepEqual([answer.status, documentOf(answer)], [204, expected], url);
  }
});

test('after the site has said 404, a document is 404 like all else', async () => {
  for (const url of ['/about', '/draft', '/nowhere', '/Jam%F3n', '/100%']) {
    assert.deepEqual(outcome(await gate(MISSING, url)), [404, undefined], url);
  }
});

for (const route of [GATE, MISSING]) {
  test(`${route} gives real statuses, which caches keep for a bounded time`, async () => {
    for (const [url, ...expected] of [
      ['/old?a=1', 301, '/about?a=1'],
      ['/sale', 307, '/about'],
      ['/removed', 410, undefined],
      ['/blocked', 451, undefined],
    ]) {
      // The second answer comes from docpath's cache.
      for (const answer of [await gate(route, url), await gate(route, url)]) {
        assert.deepEqual(outcome(answer), expected, url);
        assert.match(answer.headers['cache-control'], /\bmax-age=5\b/, url);
      }
    }
  });

  test(`${route} reads its headers, and not its query`, async () => {
    const original = await ask(docpath.port, route, { headers: { 'x-original-uri': '/old' } });
    assert.deepEqual(outcome(original), [301, '/about']);
    assert.deepEqual(outcome(await gate(`${route}?url=/removed&status=any&%`, '/old')), [301, '/about']);
    const alias = await gate(route, '/old', { 'x-forwarded-host': 'www.example.org' });
    assert.deepEqual(outcome(alias), [301, 'https://example.org/about']);
    assert.deepEqual(outcome(await gate(route, '/old', { 'x-forwarded-host': 'localhost:8080' })), [
      301,
      '/about',
    ]);
    assert.equal((await ask(docpath.port, `${route}?url=/old`)).status, 400);
  });

  test(`${route} ignores credentials and conditions that are meant for the site`, async () => {
    for (const headers of [{ authorization: 'Bearer of-the-site' }, { 'if-none-match': '*' }]) {
      assert.deepEqual(outcome(await gate(route, '/old', headers)), [301, '/about']);
    }
  });

  test(`${route} takes a path that starts with two slashes for a path`, async () => {
    assert.equal((await gate(route, '//www.example.org/old')).headers.location, undefined);
  });
}

test('only the route for missing pages counts misses, cached ones too', async () => {
  for (const url of ['/miss-asked-first', '/miss-counted']) await gate(GATE, url);
  for (const url of ['/about', '/old', '/removed', '/miss-counted', '/miss-counted'])
    await gate(MISSING, url);
  await gate(GATE, '/miss-counted');
  await gate(MISSING, '/miss-last');

  // Counts are stored together, so all the others are there when the last one is.
  const counts = await until('the misses', async () => {
    const { items } = await docpath.client.misses.list();
    const stored = Object.fromEntries(items.map(({ url, count }) => [url, count]));
    return stored['/miss-last'] && stored;
  });
  assert.equal(counts['/miss-counted'], 2);
  for (const url of ['/miss-asked-first', '/about', '/old', '/removed'])
    assert.equal(counts[url], undefined, url);
});
