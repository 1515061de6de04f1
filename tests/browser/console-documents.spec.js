import {
  button,
  choice,
  dialog,
  expect,
  expectAccessible,
  expectToast,
  firstCells,
  link,
  numbered,
  onAll,
  row,
  test,
} from './console-fixtures.js';

test('a list searches, counts and pages', async ({ page, open, load }) => {
  // The first sorts before the others, so only the searched list has 50 of them on its first page.
  await load('import?collection=posts', ['title', 'Aa unsought', ...numbered(52, (n) => `Zz paged ${n}`)]);
  await open('collections/posts');
  await page.getByRole('searchbox').fill('ZZ-PAGED');
  await expect(page.getByText('52 documents')).toBeVisible();
  await expect(page.getByRole('link', { name: 'Zz paged' })).toHaveCount(50);
  await button(page, 'Load more').click();
  await expect(page.getByRole('link', { name: 'Zz paged' })).toHaveCount(52);
  await expect(button(page, 'Load more')).toBeHidden();
  await page.getByRole('searchbox').fill('/posts/zz-paged-151');
  await expect(firstCells(page)).toHaveText(['Zz paged 151']);
  await page.getByRole('searchbox').fill('nothing like it');
  await expect(page.getByText('No document matches')).toBeVisible();
});

test('a search takes a title, and any URL that a document has or had', async ({
  page,
  open,
  publish,
  client,
}) => {
  const title = 'Cross-Origin Resource Sharing';
  await publish('pages', 'Not sought');
  const { id } = await publish('pages', title, { path: 'xhr-köln' });
  await client.collection('pages').setPath(id, { path: 'cors' });
  await client
    .collection('pages')
    .update(id, { locale: 'de', data: { title: 'Teilen' }, status: 'published' });
  for (const q of [
    'resource sharing',
    ' https://example.org/cors?utm=1#top ',
    '/xhr-k%C3%B6ln',
    '/de/teilen',
  ]) {
    await open('collections/pages');
    await page.getByRole('searchbox').fill(q);
    await expect(firstCells(page), q).toHaveText([title]);
  }

  await open('collections/posts');
  await page.getByRole('searchbox').fill('https://example.org/cors');
  await link(page, '1 found in Pages').click();
  await expect(firstCells(page)).toHaveText([title]);
});

test('a list sorts, and filters by state', async ({ page, open, publish, client }) => {
  await publish('posts', 'Sorted B', { path: 'sorted-1' });
  await publish('posts', 'Sorted C', { path: 'sorted-2', status: 'draft' });
  const { id } = await publish('posts', 'Sorted', { path: 'sorted-3' });
  await client.collection('posts').update(id, { data: { title: 'Sorted A' } });
  await open('collections/posts?q=sorted');
  const expectOrder = (letters) =>
    expect(firstCells(page)).toHaveText([...letters].map((l) => `Sorted ${l}`));
  await expectOrder('BCA');
  for (const [order, letters] of [
    ['By title', 'ABC'],
    ['Last updated first', 'ACB'],
  ]) {
    await choice(page, 'Order').selectOption(order);
    await expectOrder(letters);
  }
  for (const [state, letters] of [
    ['Draft', 'C'],
    ['Published, with draft', 'A'],
  ]) {
    await choice(page, 'State').selectOption(state);
    await expectOrder(letters);
  }
});

test('a tree opens and closes branch by branch, and survives Back', async ({ page, open, publish }) => {
  for (const path of ['trunk', 'trunk/bough', 'trunk/bough/leaf']) await publish('pages', path, { path });
  await open('collections/pages');
  await expect(link(page, 'trunk')).toBeVisible();
  await expect(link(page, 'trunk/bough')).toBeHidden();
  await button(page, 'Children of trunk').click();
  await button(page, 'Children of trunk/bough').click();
  await link(page, 'trunk/bough/leaf').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('trunk/bough/leaf');
  await page.goBack();
  await expect(link(page, 'trunk/bough/leaf')).toBeVisible();
  await button(page, 'Children of trunk').click();
  await expect(page.getByRole('link', { name: 'bough' })).toHaveCount(0);
});

