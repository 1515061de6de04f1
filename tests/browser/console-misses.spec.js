import {
  button,
  dialog,
  expect,
  expectAccessible,
  expectToast,
  firstCells,
  link,
  onAll,
  row,
  test,
  textbox,
} from './console-fixtures.js';

test.beforeEach(({ client }) => client.misses.dismissAll());

test('a missed URL becomes a redirect to any target', async ({ page, open, miss, publish, client }) => {
  const { url } = await publish('posts', 'Tariffs');
  await miss('/old/pr%C3%ADces');
  await open('misses');
  await link(row(page, '/old/príces'), 'Redirect').click();
  await expect(textbox(page, 'To')).toBeFocused();
  await page.keyboard.type(`${url}\n`);
  await expectToast(page, 'Redirect added.');
  expect((await client.resolve('/old/pr%C3%ADces')).location).toBe(url);
});

test('suggestions are accepted in one click, or in bulk', async ({ page, open, miss, publish, client }) => {
  const names = ['pruning-roses', 'sowing-beans', 'grafting-apples', 'mulching-beds'];
  for (const name of names) await publish('posts', name.replace('-', ' '));
  const urls = names.map((name) => `/posts/${name}.html`);
  await miss(...urls, '/qqzzxx');
  await open('misses');
  await button(row(page, urls[0]), 'Accept /posts/pruning-roses').click();
  await expect(row(page, urls[0])).toHaveCount(0);
  await expectAccessible(page);

  await page.getByLabel(`Select ${urls[1]}`).check();
  await page.getByLabel('Select /qqzzxx').check();
  await button(page, 'Accept suggestions').click();
  await expect(dialog(page)).toContainText('/qqzzxxNo page resembles it.');
  await button(dialog(page), 'Redirect').click();
  await expect(row(page, urls[1])).toHaveCount(0);

  await button(page, 'Accept the likely ones').click();
  await expect(dialog(page)).toContainText('Redirect 2 URLs?');
  await button(dialog(page), 'Redirect').click();
  await expect(firstCells(page)).toHaveText([/^\/qqzzxx/]);
  const verdicts = await client.resolveMany(urls);
  expect(verdicts.map(({ location }) => location)).toEqual(names.map((name) => `/posts/${name}`));
});

test('missed URLs are searched and dismissed', async ({ page, open, miss, client }) => {
  await miss('/noise/1', '/noise/2', '/noise/3', '/signal/1', '/signal/2');
  await open('misses');
  await page.getByRole('searchbox').fill('noise');
  await expect(firstCells(page)).toHaveCount(3);
  await button(row(page, '/noise/2'), 'Dismiss').click();
  await expect(firstCells(page)).toHaveCount(2);
  await onAll(page, 'Dismiss');
  await button(dialog(page), 'Dismiss').click();
  await expect(page.getByText('No missed URL matches')).toBeVisible();
  expect((await client.misses.list()).items).toHaveLength(2);

  await page.getByRole('searchbox').clear();
  await button(page, 'Dismiss all').click();
  await button(dialog(page), 'Dismiss all').click();
  await expect(page.getByText('No missed URLs')).toBeVisible();
});
