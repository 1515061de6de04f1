// Drives the example's Payload through its Local API, and compares the two systems after each step.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { after, afterEach, before, test } from 'node:test';
import { promisify } from 'node:util';
import { repair } from '../dist/payload/index.js';
import { onField, startSite } from './payload-site.js';
import { ROOT } from './server.js';

const EXAMPLE = join(ROOT, 'clients/js/examples/payload');
const published = { _status: 'published' };
let site, payload;

before(async () => {
  const loadConfig = async () => (await import(join(EXAMPLE, 'payload.config.js'))).default;
  site = await startSite(join(EXAMPLE, 'docpath.toml'), loadConfig);
  payload = site.payload;
});
afterEach(() => Object.assign(site.proxy, { isDown: false, beforeCall: () => {} }));
after(() => site?.stop());

/** Every public page and post in every language that it has, by Payload's own account. */
async function inPayload() {
  const lines = [];
  for (const collection of ['pages', 'posts']) {
    const { docs } = await payload.find({ collection, locale: 'all', depth: 0, pagination: false });
    const pathOf = ({ slug, parent }, locale) => {
      const above = docs.find(({ id }) => id === parent);
      const segment = typeof slug === 'string' ? slug : (slug[locale] ?? slug.en);
      return `${above ? pathOf(above, locale) : ''}/${segment}`;
    };
    for (const doc of docs.filter(({ _status }) => _status !== 'draft')) {
      for (const [locale, title] of Object.entries(doc.title).filter(([, title]) => title)) {
        const prefix = (locale === 'en' ? '' : '/de') + (collection === 'pages' ? '' : '/posts');
        lines.push(`${collection} ${doc.id} ${prefix}${pathOf(doc, locale)} ${title}`);
      }
    }
  }
  return lines.sort();
}

/** The same, by docpath's. */
async function inDocpath() {
  const urls = [];
  for await (const { url } of site.docpath.allUrls()) urls.push(url);
  const lines = [];
  while (urls.length > 0) {
    for (const { document } of await site.docpath.resolveMany(urls.splice(0, 1000))) {
      lines.push(`${document.collection} ${document.key} ${document.url} ${document.data.title}`);
    }
  }
  return lines.sort();
}

const agree = async () => assert.deepEqual(await inDocpath(), await inPayload());

/** Runs an operation of Payload, which must make at most two calls and leave both systems agreeing. */
async function step(operation, options) {
  let result;
  const calls = await site.callsOf(async () => {
    result = await payload[operation]({ collection: 'pages', depth: 0, ...options });
  });
  assert.ok(calls.length <= 2, calls.join('\n'));
  await agree();
  return result;
}

const page = (title, slug, parent) =>
  step('create', { data: { title, slug, parent: parent?.id, ...published } });
const change = ({ id }, data, options) => step('update', { id, data, ...options });

/** Runs `payload docpath:sync`, as a user would. */
const command = (...args) =>
  promisify(execFile)(join(ROOT, 'node_modules/.bin/payload'), ['docpath:sync', ...args], {
    cwd: EXAMPLE,
    // Outside production, Payload would first compare its schema with the database.
    env: { ...process.env, NODE_ENV: 'production', PAYLOAD_CONFIG_PATH: 'payload.config.js' },
  });

test('the manual shows the set-up that these tests run, in at most ten lines', async () => {
  const manual = await readFile(join(ROOT, 'docs/payload.md'), 'utf8');
  const [plugin, entry] = [...manual.matchAll(/```js\n(.*?)```/gs)].map((match) => match[1]);
  assert.equal(plugin, await readFile(join(EXAMPLE, 'docpath.js'), 'utf8'));
  const config = (await readFile(join(EXAMPLE, 'payload.config.js'), 'utf8')).split('\n');
  const entryLines = entry.trimEnd().split('\n');
  for (const line of entryLines) assert.ok(config.includes(line), line);
  assert.ok(plugin.trimEnd().split('\n').length + entryLines.length <= 10);
});

test('a page is created, renamed, moved, translated, unpublished and deleted', async () => {
  const about = await page('About', 'about');
  const team = await page('Team', 'team', about);
  const lab = await page('Lab', 'lab', team);
  const jobs = await page('Jobs', 'jobs');
  await site.answers({ '/about/team/lab': 'Lab' });

  await change(about, { slug: 'company' });
  await site.answers({ '/about/team/lab': '301 /company/team/lab' });

  await change(team, { parent: jobs.id });
  await site.answers({ '/about/team/lab': '301 /jobs/team/lab', '/company/team': '301 /jobs/team' });

  await change(lab, { title: 'Labor', slug: 'labor' }, { locale: 'de' });
  await change(jobs, { title: 'Stellen', slug: 'stellen' }, { locale: 'de' });
  await site.answers({ '/de/stellen/team/labor': 'Labor', '/de/jobs': '301 /de/stellen' });

  await change(team, { parent: null });
  await change(lab, { _status: 'draft' });
  await site.answers({ '/team/lab': 404, '/de/team/labor': 404 });
  await change(lab, published);
  await site.answers({ '/about/team/lab': '301 /team/lab' });

  await step('delete', { id: lab.id });
  await site.answers({ '/team/lab': 410 });
});

