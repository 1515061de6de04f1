// The plugin's options, and the parts of Payload that the example leaves out.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { postgresAdapter } from '@payloadcms/db-postgres';
import { nestedDocsPlugin } from '@payloadcms/plugin-nested-docs';
import { buildConfig, slugField } from 'payload';
import { docpathPlugin, repair } from '../dist/payload/index.js';
import { onField, startSite } from './payload-site.js';

const published = { _status: 'published' };
const text = (name, more) => ({ name, type: 'text', ...more });
const changed = [];
let site, payload;

const articles = {
  name: 'blog',
  fields: { title: 'headline', summary: 'meta.description', words: ({ body }) => body?.split(' ').length },
};

const configWith = (options) =>
  buildConfig({
    secret: 'a-secret-for-the-tests',
    db: postgresAdapter({ pool: { connectionString: process.env.PAYLOAD_DATABASE_URL } }),
    telemetry: false,
    typescript: { autoGenerate: false },
    experimental: { localizeStatus: true },
    localization: { locales: ['en', 'de', 'es'], defaultLocale: 'en' },
    collections: [
      { slug: 'topics', versions: { drafts: true }, fields: [text('title')] },
      {
        slug: 'articles',
        versions: { drafts: { localizeStatus: true } },
        fields: [
          text('headline', { localized: true }),
          slugField({ useAsSlug: 'headline', localized: true, disableUnique: true, required: false }),
          { type: 'tabs', tabs: [{ name: 'meta', fields: [text('description', { localized: true })] }] },
          text('body'),
          text('kind'),
          { name: 'day', type: 'date' },
          { name: 'topics', type: 'relationship', relationTo: 'topics', hasMany: true },
          {
            name: 'layout',
            type: 'blocks',
            blocks: [
              { slug: 'quote', fields: [text('text', { localized: true }), text('source')] },
              { slug: 'video', fields: [text('url')] },
            ],
          },
        ],
      },
      {
        slug: 'notes',
        fields: [text('title'), text('handle')],
        hooks: { afterChange: [({ doc }) => void changed.push(doc.title)] },
      },
    ],
    // It is listed before nested-docs here, and after it in the example.
    plugins: [
      docpathPlugin({ url: process.env.DOCPATH_URL, token: process.env.DOCPATH_TOKEN, ...options }),
      nestedDocsPlugin({ collections: ['notes'] }),
    ],
  });

before(async () => {
  const collections = { topics: {}, articles, notes: { slugField: 'handle' } };
  const toml = join(import.meta.dirname, 'payload-options.toml');
  site = await startSite(toml, () => configWith({ collections, whenDown: 'save' }));
  payload = site.payload;
});
after(() => site?.stop());

const create = (collection, data, options) => payload.create({ collection, data, depth: 0, ...options });
const update = (collection, { id }, data, options) => payload.update({ collection, id, data, ...options });
const note = (title, parent, options) =>
  create('notes', { title, handle: title.toLowerCase(), parent: parent?.id }, options);

test("docpath gets the fields that its collection has, in docpath's form", async () => {
  const topic = await create('topics', { title: 'Maps', ...published });
  const unready = await create('topics', { title: 'Secret' }, { draft: true });
  const article = await create('articles', {
    headline: 'Old Maps',
    meta: { description: 'On paper' },
    body: 'three short words',
    day: '2030-05-04T12:00:00.000Z',
    topics: [unready.id, topic.id],
    layout: [
      { blockType: 'video', url: 'clip.mp4' },
      { blockType: 'quote', text: 'North is up', source: 'a map' },
    ],
    ...published,
  });
  const german = { headline: 'Karten', meta: { description: 'Papier' }, ...published };
  await update('articles', article, german, { locale: 'de' });
  const { updatedAt } = await update(
    'articles',
    article,
    { headline: 'Mapas', ...published },
    { locale: 'es' },
  );

  const { document } = await site.docpath.resolve('/blog/old-maps');
  assert.deepEqual(document.data, {
    title: 'Old Maps',
    summary: 'On paper',
    words: 3,
    day: '2030-05-04',
    updatedAt,
    topics: [(await site.docpath.collection('topics').get(`key:${topic.id}`)).id],
    layout: [{ _type: 'quote', text: 'North is up' }],
  });
  assert.equal((await site.docpath.resolve('/de/blog/karten')).document.data.summary, 'Papier');
  assert.equal((await repair(payload)).updated, 0);
});

