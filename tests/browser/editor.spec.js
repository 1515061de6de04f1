import { address, confirm, expectMoves, languageTab, translate } from './editor-page.js';
import {
  button,
  editorOf,
  expect,
  expectAccessible,
  expectToast,
  link,
  test,
  textbox,
  TOKEN,
} from './fixtures.js';

test('the journey: create, publish, rename, redirect, translate, conflict', async ({
  page,
  server,
  client,
  publish,
  expectedFailures,
}) => {
  const [title, path, dialog] = [textbox(page, 'Title'), textbox(page, 'Path'), page.getByRole('dialog')];
  const pages = client.collection('pages');

  await page.goto(`${server.url}/admin`);
  await expect(page.getByLabel('Token')).toHaveAttribute('type', 'password');
  await page.getByLabel('Token').fill('not-the-token');
  expectedFailures.push(401);
  await button(page, 'Sign in').click();
  await expect(page.getByRole('alert')).toHaveText("That is not an editor's token.");
  await expectAccessible(page);
  await page.getByLabel('Token').fill(TOKEN);
  await button(page, 'Sign in').click();

  await link(page, 'Pages').click();
  await link(page, 'New document').click();
  await title.fill('Our story');
  await expect(path).toHaveAttribute('placeholder', 'Will be saved as "our-story"');
  await button(page, 'Save').click();
  await expect(path).toHaveValue('our-story');
  expect((await client.resolve('/our-story')).kind).toBe('not_found');
  await button(page, 'Publish').click();
  await expectToast(page, 'Published.');
  const { id, version } = await pages.findByPath('our-story');
  await publish('pages', 'Early years', { parent: id });

  await path.fill('history');
  await expect(page.getByText('Unsaved changes to the path')).toBeVisible();
  await button(page, 'Save').click();
  await expectMoves(
    page,
    ['', '/early-years'].flatMap((child) =>
      Object.entries({ English: '', German: '/de', Arabic: '/ar' }).map(([language, prefix]) => [
        language,
        `${prefix}/our-story${child}`,
        `${prefix}/history${child}`,
      ]),
    ),
  );
  await expectAccessible(page);
  await button(dialog, 'Cancel').click();
  expect((await pages.get(id)).path).toBe('our-story');
  await button(page, 'Save').click();
  await button(dialog, 'Change URL').click();
  await expectToast(page, 'Path changed.');
  expect(await pages.get(id, { status: 'any' })).toMatchObject({
    path: 'history',
    version,
    status: 'published',
  });
  await expect(page.getByRole('region', { name: 'URL history' })).toContainText('our-story → history');

  await link(page, 'URL tester').click();
  await textbox(page, 'URL').fill('/our-story');
  await button(page, 'Test').click();
  await expect(page.getByRole('region', { name: 'Verdict' })).toContainText(
    /301 RedirectLocation\/history.*former URL/,
  );
  await expectAccessible(page);

  await link(page, 'Pages').click();
  await link(page, 'Our story').click();
  await languageTab(page, 'German').click();
  await expect(title).toHaveAttribute('placeholder', 'Our story');
  await expect(page.getByText('Inherited from English.')).toBeVisible();
  await title.fill('Über früher');
  await confirm(page, 'Publish');
  await expect(path).toHaveValue('ueber-frueher');
  expect((await client.resolve('/de/ueber-frueher')).document.data.title).toBe('Über früher');

  await link(page, 'Pages').first().click();
  await link(page, 'New document').click();
  await title.fill('History');
  await textbox(page, 'Body').fill('Typed with care');
  await button(page, 'Publish').click();
  await button(page.getByRole('alert'), 'Use "history-2"').click();
  await button(page, 'Publish').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('History');
  expect((await pages.findByPath('history-2')).data.body).toBe('Typed with care');

  await button(page, 'Sign out').click();
  await page.reload();
  await expect(page.getByLabel('Token')).toBeVisible();
});

