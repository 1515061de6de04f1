// What the editor shows is what it saves.
import {
  address,
  confirm,
  dialog,
  expectMoves,
  inLocale,
  interceptWrite,
  openId,
  shownUrl,
  stored,
  translate,
  watchWrites,
} from './editor-page.js';
import { button, editorOf, expect, expectAccessible, expectToast, link, test, textbox } from './fixtures.js';

test("a translation's title gives the URL that is shown, under its parent's", async ({
  page,
  open,
  publish,
  client,
}) => {
  const about = await publish('pages', 'About us');
  await translate(client, about, 'de', { title: 'Über uns' });
  const team = await publish('pages', 'Team', { parent: about.id });
  await open(inLocale(team, 'de'));
  expect(await shownUrl(page, 'Publish')).toBe('/de/ueber-uns/team');
  await expect(page.getByRole('navigation', { name: 'Breadcrumb' }).getByRole('link')).toHaveText([
    'Pages',
    'Über uns',
  ]);
  await textbox(page, 'Title').fill('Mannschaft');
  expect(await shownUrl(page, 'Publish')).toBe('/de/ueber-uns/mannschaft');
  expect(await shownUrl(page, 'Save')).toBe('/de/ueber-uns/team');

  await button(page, 'Save').click();
  await expectToast(page, 'Draft saved.');
  await page.reload();
  await expect(address(page)).toContainText('The new path waits until this draft is published');
  expect(await shownUrl(page, 'Publish')).toBe('/de/ueber-uns/mannschaft');
  await button(page, 'Publish').click();
  await expectMoves(page, [['German', '/de/ueber-uns/team', '/de/ueber-uns/mannschaft']]);
  await button(dialog(page), 'Publish').click();
  await expect(textbox(page, 'Path')).toHaveValue('mannschaft');
  expect((await stored(client, team, 'de')).url).toBe('/de/ueber-uns/mannschaft');
});

test('a new title shows the path that a regenerate policy gives', async ({ page, open, publish }) => {
  await open(editorOf(await publish('wiki', 'Old name')));
  await textbox(page, 'Title').fill('New name');
  expect(await shownUrl(page, 'Publish')).toBe('/wiki/new-name');
  await confirm(page, 'Publish');
  await expect(textbox(page, 'Path')).toHaveValue('new-name');
  await open(editorOf(await publish('articles', 'Early title', { status: 'draft' })));
  await textbox(page, 'Title').fill('Final title');
  expect(await shownUrl(page, 'Save')).toBe('/articles/final-title');
  await button(page, 'Save').click();
  await expect(textbox(page, 'Path')).toHaveValue('final-title');
});

test('a path that is typed under a parent stays under it', async ({ page, open, publish, client }) => {
  await open(editorOf(await publish('pages', 'Tools')));
  await link(page, 'Add child').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('New document');
  await textbox(page, 'Title').fill('A fine saw');
  await textbox(page, 'Path').fill('Saw');
  await button(page, 'Suggested: "saw"').click();
  expect(await shownUrl(page, 'Publish')).toBe('/tools/saw');
  await button(page, 'Publish').click();
  await expectToast(page, 'Published.');
  expect((await client.resolve('/tools/saw')).document.data.title).toBe('A fine saw');

  await button(page, 'Regenerate from title').click();
  expect(await shownUrl(page, 'Save')).toBe('/tools/a-fine-saw');
  await button(page, 'Undo the path change').click();
  expect(await shownUrl(page, 'Save')).toBe('/tools/saw');
  await expect(textbox(page, 'Path')).toHaveValue('saw');
});

test('a taken path names its holder, and the offer is free', async ({ page, open, publish, client }) => {
  const holder = await publish('posts', 'The holder', { path: 'wanted' });
  await publish('posts', 'The next', { path: 'wanted-2' });
  const post = await publish('posts', 'Wanting');
  const writes = watchWrites(page);
  await open(editorOf(post));
  await textbox(page, 'Body').fill('New text');
  await textbox(page, 'Path').fill('Wanted');
  await expect(button(page, 'Suggested: "wanted-3"')).toBeVisible();
  await textbox(page, 'Path').fill('wanted');
  await expect(link(address(page), 'The holder')).toHaveAttribute('href', new RegExp(holder.id));
  await button(page, 'Save').click();
  await expectAccessible(page);
  await button(page.getByRole('alert'), 'Use "wanted-3"').click();
  await confirm(page, 'Save', 'Change URL');
  await expectToast(page, 'Path changed. Draft saved.');
  expect(await stored(client, post)).toMatchObject({
    path: 'wanted-3',
    version: 2,
    data: { body: 'New text' },
  });
  expect(writes).toHaveLength(1);
});