test('a search survives Back, with its order, its pages and its place', async ({ page, open, load }) => {
  await load('import?collection=posts', ['title', ...numbered(60, (n) => `Returning ${n}`)]);
  await open('collections/posts');
  await page.getByRole('searchbox').fill('returning');
  await choice(page, 'Order').selectOption('By title, reversed');
  await expect(firstCells(page).first()).toHaveText('Returning 159');
  await button(page, 'Load more').click();
  await link(page, 'Returning 101').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Returning 101');
  await page.goBack();
  await expect(link(page, 'Returning 101')).toBeInViewport();
  await expect(page.getByRole('searchbox')).toHaveValue('returning');
  await expect(choice(page, 'Order')).toHaveValue('-title');
});

test('a bulk action lists the URLs and languages that it touches', async ({
  page,
  open,
  publish,
  client,
}) => {
  const pages = client.collection('pages');
  const { id } = await publish('pages', 'Batch one', { status: 'draft' });
  await pages.update(id, { locale: 'de', data: { title: 'Stapel eins' } });
  await publish('pages', 'Batch two');
  await open('collections/pages?q=batch');
  await onAll(page, 'Publish');
  const changes = dialog(page).getByRole('list', { name: 'Changes' });
  await expect(changes).toContainText(/English.*\/batch-one.*German.*\/de\/stapel-eins/);
  await expect(dialog(page).getByRole('list', { name: 'Left alone' })).toContainText('Batch two');
  await expectAccessible(page);
  expect((await client.resolve('/batch-one')).kind).toBe('not_found');
  await button(dialog(page), 'Publish').click();
  await expectToast(page, '1 document published.');
  await expect(row(page, 'Batch one')).toContainText('Published');
  expect((await client.resolve('/de/stapel-eins')).kind).toBe('document');

  await onAll(page, 'Unpublish');
  await expect(changes).toContainText(/\/de\/stapel-eins.*\/batch-two/);
  await button(dialog(page), 'Unpublish').click();
  await expect(row(page, 'Draft')).toHaveCount(2);
  await onAll(page, 'Delete');
  await button(dialog(page), 'Delete').click();
  await expect(page.getByText('No document matches')).toBeVisible();
});

test('a bulk action publishes no draft that was written meanwhile', async ({
  page,
  open,
  publish,
  client,
  expectedFailures,
}) => {
  const docs = [];
  for (const name of ['a', 'b', 'c']) docs.push(await publish('posts', `Raced ${name}`, { status: 'draft' }));
  const edit = ({ id }) => client.collection('posts').update(id, { data: { title: 'Raced, unfinished' } });
  await open('collections/posts?q=raced');
  await expect(firstCells(page)).toHaveCount(3);
  await edit(docs[0]);
  await onAll(page, 'Publish');
  await expect(dialog(page).getByRole('list', { name: 'Left alone' })).toContainText(
    'Raced aSomeone has changed it',
  );
  await edit(docs[1]);
  expectedFailures.push(412);
  await button(dialog(page), 'Publish').click();
  await expectToast(page, '1 document published.Raced b: Someone has changed it');
  const verdicts = await client.resolveMany(docs.map(({ url }) => url));
  expect(verdicts.map(({ kind }) => kind)).toEqual(['not_found', 'not_found', 'document']);
});

test('a bulk delete leaves a parent alone, and selected', async ({ page, open, publish }) => {
  for (const path of ['kin', 'kin/child']) await publish('pages', `Kinship ${path}`, { path });
  await open('collections/pages?q=kinship');
  await onAll(page, 'Delete');
  await expect(dialog(page)).toContainText('It has children');
  await button(dialog(page), 'Delete').click();
  await expect(firstCells(page)).toHaveText(['Kinship kin']);
  await expect(page.getByLabel('Select Kinship kin')).toBeChecked();
});

test('an undelete names the URLs that come back', async ({ page, open, publish, client }) => {
  const { id } = await publish('posts', 'Revenant');
  await client.collection('posts').delete(id);
  await publish('posts', 'Usurper', { path: 'revenant' });
  await open('collections/posts?deleted=true&q=revenant');
  await button(page, 'Undelete').click();
  await expect(dialog(page)).toContainText('Another document has taken its path');
  const path = await dialog(page).locator('p code').innerText();
  await button(dialog(page), 'Undelete').click();
  await expectToast(page, 'Document undeleted.');
  expect((await client.collection('posts').get(id, { status: 'any' })).path).toBe(path);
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