test('content is saved without a question, and leaves the path alone', async ({
  page,
  open,
  publish,
  client,
}) => {
  const post = await publish('posts', 'Sticky');
  await open(editorOf(post));
  await textbox(page, 'Title').fill('Sticky, revised');
  await button(page, 'Save').click();
  await expect(page.getByText('Published, with draft')).toBeVisible();
  expect(await client.collection('posts').get(post.id, { status: 'any' })).toMatchObject({
    path: 'sticky',
    version: 2,
  });
});

test('going back withdraws an open question', async ({ page, open, publish }) => {
  await publish('posts', 'Backwards');
  await open('collections/posts?q=backwards');
  await link(page, 'Backwards').click();
  await button(page, 'Delete').click();
  await expect(page.getByRole('dialog')).toBeVisible();
  await page.goBack();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Posts');
  await expect(page.getByRole('dialog')).toBeHidden();
});

test('restore, unpublish, duplicate, delete and undelete', async ({ page, open, publish, client }) => {
  const post = await publish('posts', 'Phoenix');
  await client.collection('posts').update(post.id, { data: { title: 'Ashes' } });
  await open(editorOf(post));
  await confirm(page, 'Restore version 1', 'Restore');
  await expect(textbox(page, 'Title')).toHaveValue('Phoenix');
  await confirm(page, 'Unpublish');
  await expectToast(page, 'Unpublished.');
  expect((await client.resolve('/posts/phoenix')).kind).toBe('not_found');

  await button(page, 'Duplicate').click();
  await expect(textbox(page, 'Path')).toHaveValue(/^phoenix-/);
  const copyPath = await textbox(page, 'Path').inputValue();
  await button(page, 'Delete').click();
  await button(page.getByRole('dialog'), 'Delete').click();
  await link(page, 'Deleted').click();
  await publish('posts', 'Squatter', { path: copyPath });
  await button(page.getByRole('row', { name: copyPath }), 'Undelete').click();
  const offered = await page.getByRole('dialog').locator('p code').textContent();
  await button(page.getByRole('dialog'), 'Undelete').click();
  await expect(textbox(page, 'Path')).toHaveValue(offered);
});

test('every type of field is written, and survives a later save', async ({ page, open, publish, client }) => {
  const report = await publish('posts', 'Fair report');
  const field = (label) => page.getByLabel(label, { exact: true });
  await open('collections/events/new');
  const typed = {
    Title: 'Fair',
    'Starts at': '2031-05-04T18:30',
    'Ends on': '2031-05-06',
    Doors: '17:45:30',
    Seats: '0',
    Summary: 'Short',
    Extra: '{',
  };
  for (const [label, text] of Object.entries(typed)) await field(label).fill(text);
  await expect(textbox(page, 'Path')).toHaveAttribute('placeholder', 'Will be saved as "2031/fair"');
  await button(page, 'Save').click();
  await expect(field('Extra')).toBeFocused();
  await field('Extra').fill('{"a": [1]}');
  await field('Free').selectOption('No');
  await field('Kind').selectOption('talk');
  await button(page.getByRole('group', { name: 'Report' }), 'Choose').click();
  await page.getByRole('dialog').getByRole('searchbox').fill('fair rep');
  await page
    .getByRole('dialog')
    .getByRole('button', { name: /^Fair report/ })
    .click();
  for (const room of ['Hall', 'Attic', 'Yard']) {
    await button(page, 'Add item').click();
    await page.keyboard.type(room);
  }
  await button(page, 'Move up').nth(1).click();
  await button(page.getByRole('group', { name: 'Rooms' }), 'Remove')
    .nth(2)
    .click();
  await button(page, 'Add quote').click();
  await page.keyboard.type('Welcome');
  await button(page, 'Save').click();
  await expect(textbox(page, 'Path')).toHaveValue('2031/fair');

  const events = client.collection('events');
  const { id, data } = await events.findByPath('2031/fair');
  expect(data).toEqual({
    title: 'Fair',
    starts_at: '2031-05-04T18:30:00Z',
    ends_on: '2031-05-06',
    doors: '17:45:30',
    seats: 0,
    free: false,
    kind: 'talk',
    extra: { a: [1] },
    report: report.id,
    seo: { summary: 'Short' },
    rooms: [{ room: 'Attic' }, { room: 'Hall' }],
    programme: [{ _type: 'quote', text: 'Welcome' }],
  });

  const precise = { ...data, starts_at: '2031-05-04T18:30:00.123456+05:30', seo: { summary: 'One\r\nTwo' } };
  await events.update(id, { data: precise });
  await page.reload();
  await field('Seats').fill('12');
  await button(page, 'Save').click();
  await expectToast(page, 'Published.');
  expect((await events.get(id)).data).toEqual({ ...precise, seats: 12 });
});

