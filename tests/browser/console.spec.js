import { createClient } from '@docpath/client';
import { ROOT } from '../../clients/js/test/server.js';
import { button, editorOf, expect, expectAccessible, expectToast, link, test, textbox } from './fixtures.js';

const MARKUP = '<img src=x onerror=alert(1)>';

/** Asks for a URL as a visitor would, until the miss is on record. */
async function miss(page, server, url) {
  await createClient({ url: server.url }).resolve(url);
  await expect(async () => {
    await page.reload();
    await expect(page.getByRole('row', { name: decodeURI(url) })).toBeVisible({ timeout: 10_000 });
  }).toPass({ timeout: 30_000 });
}

const upload = async (page, text) => {
  await page
    .getByLabel('File', { exact: true })
    .setInputFiles({ name: 'posts.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
  await page.getByLabel('Collection', { exact: true }).selectOption('posts');
  await button(page, 'Check file').click();
};

test('a list searches and pages', async ({ page, open, publish }) => {
  // This sorts first, so only the searched list has 50 of the others on its first page.
  await publish('posts', 'Aa unsought');
  for (let number = 100; number < 152; number++) await publish('posts', `Zz paged ${number}`);
  await open('collections/posts');
  await page.getByRole('searchbox').fill('ZZ-PAGED');
  await expect(page.getByRole('link', { name: 'Zz paged' })).toHaveCount(50);
  await button(page, 'Load more').click();
  await expect(page.getByRole('link', { name: 'Zz paged' })).toHaveCount(52);
  await expect(button(page, 'Load more')).toBeHidden();
  await page.getByLabel('How to match').selectOption('Starts with');
  await page.getByRole('searchbox').fill('/posts/zz-paged-15');
  await expect(page.getByRole('link', { name: 'Zz paged' })).toHaveCount(2);
  await page.getByRole('searchbox').fill('nothing like it');
  await expect(page.getByText('No path matches')).toBeVisible();
});

test('a tree opens and closes branch by branch', async ({ page, open, publish }) => {
  for (const path of ['trunk', 'trunk/bough', 'trunk/bough/leaf', 'undergrowth'])
    await publish('pages', path, { path });
  await open('collections/pages');
  await expect(link(page, 'trunk')).toBeVisible();
  await expect(link(page, 'trunk/bough')).toBeHidden();
  await button(page, 'Children of trunk').click();
  await button(page, 'Children of trunk/bough').click();
  await expect(link(page, 'trunk/bough/leaf')).toBeVisible();
  await button(page, 'Children of trunk').click();
  await expect(page.getByRole('link', { name: 'bough' })).toHaveCount(0);

  await link(page, 'undergrowth').click();
  await link(page, 'Add child').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('New document');
  await textbox(page, 'Title').fill('Moss');
  await button(page, 'Save').click();
  await expect(textbox(page, 'Path')).toHaveValue('undergrowth/moss');
});

test('a screen has loading, error and empty states', async ({ page, open, expectedFailures }) => {
  const held = new Promise((resolve) => page.route('**/notes/documents?*', resolve, { times: 1 }));
  await open('collections/notes');
  await expect(page.getByText('Loading…')).toBeVisible();
  expectedFailures.push('ERR_FAILED');
  await (await held).abort();
  await expect(page.getByRole('alert')).toContainText('The server could not be reached.');
  await button(page, 'Try again').click();
  await expect(page.getByText('No documents yet')).toBeVisible();
});

test('a missed URL becomes a redirect, which can be found and removed', async ({
  page,
  open,
  server,
  publish,
  client,
}) => {
  const { url } = await publish('posts', 'Prices');
  await open('misses');
  await miss(page, server, '/old/pr%C3%ADces');
  await link(page.getByRole('row', { name: '/old/príces' }), 'Redirect').click();
  await expect(textbox(page, 'To')).toBeFocused();
  await page.keyboard.type(`${url}\n`);
  await expectToast(page, 'Redirect added.');
  expect((await client.resolve('/old/pr%C3%ADces')).location).toBe(url);

  await textbox(page, 'From').fill('/closed');
  await page.getByLabel('Status').selectOption('410');
  await page.getByLabel('Also everything under this URL').check();
  await button(page, 'Add redirect').click();
  await expect(page.getByRole('row', { name: '/closed' })).toContainText('Prefix');
  expect((await client.resolve('/closed/shop')).kind).toBe('gone');

  await page.getByRole('searchbox').fill('/old/');
  await expect(page.getByRole('row', { name: '/closed' })).toBeHidden();
  await button(page, 'Remove').click();
  await button(page.getByRole('dialog'), 'Remove').click();
  await expect(page.getByText('No redirect matches')).toBeVisible();
});

test('each kind of rule is marked in the list, and explained by the tester', async ({
  page,
  open,
  client,
}) => {
  const to = 'https://other.example/';
  const rules = [
    [{ from: '/kinds/p/:name', match: 'pattern', to }, 'Pattern', '/kinds/p/a', 'matches a pattern'],
    [{ from: '^/kinds/r/\\d+$', match: 'regex', to }, 'Regex', '/kinds/r/1', 'matches a regex'],
    [{ from: '/kinds/off', enabled: false, to }, 'Off', '/kinds/off', 'is switched off'],
    [{ from: '/kinds/past', endsAt: '2020-01-01T00:00:00Z', to }, 'Timed', '/kinds/past', 'outside its time'],
    [{ from: '/kinds/legal', status: 451 }, 'Gone', '/kinds/legal', 'removed for good'],
    [{ from: '/kinds/host', host: 'old.example', to }, 'old.example'],
  ];
  for (const [rule] of rules) await client.redirects.create(rule);
  const verdict = page.getByRole('region', { name: 'Verdict' });
  await open('tester');
  for (const [, , url, reason] of rules.filter(([rule]) => !rule.host)) {
    await textbox(page, 'URL').fill(url);
    await button(page, 'Test').click();
    await expect(verdict).toContainText(reason);
  }

  await open('redirects');
  for (const [{ from }, mark] of rules)
    await expect(page.getByRole('row', { name: from })).toContainText(mark);
  await link(page, '/kinds/host').click();
  await expect(verdict).toContainText('has a manual redirect');
});

test('an import shows its dry run first, and a failed one its lines', async ({
  page,
  open,
  client,
  expectedFailures,
}) => {
  const report = page.getByRole('region', { name: 'Report' });
  const imported = () => client.collection('posts').findByPath('imported-one', { status: 'any' });
  await open('import');
  expectedFailures.push(400);
  await upload(page, 'title,path\nImported one,\nImported two,a/../b\n');
  await expect(report.getByRole('row').nth(1)).toContainText(/^3.*ERR_VALIDATION/);
  await expect(button(page, 'Import now')).toBeHidden();
  await expectAccessible(page);

  await page.getByText('More options').click();
  await page.getByLabel('Columns to ignore').fill('views, likes');
  await upload(page, 'title,path,views,likes\nImported one,,1,2\nImported two,a/b,3,4\n');
  await expect(report).toContainText('2 created');
  expect(await imported()).toBeNull();
  await button(page, 'Import now').click();
  await expect(report).toContainText('posts.csv is imported.');
  expect((await imported()).data.title).toBe('Imported one');
});

test('markup stays text everywhere', async ({ page, open, server, publish, client, expectedFailures }) => {
  const expectText = async (scope, text = MARKUP) => {
    await expect(scope).toContainText(text);
    await expect(page.locator('img[src=x]')).toHaveCount(0);
  };
  const main = page.getByRole('main');
  const post = await publish('posts', MARKUP, { path: MARKUP });
  await client.redirects.create({ from: `/from${MARKUP}`, to: post.url });

  await open('collections/posts?q=onerror');
  await expectText(main, `${MARKUP}/posts/${MARKUP}`);
  await link(page, MARKUP).click();
  await expectText(page.getByRole('heading', { level: 1 }));
  for (const name of ['URL history', 'Versions']) await expectText(page.getByRole('region', { name }));
  await expectText(page.locator('docpath-field'));
  await button(page, 'Delete').click();
  await expectText(page.getByRole('dialog'));
  await button(page, 'Cancel').click();
  await link(page, 'Test URL').click();
  await expectText(page.getByRole('region', { name: 'Verdict' }));
  await open('redirects');
  await expectText(main, `/from${MARKUP}`);
  await open('misses');
  await miss(page, server, `/missed${MARKUP}`);
  await expectText(main, `/missed${MARKUP}`);

  await open('import');
  expectedFailures.push(409);
  await upload(page, `title,path\nAnother,${MARKUP}\n`);
  await expectText(page.getByRole('region', { name: 'Report' }));

  await open(editorOf(await publish('posts', 'Plain')));
  await expect(textbox(page, 'Path')).toHaveValue('plain');
  await textbox(page, 'Path').fill(MARKUP);
  await expectText(page.locator('docpath-field'), `"${MARKUP}" is taken.`);
  await button(page, 'Save').click();
  await expectText(page.getByRole('alert'));
  await client.collection('posts').delete(post.id);
  await button(page, 'Save').click();
  await expectText(page.getByRole('dialog'));
  await button(page, 'Change URL').click();
  await expectToast(page, 'Path changed.');
  await open('collections/posts?deleted=true');
  await expectText(main);
});

test('the client runs in a browser, on another origin', async ({ page, cms, server, publish }) => {
  const { id } = await publish('posts', 'From afar', { path: 'aus der ferne/köln' });
  cms.html = '<!doctype html><html lang="en"><title>A site</title><link rel="icon" href="data:,">';
  await page.route('**/dist/*.js', (route) =>
    route.fulfill({ path: `${ROOT}/clients/js${new URL(route.request().url()).pathname}` }),
  );
  await page.goto(cms.url);
  const found = await page.evaluate(async (url) => {
    const { createClient } = await import('/dist/index.js');
    return createClient({ url }).collection('posts').findByPath('aus der ferne/köln');
  }, server.url);
  expect(found).toMatchObject({ id, etag: expect.any(String) });
});

test.describe('on a phone, in the dark', () => {
  test.use({ viewport: { width: 360, height: 740 }, colorScheme: 'dark', hasTouch: true });

  test('every screen fits and is accessible', async ({ page, open, publish }) => {
    const doc = await publish('pages', 'Donaudampfschifffahrtsgesellschaftskapitaensmuetzenabzeichen');
    for (const route of [
      'collections/pages',
      editorOf(doc),
      'redirects',
      'misses',
      `tester?url=${doc.url}`,
      'import',
    ]) {
      await open(route);
      await expect(page.getByText('Loading…')).toHaveCount(0);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), route).toBe(360);
      await expectAccessible(page);
    }
  });
});