test('a waiting German path that is taken is named and mended from the English tab', async ({
  page,
  open,
  publish,
  client,
}) => {
  const prices = await publish('pages', 'Prices');
  await translate(client, prices, 'de', { title: 'Preise' }, {});
  await translate(client, await publish('pages', 'Awards'), 'de', { title: 'Preise' });
  await open(editorOf(prices));
  await button(page, 'Publish').click();
  await expect(page.getByRole('alert')).toContainText('The German path preise is taken by Preise.');
  await button(page.getByRole('alert'), 'Use "preise-2" in German').click();
  await expectMoves(page, [['German', '/de/prices', '/de/preise-2']]);
  await button(dialog(page), 'Change URL').click();
  await expectToast(page, 'The German path is changed.');
  await confirm(page, 'Publish');
  await expectToast(page, 'Published.');
  expect((await stored(client, prices)).url).toBe('/prices');
  expect((await client.resolve('/de/preise-2')).document.id).toBe(prices.id);
});

test('a move picks its parent, and names a clash in German', async ({ page, open, publish, client }) => {
  const garden = await publish('pages', 'Garden');
  await translate(client, await publish('pages', 'Bench', { parent: garden.id }), 'de', { title: 'Bank' });
  const bank = await publish('pages', 'Savings bank');
  await translate(client, bank, 'de', { title: 'Bank' });
  await publish('pages', 'Savings garden', { parent: bank.id });
  await open(editorOf(bank));
  await button(page, 'Change parent').click();
  await dialog(page).getByRole('searchbox').fill('garden');
  await expect(dialog(page).locator('.choices bdi')).toHaveText(['Garden', 'Bench']);
  await expectAccessible(page);
  await dialog(page)
    .getByRole('button', { name: /^Garden/ })
    .click();
  await expect(address(page)).toContainText('The German path garden/bank is taken by Bank.');
  await button(address(page), 'Use "bank-2" in German').click();
  await button(dialog(page), 'Change URL').click();
  await expectToast(page, 'The German path is changed.');
  expect(await shownUrl(page, 'Save')).toBe('/garden/savings-bank');
  await confirm(page, 'Save', 'Change URL');
  await expect(page.getByRole('navigation', { name: 'Breadcrumb' }).getByRole('link')).toHaveText([
    'Pages',
    'Garden',
  ]);
  expect((await stored(client, bank, 'de')).url).toBe('/de/garden/bank-2');

  await button(page, 'Change parent').click();
  await button(dialog(page), 'No parent').click();
  await confirm(page, 'Save', 'Change URL');
  await expect.poll(async () => (await stored(client, bank)).url).toBe('/savings-bank');
});

test("taking a former URL or a redirect's is warned of beforehand", async ({
  page,
  open,
  publish,
  client,
}) => {
  const moved = await publish('posts', 'Former');
  await client
    .collection('posts')
    .update(moved.id, { data: moved.data, path: 'latter', status: 'published' });
  await client.redirects.create({ from: '/posts/ruled', to: '/posts/latter' });
  const writes = watchWrites(page);
  await open('collections/posts/new');
  for (const title of ['Former', 'Ruled']) {
    await textbox(page, 'Title').fill(title);
    await shownUrl(page, 'Publish');
    await expect(address(page).getByRole('list', { name: 'Warnings' })).toContainText(title.toLowerCase());
    await button(page, 'Publish').click();
    await expect(dialog(page).getByRole('list', { name: 'Warnings' })).toContainText(title.toLowerCase());
    await button(dialog(page), 'Cancel').click();
  }
  expect(writes).toHaveLength(0);
});

test('a random path is announced, and none is shown that will not be saved', async ({
  page,
  open,
  client,
}) => {
  for (const title of ['', '🎉']) {
    await open('collections/tags/new');
    await textbox(page, 'Title').fill(title);
    expect(await shownUrl(page, 'Publish')).toBe('/tags/…');
    await button(page, 'Publish').click();
    await expect(dialog(page).getByRole('list', { name: 'Warnings' })).toContainText('random');
    await button(dialog(page), 'Publish').click();
    await expectToast(page, 'Published.');
  }
  await open('collections/invitations/new');
  await textbox(page, 'Title').fill('Summer party');
  expect(await shownUrl(page, 'Publish')).toBe('/invitations/summer-party-…');
  await button(page, 'Publish').click();
  const { url } = await client.collection('invitations').get(await openId(page));
  expect(url).toMatch(/^\/invitations\/summer-party-\w+$/);
  await expect(address(page)).toContainText(url);
});

test("a pattern's empty date is named, and another empty field hides no URL", async ({ page, open }) => {
  await open('collections/news/new');
  await textbox(page, 'Author').fill('Desk');
  await textbox(page, 'Title').fill('Polls open');
  await expect(address(page)).toContainText('Published on is needed for the path');
  await textbox(page, 'Author').clear();
  await page.getByLabel('Published on').fill('2031-05-04');
  expect(await shownUrl(page, 'Publish')).toBe('/news/2031/polls-open');
  await expect(address(page)).toContainText('Author is required');
});

