import { utimes, writeFile } from 'node:fs/promises';
import {
  button,
  choice,
  dialog,
  expect,
  expectAccessible,
  firstCells,
  link,
  test,
  upload,
} from './console-fixtures.js';

const report = (page) => page.getByRole('region', { name: 'Report' });

test('an import shows its dry run first, and a failed one its lines', async ({
  page,
  open,
  client,
  expectedFailures,
}) => {
  const imported = () => client.collection('posts').findByPath('imported-one', { status: 'any' });
  await open('import');
  await choice(page, 'Collection').selectOption('posts');
  expectedFailures.push(400);
  await upload(page, 'posts.csv', 'title,path\nImported one,\nImported two,a/../b\n');
  await expect(report(page).getByRole('row').nth(1)).toContainText(/^3.*ERR_VALIDATION/);
  await expect(button(page, 'Import now')).toBeHidden();
  await expectAccessible(page);

  await page.getByText('More options').click();
  await page.getByLabel('Columns to ignore').fill('views, likes');
  await upload(page, 'posts.csv', 'title,path,views,likes\nImported one,,1,2\nImported two,a/b,3,4\n');
  await expect(report(page)).toContainText('2 created');
  expect(await imported()).toBeNull();
  await button(page, 'Import now').click();
  await expect(report(page)).toContainText('posts.csv is imported.');
  expect((await imported()).data.title).toBe('Imported one');
});

test('an import says which of its documents are drafts', async ({ page, open }) => {
  await open('import');
  await choice(page, 'Collection').selectOption('posts');
  await upload(page, 'posts.csv', 'title,status\nHidden import,\nOpen import,published\n');
  await expect(report(page)).toContainText('1 draft among them');
  await button(page, 'Import now').click();
  await link(report(page), 'Show the drafts').click();
  await page.getByRole('searchbox').fill('n import');
  await expect(firstCells(page)).toHaveText(['Hidden import']);
});

test('a file that was mended on disk is asked for again', async ({ page, open, expectedFailures }, info) => {
  const path = info.outputPath('mended.csv');
  await writeFile(path, 'title,path\nMended,a/../b\n');
  await utimes(path, 0, new Date(2020, 0));
  await open('import');
  await choice(page, 'Collection').selectOption('posts');
  const file = page.getByLabel('File', { exact: true });
  await file.setInputFiles(path);
  expectedFailures.push(400);
  await button(page, 'Check file').click();
  await expect(report(page)).toContainText('1 error');

  await writeFile(path, 'title,path\nMended,mended\nAnd longer,\n');
  await button(page, 'Check file').click();
  await expect(page.getByRole('alert')).toHaveText(/mended.csv has changed since you chose it/);
  await file.setInputFiles(path);
  await button(page, 'Check file').click();
  await expect(report(page)).toContainText('2 created');
});

test('messages name controls and titles, not flags and ids', async ({
  page,
  open,
  publish,
  expectedFailures,
}) => {
  await publish('posts', 'The holder', { path: 'held' });
  const text = 'title,path,published_on\nRival,held,03/04/2030\n';
  await open('import');
  // A file without a collection is also tried as redirects.
  expectedFailures.push(400, 400, 400, 409);
  for (const [label, value] of [
    ['Collection', 'posts'],
    ['Order in dates', 'dmy'],
  ]) {
    await upload(page, 'posts.csv', text);
    await button(report(page), `Set “${label}”`).click();
    await expect(report(page)).not.toContainText('--');
    await expect(choice(page, label)).toBeFocused();
    await choice(page, label).selectOption(value);
  }
  await button(page, 'Check file').click();
  await expect(report(page)).toContainText('The holder');
  await expect(report(page)).not.toContainText(/[0-9a-f]{8}-[0-9a-f]{4}/);
});

test('a sheet of redirects is recognised, imported and undone', async ({
  page,
  open,
  client,
  expectedFailures,
}) => {
  await open('import');
  expectedFailures.push(400);
  await upload(page, 'moved.csv', 'from,to\n/sheet/a,https://other.example/a\n');
  await expect(report(page)).toContainText('The file holds redirects');
  await button(page, 'Import now').click();
  await expect(report(page)).toContainText('moved.csv is imported.');
  expect((await client.resolve('/sheet/a')).kind).toBe('redirect');

  await button(page, 'Undo').click();
  await expect(dialog(page)).toContainText('1 redirect will be as before');
  await button(dialog(page), 'Undo').click();
  await expect(page.getByRole('alert')).toContainText('is undone');
  expect((await client.resolve('/sheet/a')).kind).toBe('not_found');
});

test("other servers' rules upload to the site that is open", async ({ page, open, client }) => {
  const to = 'https://other.example/';
  const files = {
    netlify: `/netlify ${to} 302`,
    apache: `Redirect 302 /apache ${to}`,
    nginx: `location = /nginx { return 302 ${to}; }`,
    vercel: JSON.stringify({ redirects: [{ source: '/vercel', destination: to, statusCode: 302 }] }),
  };
  await open('redirects?site=brand');
  await link(page, 'Upload').click();
  for (const [name, text] of Object.entries(files)) {
    await upload(page, name, `${text}\n`);
    await button(page, 'Import now').click();
    await expect(report(page)).toContainText(`${name} is imported.`);
    expect(await client.resolve(`https://brand.example/${name}`)).toMatchObject({
      status: 302,
      location: to,
    });
    expect((await client.resolve(`/${name}`)).kind).toBe('not_found');
  }
});

test('a sheet of redirects with a bad row is recognised too', async ({ page, open, expectedFailures }) => {
  await open('import');
  expectedFailures.push(400, 400);
  await upload(page, 'moved.csv', 'Old URL,New URL\n/row/good,/about\n/row/bad,nope\n');
  await expect(report(page).getByRole('row').nth(1)).toContainText(/^3To must start with/);
  await expect(choice(page, 'What to import')).toHaveValue('redirects');
});