test("a slug that Payload generates, and a value that docpath refuses, are errors on Payload's fields", async () => {
  await create('articles', { headline: 'Rivers', ...published });
  const again = create('articles', { headline: 'Rivers!', ...published });
  await assert.rejects(again, onField('slug', /"rivers-2" is free/));
  const essay = create('articles', { headline: 'Lakes', kind: 'essay', ...published });
  await assert.rejects(essay, onField('kind', /note/));
  assert.equal(
    (await payload.count({ collection: 'articles', where: { slug: { in: ['rivers', 'lakes'] } } })).totalDocs,
    1,
  );
});

test('each locale has its own status', async () => {
  const article = await create('articles', { headline: 'Hills', ...published });
  const german = { locale: 'de' };
  await update('articles', article, { headline: 'Berge', slug: 'berge' }, { ...german, draft: true });
  await site.answers({ '/de/blog/berge': 404 });
  await update('articles', article, published, german);
  await update('articles', article, { _status: 'draft' });
  await site.answers({ '/blog/hills': 404, '/de/blog/berge': 'Berge' });
});

test('without a transaction, a taken path is refused before anything is written or any hook runs', async () => {
  const parent = await note('Inbox');
  await note('Mail', parent);
  changed.length = 0;
  const alone = { disableTransaction: true };
  await assert.rejects(note('INBOX', undefined, alone), onField('handle', /"inbox-2" is free/));
  await assert.rejects(payload.delete({ collection: 'notes', id: parent.id, ...alone }), { status: 409 });
  assert.deepEqual(changed, []);
  assert.equal((await payload.count({ collection: 'notes' })).totalDocs, 2);

  const calls = await site.callsOf(() => update('notes', parent, { handle: 'in' }, alone));
  assert.deepEqual(calls, ['POST /v1/sync?dryRun=true', 'POST /v1/sync']);
  await site.answers({ '/notes/inbox/mail': '301 /notes/in/mail' });
});

test('a request that is used again after a refusal is still followed', async () => {
  const req = {};
  await note('Once', undefined, { req });
  await assert.rejects(note('Once', undefined, { req }), { name: 'ValidationError' });
  await note('Twice', undefined, { req });
  await site.answers({ '/notes/twice': 'Twice' });
});

test("with whenDown: 'save', a save is kept and logged, and a child or the repair makes up for it", async () => {
  site.proxy.isDown = true;
  const parent = await note('Offline');
  await note('Aside');
  site.proxy.isDown = false;
  assert.match(site.logged.at(-1), /could not be reached.*payload docpath:sync/);
  await site.answers({ '/notes/offline': 404 });

  await note('Below', parent);
  await site.answers({ '/notes/offline': 'Offline', '/notes/offline/below': 'Below', '/notes/aside': 404 });
  assert.equal((await repair(payload)).created, 1);
  await site.answers({ '/notes/aside': 'Aside' });
});

test('a save that is too large for a sync is imported, in one call', async () => {
  const layout = Array.from({ length: 52 }, () => ({ blockType: 'quote', text: 'x'.repeat(39_000) }));
  const calls = await site.callsOf(() => create('articles', { headline: 'Long', layout, ...published }));
  assert.deepEqual(calls, ['POST /v1/import']);
  await site.answers({ '/blog/long': 'Long' });
});

test('after a refused value the collections are read again, within the two calls', async () => {
  await assert.rejects(create('articles', { headline: 'Odd', kind: 'essay', ...published }));
  assert.deepEqual(await site.callsOf(() => note('Next')), ['GET /v1/collections', 'POST /v1/sync']);
});

test('a set-up that cannot work names its cause', async () => {
  const causes = [
    [['artcles'], /"artcles", which is not a collection of Payload/],
    [['articles'], /docpath has no collection "articles"/],
    [{ topics: {}, notes: { name: 'topics' } }, /two Payload collections map to "topics"/],
    [{ notes: { slugField: 'slug' } }, /Payload collection "notes" has no field "slug"/],
    [{ notes: { fields: { name: 'title' } } }, /docpath collection "notes" has no field "name"/],
    [{ notes: { fields: { title: 'name' } } }, /Payload collection "notes" has no field "name"/],
  ];
  for (const [collections, message] of causes) {
    await assert.rejects(async () => repair({ config: await configWith({ collections }) }), message);
  }
  const config = await configWith({ collections: ['notes'], url: undefined });
  await assert.rejects(repair({ config }), /url is not set/);
});