test('a relation to many is a list that is added to and removed from', async ({
  page,
  open,
  publish,
  client,
}) => {
  const [red, green] = [await publish('tags', 'Red'), await publish('tags', 'Green')];
  const data = { title: 'Tagged', starts_at: '2031-01-01T00:00:00Z', tags: [red.id] };
  const event = await publish('events', '', { data });
  const tags = page.getByRole('group', { name: 'Tags' });
  const storedTags = async () => (await client.collection('events').get(event.id)).data.tags;
  await open(editorOf(event));
  await button(tags, 'Add').click();
  await page.getByRole('dialog').getByRole('searchbox').fill('/tags/green');
  await page
    .getByRole('dialog')
    .getByRole('button', { name: /^green/ })
    .click();
  await expect(tags.getByRole('link')).toHaveText(['red', 'green']);
  await button(page, 'Save').click();
  await expectToast(page, 'Published.');
  expect(await storedTags()).toEqual([red.id, green.id]);
  await button(tags, 'Remove').first().click();
  await button(page, 'Save').click();
  await expect.poll(storedTags).toEqual([green.id]);
});

test('a version is viewed in every language, and compared with another', async ({
  page,
  open,
  publish,
  client,
}) => {
  const post = await publish('posts', '', { data: { title: 'Weather', body: 'Rain all day' } });
  await translate(client, post, 'de', { title: 'Wetter' });
  await translate(client, post, 'en', { title: 'Weather', body: 'Sun all day' }, {});
  const dialog = page.getByRole('dialog');
  await open(editorOf(post));
  await button(page, 'View version 2').click();
  await expect(dialog.locator('.value')).toHaveText(['Weather', 'Rain all day', 'Wetter']);
  await dialog.getByLabel('Compare with').selectOption('Version 3');
  await expect(dialog.locator('del, ins')).toHaveText(['Rain', 'Sun']);
  await dialog.getByLabel('Compare with').selectOption('Version 1');
  await expect(dialog.getByRole('region', { name: 'German' }).locator('ins')).toHaveText('Wetter');
});

test("users' markup stays text in the editor", async ({ page, open, publish, client }) => {
  const markup = '<img src=x onerror=alert(1)>';
  const holder = await publish('pages', markup, { path: markup });
  const doc = await publish('pages', 'Plain');
  await translate(client, doc, 'de', { title: 'Schlicht', body: markup }, {});
  const expectText = async (scope) => {
    await expect(scope).toContainText(markup);
    await expect(page.locator('img[src="x"]')).toHaveCount(0);
  };
  await open(editorOf(doc));
  await textbox(page, 'Path').fill(markup);
  await expect(link(address(page), markup)).toHaveAttribute('href', new RegExp(holder.id));
  await button(page, 'Change parent').click();
  await page.getByRole('dialog').getByRole('searchbox').fill('onerror');
  await expect(page.getByRole('dialog').locator('.choices bdi')).toHaveText([markup]);
  await page.getByRole('dialog').getByRole('button', { name: markup }).click();
  await button(page, 'Publish').click();
  await expectText(page.getByRole('dialog').getByRole('table'));
  await expectText(page.getByRole('dialog').getByRole('region', { name: 'German' }).locator('.sides').last());
  await button(page.getByRole('dialog'), 'Publish').click();
  await expectText(page.getByRole('navigation', { name: 'Breadcrumb' }));
});