test('a save whose content is refused leaves the URL alone', async ({
  page,
  open,
  publish,
  client,
  expectedFailures,
}) => {
  const report = await publish('posts', 'Fleeting report');
  const event = await publish('events', '', { data: { title: 'Steady', starts_at: '2031-01-01T00:00:00Z' } });
  await open(editorOf(event));
  await button(page.getByRole('group', { name: 'Report' }), 'Choose').click();
  await dialog(page).getByRole('searchbox').fill('Fleeting');
  await dialog(page)
    .getByRole('button', { name: /^Fleeting report/ })
    .click();
  await textbox(page, 'Path').fill('moved');
  await interceptWrite(page, async (route) => {
    await client.collection('posts').delete(report.id);
    await route.continue();
  });
  expectedFailures.push(400);
  await confirm(page, 'Save', 'Change URL');
  await expect(page.getByRole('alert')).toContainText('Report');
  expect(await stored(client, event)).toMatchObject({ path: '2031/steady', version: 1 });
});

test('a URL that has changed since it was shown is shown again', async ({ page, open, publish, client }) => {
  const parent = await publish('pages', 'Shifting');
  await open(`collections/pages/new?parent=${parent.id}`);
  await textbox(page, 'Title').fill('Sand');
  expect(await shownUrl(page, 'Save')).toBe('/shifting/sand');
  await client.collection('pages').update(parent.id, { data: parent.data, path: 'shifted' });
  await button(page, 'Save').click();
  await expect(dialog(page)).toContainText('/shifted/sand');
});

/** A generator of choices that the seed decides. */
function chooser(seed) {
  let state = seed;
  return (choices) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return choices[(state >>> 16) % choices.length];
  };
}

const SEED = Number(process.env.SEED ?? 1);
const EDITS = 10;

for (const [index, collection] of ['pages', 'posts', 'wiki', 'articles'].entries()) {
  test(`the URL shown is the URL saved, in ${collection} with seed ${SEED}`, async ({
    page,
    open,
    publish,
    client,
  }) => {
    const choose = chooser(SEED * 4 + index);
    const isNested = collection === 'pages' || collection === 'wiki';
    const word = () => `${choose(['Äpfel', 'Pears', 'Plums & figs', 'Größe'])} ${choose([1, 2, 3])}`;
    const docs = [
      await publish(collection, 'Orchard'),
      await publish(collection, 'Grove', { status: 'draft' }),
    ];
    await translate(client, docs[0], 'de', { title: 'Obstgarten' });
    const writes = watchWrites(page);
    let saves = 0;

    for (let edit = 0; edit < EDITS; edit++) {
      const doc = choose([undefined, docs.at(-1), docs.at(-1), choose(docs)]);
      const locale = doc ? choose(['en', 'de']) : 'en';
      const parent = isNested ? choose(['', choose(docs).id]) : '';
      await open(doc ? inLocale(doc, locale) : `collections/${collection}/new?parent=${parent}`);
      const mayType = await textbox(page, 'Path').isEditable();
      const change = mayType ? choose(['title', 'title', 'title and path', doc ? 'path' : 'title']) : 'title';
      if (change.includes('title')) await textbox(page, 'Title').fill(word());
      if (change.includes('path')) await textbox(page, 'Path').fill(`typed-${choose([1, 2, 3, 4])}`);
      const verb = choose(['Save', 'Publish']);
      const [shown, before] = [await shownUrl(page, verb), writes.length];

      await button(page, verb).click();
      const [toast, alert] = [page.locator('.toast'), page.getByRole('alert')];
      await expect(toast.or(alert).or(dialog(page))).toBeVisible();
      if (await dialog(page).isVisible()) await dialog(page).locator('.primary').click();
      await expect(toast.or(alert)).toBeVisible();
      const step = `edit ${edit}: ${verb} of the ${change} in ${locale}`;
      if (shown === undefined) {
        await expect(alert, step).toContainText('is taken');
        expect(writes.length, step).toBe(before);
      } else {
        await expect(toast, step).toBeVisible();
        const saved = await stored(client, { collection, id: await openId(page) }, locale);
        expect(decodeURI(saved.url), step).toBe(shown);
        expect(writes.length - before, step).toBeLessThanOrEqual(1);
        if (!doc) docs.push(saved);
        saves++;
      }
      if (await page.getByText('Unsaved changes').isVisible()) {
        await link(page, 'Notes').click();
        await button(dialog(page), 'Discard').click();
      }
    }
    expect(saves).toBeGreaterThan(EDITS / 2);
  });
}