test('drafts and autosaves make no call, and show nothing until they are published', async () => {
  const autosave = (id, data) =>
    payload.update({ collection: 'pages', id, data, draft: true, autosave: true });
  let draft;
  const calls = await site.callsOf(async () => {
    draft = await payload.create({ collection: 'pages', data: {}, draft: true });
    await autosave(draft.id, { title: 'Pr', slug: 'pr' });
    await autosave(draft.id, { title: 'Prices', slug: 'prices' });
  });
  assert.deepEqual(calls, []);
  await change(draft, published, { draft: true });

  assert.deepEqual(await site.callsOf(() => autosave(draft.id, { title: 'Plans', slug: 'plans' })), []);
  await repair(payload);
  await site.answers({ '/prices': 'Prices', '/pr': 404, '/plans': 404 });
  await change(draft, published);
  await site.answers({ '/prices': '301 /plans', '/plans': 'Plans' });
});

test('a page without a slug gets the path that docpath derives, and keeps it', async () => {
  const { id } = await payload.create({ collection: 'pages', data: { title: 'Q & A', ...published } });
  const { url } = await site.docpath.collection('pages').get(`key:${id}`);
  assert.equal(url, `/${await site.docpath.suggestSlug({ input: 'Q & A' })}`);
  await payload.update({ collection: 'pages', id, data: { title: 'Questions' } });
  await site.answers({ [url]: 'Questions' });
  await step('delete', { id });
});

test('a taken path is an error on the slug field, with a free one, and nothing is saved', async () => {
  const help = await page('Help', 'help');
  await page('Contact', 'contact', help);
  const other = await page('Other', 'other', help);
  const atRoot = await page('Write to us', 'contact');
  await change(other, { title: 'Anderes', slug: 'anderes' }, { locale: 'de' });
  const count = async () => (await payload.count({ collection: 'pages' })).totalDocs;
  const pages = await count();

  const taken = onField('slug', /^"help\/contact" is taken by "Contact". "contact-2" is free.$/);
  await assert.rejects(page('Second', 'contact', help), taken);
  await assert.rejects(page('Contact', undefined, help), taken);
  await assert.rejects(change(other, { slug: 'contact' }), taken);
  await assert.rejects(change(atRoot, { parent: help.id }), taken);
  await change(atRoot, { title: 'Anders', slug: 'anderes' }, { locale: 'de' });
  const move = change(atRoot, { slug: 'write', parent: help.id });
  await assert.rejects(move, onField('slug', /taken in the locale de/));
  await assert.rejects(page('Dots', '..'), onField('slug', /\.\./));

  assert.equal(await count(), pages);
  await agree();
  await page('Second', 'contact-2', help);
});

test('a parent is deleted or trashed only with or after its children', async () => {
  const parent = await page('Shop', 'shop');
  const child = await page('Cart', 'cart', parent);
  const refusal = { status: 409, message: /move or delete them first/ };
  await assert.rejects(step('delete', { id: parent.id }), refusal);
  await assert.rejects(step('delete', { where: { id: { equals: parent.id } } }), refusal);
  await assert.rejects(change(parent, { deletedAt: new Date().toISOString() }), refusal);
  await agree();
  await step('delete', { where: { id: { in: [parent.id, child.id] } } });
  await site.answers({ '/shop': 410, '/shop/cart': 410 });
});

test('the trash, a restored version and a duplicate are followed', async () => {
  const terms = await page('Terms', 'terms');
  await change(terms, { deletedAt: new Date().toISOString() });
  await site.answers({ '/terms': 410 });
  await change(terms, { deletedAt: null, _status: 'draft' }, { trash: true });
  await site.answers({ '/terms': 404 });
  await change(terms, { slug: 'legal', ...published });
  await site.answers({ '/terms': '301 /legal' });

  const where = { parent: { equals: terms.id } };
  const { docs } = await payload.findVersions({ collection: 'pages', where, sort: 'id' });
  await step('restoreVersion', { id: docs[0].id });
  await site.answers({ '/legal': '301 /terms' });

  const post = await step('create', { collection: 'posts', data: { title: 'Hi', slug: 'hi' } });
  const copy = await step('duplicate', { collection: 'posts', id: post.id });
  await step('duplicate', { collection: 'posts', id: post.id });
  assert.match(copy.slug, /^hi-copy-/);
});

test('one locale is published alone, and a page may be in German alone', async () => {
  const news = await page('News', 'news');
  await change(news, { title: 'Unready', slug: 'unready' }, { draft: true });
  const german = { title: 'Neues', slug: 'neues', ...published };
  await change(news, german, { locale: 'de', publishSpecificLocale: 'de' });
  await site.answers({ '/news': 'News', '/unready': 404, '/de/neues': 'Neues' });

  const data = { title: 'Impressum', slug: 'impressum', ...published };
  const imprint = await step('create', { data, locale: 'de' });
  await site.answers({ '/de/impressum': 'Impressum', '/impressum': 404 });
  await change(imprint, { title: 'Imprint', slug: 'imprint' });
  await site.answers({ '/de/impressum': 'Impressum', '/imprint': 'Imprint' });
});

