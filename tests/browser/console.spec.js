import { ROOT } from '../../clients/js/test/server.js';
import {
  button,
  choice,
  dialog,
  editorOf,
  expect,
  expectAccessible,
  link,
  onAll,
  test,
  upload,
} from './console-fixtures.js';

const MARKUP = '<img src=x onerror=alert(1)>';

test('markup stays text everywhere', async ({ page, open, miss, publish, client, expectedFailures }) => {
  const expectText = async (scope, text = MARKUP) => {
    await expect(scope).toContainText(text);
    await expect(page.locator('img[src=x]')).toHaveCount(0);
  };
  const main = page.getByRole('main');
  const post = await publish('posts', MARKUP, { path: MARKUP });
  await client.redirects.create({ from: `/from${MARKUP}`, to: post.url, note: MARKUP });

  await open('collections/posts?q=onerror');
  await expectText(main, `${MARKUP}/posts/${MARKUP}`);
  await onAll(page, 'Unpublish');
  await expectText(dialog(page));
  await button(page, 'Cancel').click();
  await link(page, MARKUP).click();
  await expectText(page.getByRole('heading', { level: 1 }));
  for (const name of ['URL history', 'Versions']) await expectText(page.getByRole('region', { name }));
  await button(page, 'Delete').click();
  await expectText(dialog(page));
  await button(page, 'Cancel').click();
  await link(page, 'Test URL').click();
  await expectText(page.getByRole('region', { name: 'Verdict' }));
  await open('redirects?q=onerror');
  await expectText(main, `/from${MARKUP}${MARKUP}`);
  await miss(`/missed${MARKUP}`);
  await open('misses');
  await expectText(main, `/missed${MARKUP}`);

  await open('import');
  expectedFailures.push(409);
  await choice(page, 'Collection').selectOption('posts');
  await upload(page, 'posts.csv', `title,path\nAnother,${MARKUP}\n`);
  await expectText(page.getByRole('region', { name: 'Report' }));

  await client.collection('posts').delete(post.id);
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

for (const width of [360, 1280]) {
  test.describe(`${width} pixels wide`, () => {
    test.use({ viewport: { width, height: 740 }, hasTouch: width === 360 });

    test('every screen fits and is accessible', async ({ page, open, publish, client, miss }) => {
      const name = `donaudampfschifffahrtsgesellschaftskapitaensmuetzenabzeichen${width}`;
      const doc = await publish('pages', name);
      const rule = await client.redirects.create({ from: `/old/${name}`, to: '/nowhere', note: name });
      await miss(`${doc.url}.html`);
      const expectFine = async (what) => {
        await expect(page.getByText(/^(Loading|Looking)…$/)).toHaveCount(0);
        expect(await page.evaluate(() => document.documentElement.scrollWidth), what).toBe(width);
        await expectAccessible(page);
      };
      for (const route of [
        'collections/pages',
        'collections/pages?deleted=true',
        editorOf(doc),
        'redirects?q=donau',
        `redirects/${rule.id}`,
        'misses?q=donau',
        `tester?url=${doc.url}`,
        `tester?url=${rule.from}`,
        'import',
      ]) {
        await open(route);
        await expectFine(route);
      }
      await open(`collections/pages?q=${name}`);
      await onAll(page, 'Delete');
      await expect(dialog(page)).toContainText(doc.url);
      await expectFine('a bulk action');
    });
  });
}
