// Dry runs, translations, rules, and the changes to many things at once.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { createClient } from '../dist/index.js';
import { startServer, TOKEN, until } from './server.js';

let server, client, pages, posts, redirects;

before(async () => {
  server = await startServer('--sample');
  client = createClient({ url: server.url, token: TOKEN });
  [pages, posts, redirects] = [client.collection('pages'), client.collection('posts'), client.redirects];
});
after(() => server?.stop());

const publish = (collection, title) => collection.create({ data: { title }, status: 'published' });
const locationOf = async (url) => (await client.resolve(url)).location;

test('every write takes dryRun, and stores nothing', async () => {
  const { id } = await publish(pages, 'Dry');
  await pages.update(id, { locale: 'de', data: { title: 'Trocken' }, status: 'published' });
  const deleted = await publish(pages, 'Dry and deleted');
  await pages.delete(deleted.id);
  const state = () => Promise.all([pages.find({ status: 'any' }), pages.history(id)]);
  const [earlier, dry] = [await state(), { dryRun: true }];

  assert.equal((await pages.create({ data: { title: 'Wet' } }, dry)).path, 'wet');
  assert.equal((await pages.update(id, { data: { title: 'Wet' } }, dry)).data.title, 'Wet');
  const patch = [{ op: 'replace', path: '/title', value: 'Nass' }];
  assert.equal((await pages.patch(id, patch, { ...dry, locale: 'de' })).data.title, 'Nass');
  const { moves } = await pages.setPath(id, { path: 'wet' }, dry);
  assert.deepEqual(moves.items[0], { documentId: id, locale: 'en', from: '/dry', to: '/wet' });
  assert.equal((await pages.setStatus(id, 'draft', dry)).moves.items[0].to, null);
  assert.equal((await pages.restore(id, 1, dry)).version, 3);
  assert.notEqual((await pages.duplicate(id, dry)).id, id);
  assert.equal((await pages.deleteTranslation(id, 'de', dry)).translations.de, undefined);
  assert.equal((await pages.delete(id, dry)).moves.items[0].from, '/dry');
  assert.equal((await pages.undelete(deleted.id, dry)).path, deleted.path);
  await assert.rejects(pages.setPath(id, { path: 'about' }, dry), { code: 'ERR_PATH_CONFLICT' });

  assert.deepEqual(await state(), earlier);
});

test('a translation is withheld, released and removed', async () => {
  const { id } = await publish(pages, 'Garden');
  await pages.update(id, { locale: 'de', data: { title: 'Garten' }, path: 'garten', status: 'published' });
  const germanTitle = async () => (await pages.get(id, { locale: 'de' })).data.title;

  assert.equal((await pages.setStatus(id, 'draft', { locale: 'de' })).translations.de.status, 'draft');
  assert.equal(await germanTitle(), 'Garden');
  await pages.setStatus(id, 'published', { locale: 'de' });
  assert.equal(await germanTitle(), 'Garten');
  await pages.deleteTranslation(id, 'de');
  assert.equal(await locationOf('/de/garten'), '/de/garden');
});

test('a rule that was read can be changed and sent back', async () => {
  const { id } = await redirects.create({ from: '/news/:year/:slug', to: '/posts/:slug', match: 'pattern' });
  assert.equal(await locationOf('/news/2019/hello-world'), '/posts/hello-world');
  const changed = await redirects.update(id, { ...(await redirects.get(id)), enabled: false });
  assert.deepEqual([changed.id, changed.match, changed.enabled], [id, 'pattern', false]);
  assert.equal(await locationOf('/news/2019/hello-world'), undefined);
  const { items, total } = await redirects.list({ sort: '-createdAt', limit: 1 });
  assert.deepEqual([items[0].id, total > 1], [id, true]);
});

test('a rule is tried without being stored', async () => {
  const { tried } = await redirects.create(
    { from: '/try', to: '/about' },
    { dryRun: true, try: '/try?a=b c' },
  );
  assert.deepEqual([tried.matches, tried.verdict.kind], [true, 'redirect']);
  assert.equal(await locationOf('/try'), undefined);
});

