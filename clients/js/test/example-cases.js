// What the example site must do on either framework.
import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Webhook } from 'standardwebhooks';
import { AWKWARD_PATHS, readPage, SECRET, startExample } from './example-site.js';
import { until } from './server.js';

/** Starts an example and declares the shared tests. It returns the site, for the framework's own. */
export function testExample(name, commands) {
  const site = {};
  before(async () => Object.assign(site, await startExample(name, commands)));
  after(() => site.stop?.());

  const redirectOf = async (...request) => {
    const { status, headers } = await site.visit(...request);
    return [status, headers.location];
  };

  test('a page with breadcrumbs, languages and links takes two calls', async () => {
    const answer = await site.visit('/about/team?utm_source=mail&fbclid=IwAR0');
    const german = '/de/%C3%BCber-uns/leute';
    assert.deepEqual([answer.status, answer.calls], [200, ['GET /v1/resolve', 'POST /v1/links']]);
    assert.deepEqual(readPage(answer), {
      lang: 'en',
      title: 'Team',
      canonical: `${site.url}/about/team`,
      hreflang: [
        ['en', `${site.url}/about/team`],
        ['de', site.url + german],
        ['x-default', `${site.url}/about/team`],
      ],
      breadcrumbs: [['About', '/about']],
      related: [
        ['Jobs <b>&</b>', '/jobs'],
        ['About', '/about'],
      ],
      languages: [
        ['en', '/about/team'],
        ['de', german],
      ],
    });

    const { lang, title, breadcrumbs, related } = readPage(await site.visit(german));
    const parent = ['Über uns', '/de/%C3%BCber-uns'];
    assert.deepEqual([lang, title, breadcrumbs, related[1]], ['de', 'Leute', [parent], parent]);
    const home = await site.visit('/');
    assert.deepEqual([readPage(home).title, home.calls], ['Home', ['GET /v1/resolve']]);
  });

  test('a path in any script is found, per request and prerendered', async () => {
    for (const path of AWKWARD_PATHS) {
      for (const collection of ['pages', 'posts']) {
        const { url } = await site.client.collection(collection).findByPath(path);
        let answer = await site.visit(url);
        // Astro's file server adds a slash to the URL of a prerendered page if that has an escape.
        const isFile = name === 'astro' && collection === 'posts';
        if (isFile && answer.headers.location === `${url}/`) answer = await site.visit(`${url}/`);
        assert.deepEqual([url, answer.status, readPage(answer).title], [url, 200, path]);
      }
    }
  });

  test('a rename shows at once, and the old URL is a 301 that can be taken back', async (context) => {
    const pages = site.client.collection('pages');
    const rename = (path) => pages.setPath(site.documents.about.id, { path });
    context.after(() => rename('about'));
    await rename('société');
    const moved = '/soci%C3%A9t%C3%A9';
    const old = await site.visit('/about/team?gclid=1');
    assert.deepEqual([old.status, old.headers.location], [301, `${moved}/team?gclid=1`]);
    assert.equal(old.headers['cache-control'], 'no-cache');
    const { breadcrumbs, related } = readPage(await site.visit(`${moved}/team`));
    assert.deepEqual([breadcrumbs[0][1], related[1][1]], [moved, moved]);
    assert.deepEqual(await redirectOf('/about/team/'), [301, `${moved}/team`]);

    await rename('about');
    assert.deepEqual(await redirectOf(moved, { method: 'HEAD' }), [301, '/about']);
  });

  test('every rule has its own status', async () => {
    const rules = [
      ...[301, 302, 303, 307, 308].map((status) => ({ from: `/old-${status}`, to: '/jobs', status })),
      ...[410, 451].map((status) => ({ from: `/old-${status}`, status })),
      { from: '/index.php?id=42', to: '/jobs#open', status: 301 },
      { from: '/brochure.pdf', to: 'https://files.example/a%20b/', status: 301 },
      { from: '/write', to: 'mailto:post@example.org', status: 302 },
    ];
    for (const rule of rules) {
      await site.client.redirects.create(rule);
      assert.deepEqual(await redirectOf(rule.from), [rule.status, rule.to], rule.from);
    }
  });

  test('only what is really missing is 404, and is counted', async () => {
    for (const path of ['/logo.svg', '/contact', '/api/hello']) {
      assert.equal((await site.visit(path)).status, 200, path);
    }
    for (const path of ['/api/nothing', `/long?${'%C3%A4'.repeat(2400)}`, '/plans', '/nowhere']) {
      const { status, html, calls } = await site.visit(path);
      assert.deepEqual([status, /not (be )?found/i.test(html), calls.length <= 2], [404, true, true], path);
    }
    const missed = async () => (await site.client.misses.list()).items.map(({ url }) => url);
    await until('the miss', async () => (await missed()).includes('/nowhere'));
    assert.deepEqual(
      (await missed()).filter((url) => /logo|contact|hello/.test(url)),
      [],
    );
  });

  test('the host picks the site, its locale and its trailing slash', async () => {
    const on = (host) => ({ headers: { host } });
    const story = readPage(await site.visit('/about/story/', on('brand.example')));
    assert.deepEqual(
      [story.title, story.canonical, story.breadcrumbs, story.languages],
      [
        'Its story',
        'https://brand.example/about/story/',
        [['The brand', '/about/']],
        [
          ['en', '/about/story/'],
          ['fr', 'https://marque.example/fr/about/story/'],
        ],
      ],
    );
    const french = await site.visit('/fr/about/story/', {
      headers: { 'x-forwarded-host': 'marque.example' },
    });
    assert.deepEqual(readPage(french).breadcrumbs, [['The brand (fr)', '/fr/about/']]);
    assert.deepEqual(await redirectOf('/about', on('brand.example')), [301, '/about/']);
    assert.deepEqual(await redirectOf('/about/'), [301, '/about']);
    assert.deepEqual(await redirectOf('/about', on('www.brand.example')), [
      301,
      'https://brand.example/about/',
    ]);
  });

  test("the sitemap is that of the visitor's host, whole or in parts", async () => {
    const { status, headers, html } = await site.visit('/sitemap.xml?utm_source=console');
    assert.deepEqual([status, headers['content-type']], [200, 'application/xml; charset=utf-8']);
    const [jobs, team] = ['/jobs', '/about/team'].map((path) => `<loc>${site.url}${path}</loc>`);
    assert.deepEqual([html.includes(jobs), html.includes(team), html.includes('brand')], [true, true, false]);
    assert.equal(
      (await site.visit('/sitemap.xml', { headers: { 'if-none-match': headers.etag } })).status,
      304,
    );

    const part = (await site.visit(`/sitemap.xml?from=${site.documents.jobs.id}`)).html;
    assert.deepEqual([part.includes(jobs), part.includes(team)], [false, true]);
    assert.equal((await site.visit('/sitemap.xml?from=nonsense')).status, 400);
    const brand = await site.visit('/sitemap.xml', { headers: { host: 'brand.example' } });
    assert.match(brand.html, /<loc>https:\/\/brand\.example\/about\/<\/loc>/);
  });

  test('the webhook takes what docpath signed, and nothing else', async () => {
    await until('a delivery', () => site.toSite.statuses.includes(204));
    const body = JSON.stringify({ type: 'docpath.changes', data: { changes: [] } });
    const now = new Date();
    const headers = {
      'content-type': 'application/json',
      'webhook-id': 'one',
      'webhook-timestamp': String(Math.floor(now / 1000)),
      'webhook-signature': new Webhook(SECRET).sign('one', now, body),
    };
    const deliver = async (sent) =>
      (await site.visit('/api/docpath', { method: 'POST', headers, body: sent })).status;
    assert.deepEqual([await deliver(body), await deliver(`${body} `)], [204, 401]);
  });

  test("an outage is 503, and spares the site's own routes and files", async (context) => {
    context.after(() => (site.toDocpath.fails = () => false));
    site.toDocpath.fails = (call) => call === 'POST /v1/links';
    const { title, related } = readPage(await site.visit('/about/team'));
    assert.deepEqual([title, related], ['Team', []]);

    site.toDocpath.fails = () => true;
    for (const path of ['/about', '/nowhere', '/story.html', '/sitemap.xml']) {
      const { status, headers } = await site.visit(path);
      assert.deepEqual(
        [status, headers['retry-after'], headers['cache-control']],
        [503, '5', 'no-store'],
        path,
      );
    }
    for (const path of ['/logo.svg', '/api/hello']) assert.equal((await site.visit(path)).status, 200, path);
    assert.ok((await site.visit('/brochure.pdf')).status >= 500);

    site.toDocpath.fails = () => false;
    assert.equal((await site.visit('/about')).status, 200);
  });

  return site;
}