test('a published child brings along a parent that is still a draft', async () => {
  const parent = await step('create', { data: { title: 'Soon', slug: 'soon' }, draft: true });
  await page('Early', 'early', parent);
  await site.answers({ '/soon': 404, '/soon/early': 'Early' });
  assert.match(site.logged.at(-1), /^docpath: pages key:\d+: .*parent/);
  await change(parent, { slug: 'now', ...published });
  await site.answers({ '/soon/early': '301 /now/early' });
});

test('a bulk update is one call, and is refused whole', async () => {
  const parent = await page('Guides', 'guides');
  const ids = [(await page('One', 'one')).id, (await page('Two', 'two')).id];
  const bulk = (data) => step('update', { where: { id: { in: ids } }, data });
  assert.deepEqual(await site.callsOf(() => bulk({ parent: parent.id })), ['POST /v1/sync']);
  await assert.rejects(bulk({ slug: 'same' }), { status: 409, message: /guides\/same/ });
  await agree();
  await site.answers({ '/one': '301 /guides/one', '/guides/same': 404 });
});

test('the repair takes back a create, a rename and a delete that Payload rolled back', async () => {
  const [renamed, deleted] = [await page('Stays', 'stays'), await page('Lives', 'lives')];
  await site.rolledBack(async (req) => {
    await payload.create({ collection: 'pages', data: { title: 'Ghost', slug: 'ghost', ...published }, req });
    await payload.update({ collection: 'pages', id: renamed.id, data: { slug: 'strays' }, req });
    await payload.delete({ collection: 'pages', id: deleted.id, req });
  });
  const drift = { '/ghost': 'Ghost', '/strays': 'Stays', '/lives': 410 };
  await site.answers(drift);

  assert.equal((await repair(payload, { dryRun: true })).deleted, 1);
  await site.answers(drift);
  assert.equal((await repair(payload)).deleted, 1);
  await agree();
  await site.answers({ '/ghost': 410, '/strays': '301 /stays', '/lives': 'Lives' });

  const { created, updated, deleted: pruned } = await repair(payload);
  assert.deepEqual([created, updated, pruned], [0, 0, 0]);
  await change(renamed, { slug: 'goes-on' });
});

test('the repair removes a ghost from a collection that is empty in Payload', async () => {
  await step('delete', { collection: 'posts', where: { id: { exists: true } } });
  const data = { title: 'Ghost', slug: 'ghost' };
  await site.rolledBack((req) => payload.create({ collection: 'posts', data, req }));
  assert.equal((await repair(payload)).deleted, 1);
  await agree();
});

test('the repair loses no save that is made while it runs', async () => {
  const [late, slow, dropped] = [
    await page('Late', 'late'),
    await page('Slow', 'slow'),
    await page('X', 'x'),
  ];
  const transactionID = await payload.db.beginTransaction();
  await payload.update({
    collection: 'pages',
    id: slow.id,
    data: { slug: 'slower' },
    req: { transactionID },
  });
  site.proxy.beforeCall = async (url) => {
    if (!url.startsWith('/v1/import')) return;
    await payload.db.commitTransaction(transactionID);
    await payload.update({ collection: 'pages', id: late.id, data: { slug: 'later' } });
    await payload.create({ collection: 'pages', data: { title: 'Fresh', slug: 'fresh', ...published } });
    await payload.delete({ collection: 'pages', id: dropped.id });
  };
  await repair(payload);
  await agree();
  await site.answers({ '/slower': 'Slow', '/later': 'Late', '/fresh': 'Fresh', '/x': 410 });
});

test('while docpath is down a draft is saved, and publishing is refused', async () => {
  const status = await page('Status', 'status');
  site.proxy.isDown = true;
  const refusal = { status: 503, message: /Not saved/ };
  await assert.rejects(page('Outage', 'outage'), refusal);
  await assert.rejects(change(status, { title: 'Down' }), refusal);
  await change(status, { title: 'Down' }, { draft: true });
  site.proxy.isDown = false;
  await change(status, published);
  await site.answers({ '/status': 'Down', '/outage': 404 });
});

test('the command back-fills 200 documents in one write, and fails on a clash, naming it', async () => {
  const unseen = (title, slug) =>
    payload.db.create({ collection: 'posts', data: { title: { en: title }, slug } });
  for (let number = 0; number < 200; number++) await unseen(`Old ${number}`, `old-${number}`);

  const clash = await unseen('Clash', 'old-7');
  await assert.rejects(command(), { code: 1, stderr: /changed nothing:\nposts key:\d+ \(en\): .*old-7/ });
  await payload.db.deleteOne({ collection: 'posts', where: { id: { equals: clash.id } } });

  const calls = await site.callsOf(async () => {
    assert.match((await command()).stdout, /^200 created, 0 updated, \d+ unchanged, 0 deleted$/m);
  });
  const writes = calls.filter((call) => !call.startsWith('GET'));
  assert.deepEqual(writes, ['POST /v1/import?prune=true']);
  await agree();
});