test('rules are imported, exported and taken back', async () => {
  const file = '/blog/* /posts/:splat 301\n';
  const imported = () => locationOf('/blog/hello-world');
  for (const form of [file, new Blob([file]), Buffer.from(file)]) {
    assert.equal((await redirects.import(form, { dryRun: true })).created, 1);
  }
  assert.equal(await imported(), undefined);

  const { operation } = await redirects.import(file);
  await redirects.create({ from: '^/id/\\d+$', to: '/about', match: 'regex' });
  assert.match((await redirects.export()).text, /^\/blog\b.*,\/posts\b/m);
  const { text, unexpressed } = await redirects.export({ format: 'netlify' });
  assert.deepEqual([text.includes('/blog/* '), unexpressed], [true, 1]);

  await client.undo(operation, { dryRun: true });
  assert.equal(await imported(), '/posts/hello-world');
  await client.undo(operation);
  assert.equal(await imported(), undefined);
});

test('documents are imported, and a failed import names its lines', async () => {
  const options = { collection: 'posts', status: 'published', ignoreColumn: ['owner', 'notes'] };
  assert.equal((await client.import('title,owner,notes\nFrom a file,me,none\n', options)).created, 1);
  assert.equal((await posts.findByPath('from-a-file')).data.title, 'From a file');
  const error = await redirects.import('from,to,status\n/a,/b,301\n/c,/d,299\n').catch((thrown) => thrown);
  assert.deepEqual([error.code, error.errors.map(({ line }) => line)], ['ERR_VALIDATION', [3]]);
});

test('a collection is re-pathed, and that is taken back', async () => {
  const { id } = await publish(posts, 'Working title');
  await posts.update(id, { data: { title: 'Final title' }, status: 'published' });
  assert.ok((await posts.repath({ dryRun: true })).moved > 0);
  assert.equal((await posts.get(id)).path, 'working-title');
  const { operation } = await posts.repath();
  assert.equal(await locationOf('/posts/working-title'), '/posts/final-title');
  await client.undo(operation);
  assert.equal(await locationOf('/posts/final-title'), '/posts/working-title');
});

test('an old URL gets suggestions', async () => {
  const [{ url, candidates }] = await redirects.suggest(['/2019/street-food-bangkok.html']);
  assert.deepEqual(
    [url, candidates[0].url],
    ['/2019/street-food-bangkok.html', '/posts/street-food-in-bangkok'],
  );
});

test('the gate gives its status, and follows no redirect', async () => {
  const { id } = await pages.findByPath('about');
  const located = async (...question) => {
    const { status, location } = await client.gate(...question);
    return [status, location];
  };
  await redirects.create({ from: '/grüße', to: '/about', host: 'old.example' });

  assert.deepEqual((await client.gate('/about')).document, { id, collection: 'pages', locale: 'en' });
  assert.match((await client.gate('/about-us')).cacheControl, /max-age/);
  assert.deepEqual(await located('/about-us?a=1#top'), [301, '/about?a=1']);
  assert.deepEqual(await located('/summer-sale'), [410, undefined]);
  assert.deepEqual(await located('/grüße'), [204, undefined]);
  assert.deepEqual(await located('/grüße', { host: 'old.example' }), [301, '/about']);
  assert.deepEqual(await located(new URL('https://old.example/grüße')), [301, '/about']);
  assert.deepEqual(await located('/about', { missing: true }), [404, undefined]);

  const fetch = async () => new Response('Bad gateway', { status: 502 });
  await assert.rejects(createClient({ url: server.url, fetch }).gate('/about'), { code: 'ERR_UNAVAILABLE' });
});

test('misses are listed and dismissed', async () => {
  const missed = async () => (await client.misses.list({ q: 'lost' })).items.map(({ url }) => url).sort();
  for (const url of ['/lost-1', '/lost-2']) await client.gate(url, { missing: true });
  await until('the misses', async () => (await missed()).length === 2);

  await assert.rejects(client.misses.dismiss(undefined), { code: 'ERR_VALIDATION' });
  await client.misses.dismiss('/lost-1');
  assert.deepEqual(await missed(), ['/lost-2']);
  await client.misses.dismissAll();
  assert.deepEqual(await missed(), []);
});
