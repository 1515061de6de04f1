// What the widget shows is what its save stores.
import { button, expect, link } from './fixtures.js';
import { expectSettled, formValue, setAttributes, test } from './widget-fixtures.js';

const translate = (client, { collection, id }, title, status = 'published') =>
  client.collection(collection).update(id, { locale: 'de', data: { title }, status });

test('a first translation shows the URL under its translated parent', async ({
  mount,
  publish,
  client,
  save,
}) => {
  const about = await publish('pages', 'About');
  await translate(client, about, 'Über uns');
  const team = await publish('pages', 'Team', { parent: about.id });
  const { title, url } = await mount(`collection="pages" document-id="${team.id}" locale="de"`);
  await expect(url).toHaveText('/de/ueber-uns/team');
  await title.fill('Mannschaft');
  await expect(url).toHaveText('/de/ueber-uns/mannschaft');
  expect((await save()).url).toBe('/de/ueber-uns/mannschaft');
});

test('a policy that follows the title shows the move, and typing the old path stops it', async ({
  mount,
  publish,
  save,
}) => {
  const { id } = await publish('wiki', 'Old name');
  await publish('wiki', 'Below', { parent: id });
  const { path, url, field } = await mount(`collection="wiki" document-id="${id}"`, { title: 'New name' });
  await expect(url).toHaveText('/wiki/new-name');
  await expect(path).toHaveValue('new-name');
  await expect(field).toContainText('1 document below it moves along.');
  await setAttributes(field, { status: 'draft' });
  await expect(field).toContainText('Once published, it moves to "/wiki/new-name".');
  await expect(url).toHaveText('/wiki/old-name');
  await setAttributes(field, { status: 'published' });
  await expect(url).toHaveText('/wiki/new-name');
  await path.fill('old-name');
  await expect(url).toHaveText('/wiki/old-name');
  expect((await save()).url).toBe('/wiki/old-name');
});

test('under a parent a typed segment stays there, and a slash makes it the whole path', async ({
  page,
  mount,
  publish,
  save,
}) => {
  const [tools, garden] = [await publish('pages', 'Tools'), await publish('pages', 'Garden')];
  const { path, url, field } = await mount(`collection="pages" parent="${tools.id}"`, { title: 'A saw' });
  await path.fill('saw');
  await expect(url).toHaveText('/tools/saw');
  expect(await formValue(page)).toBe('tools/saw');
  const saw = await save();
  expect(saw.url).toBe('/tools/saw');

  await setAttributes(field, { 'document-id': saw.id, parent: undefined });
  await path.fill('jigsaw');
  await expect(url).toHaveText('/tools/jigsaw');
  await setAttributes(field, { parent: garden.id });
  await expect(url).toHaveText('/garden/jigsaw');
  expect(await formValue(page)).toBe('garden/jigsaw');
  await path.fill('/jigsaw');
  await expect(url).toHaveText('/jigsaw');
  expect((await save()).url).toBe('/jigsaw');
});

test('a translation that was saved as a draft shows the path that waits', async ({
  mount,
  publish,
  client,
}) => {
  const page = await publish('pages', 'Contact');
  await translate(client, page, 'Kontakt', 'draft');
  const { path, url, field } = await mount(`collection="pages" document-id="${page.id}" locale="de"`, {
    title: 'Kontakt',
  });
  await expect(url).toHaveText('/de/kontakt');
  await expect(path).toHaveValue('kontakt');
  await expect(field).toContainText('This path waits for publication.');
  await expect(field).not.toContainText('Inherited');
});

test('a taken path links to its holder, and every suggestion is free', async ({
  page,
  mount,
  publish,
  server,
}) => {
  const { id } = await publish('posts', '<b>Held</b> & co', { path: 'held-path' });
  await publish('posts', 'Held too', { path: 'held-path-2' });
  const { path, url, field } = await mount('collection="posts"', { title: 'Held path' });
  const holder = link(page, '<b>Held</b> & co');
  await expect(holder).toHaveAttribute('href', `${server.url}/admin#/collections/posts/${id}?locale=en`);
  await expect(button(page, 'Use "held-path-3"')).toBeVisible();
  await expect(path).toHaveAttribute('placeholder', '');
  await expect(url).toBeHidden();
  await setAttributes(field, { 'holder-href': '/cms/{collection}/{id}' });
  await expect(holder).toHaveAttribute('href', `/cms/posts/${id}`);
  await path.fill('Held Path');
  await button(page, 'Suggested: "held-path-3"').click();
  await expect(url).toHaveText('/posts/held-path-3');
});

test('a waiting German path that is taken is named, and the English one is left alone', async ({
  page,
  mount,
  publish,
  client,
}) => {
  const [prices, rival] = [await publish('pages', 'Prices'), await publish('pages', 'Rates')];
  await translate(client, prices, 'Preise', 'draft');
  await translate(client, rival, 'Preise');
  const { field, url } = await mount(`collection="pages" document-id="${prices.id}"`, { title: 'Prices' });
  await expect(field).toContainText('"preise" is taken in German.');
  await expect(link(page, /Rates|Preise/)).toBeVisible();
  await expect(field.getByRole('button')).toHaveCount(0);
  await setAttributes(field, { status: 'draft' });
  await expect(field).toContainText('A draft can be saved, but not published.');
  await expect(url).toHaveText('/prices');
  await mount(`collection="pages" document-id="${prices.id}" locale="de"`, { title: 'Preise' });
  await button(page, 'Use "preise-2"').click();
  await expect(url).toHaveText('/de/preise-2');
});

test('a move beside the same German segment names that clash', async ({ mount, publish, client }) => {
  const shop = await publish('pages', 'Shop');
  await translate(client, await publish('pages', 'Help', { parent: shop.id }), 'Hilfe');
  const aid = await publish('pages', 'Aid');
  await translate(client, aid, 'Hilfe');
  const { field } = await mount(`collection="pages" document-id="${aid.id}" parent="${shop.id}"`, {
    title: 'Aid',
  });
  await expect(field).toContainText('"shop/hilfe" is taken in German.');
});

test('warnings come before the save', async ({ mount, publish, api }) => {
  const { id } = await publish('posts', 'Former');
  await api('PUT', `/collections/posts/documents/${id}/path`, { path: 'present' });
  await api('POST', '/redirects', { from: '/posts/ruled', to: '/posts/present' });
  const { title, url, field, part } = await mount('collection="posts"');
  for (const [text, code] of [
    ['Former', 'redirect_displaced'],
    ['Ruled', 'redirect_displaced'],
    ['🎉', 'path_random'],
  ]) {
    await title.fill(text);
    const body = { data: { title: text }, status: 'published' };
    const { warnings } = (await api('POST', '/collections/posts/documents?dryRun=true', body)).body;
    expect(warnings.map((warning) => warning.code)).toEqual([code]);
    await expectSettled(field);
    await expect(part('warnings')).toContainText(warnings[0].message.slice(0, 30), { ignoreCase: true });
  }
  await expect(url).toBeHidden();
});

test("a collection of another site has that site's default locale", async ({ mount }) => {
  const { path, url } = await mount('collection="recettes"', { title: 'Pâté' });
  await expect(url).toHaveText('/recettes/pate');
  await expect(path).toBeEditable();
});

/** Picks from lists by a linear congruential generator. */
const picker = (seed) => (items) => {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return items[Math.floor((seed / 2 ** 32) * items.length)];
};

const STEPS = 30;
// Few words, so that paths clash.
const TITLES = ['Oak', 'Elm', 'Große Eiche', 'Oak', 'Elm', 'Ясень', '🎉'];
const TYPED = ['', '', '', '', '', '', '', 'oak', 'elm', 'Old Oak', '/elm', 'oak/elm'];

for (const [seed, collection, nested, expected] of [
  [1, 'pages', true, ['exact', 'refused']],
  [2, 'wiki', true, ['exact', 'refused', 'waiting']],
  [3, 'articles', true, ['exact', 'refused', 'random']],
  [4, 'posts', false, ['exact', 'refused']],
  [5, 'topics', false, ['exact', 'random']],
  [6, 'invitations', false, ['exact', 'random']],
]) {
  test(`the URL shown is the URL saved: ${collection}`, async ({ page, mount, save, api }) => {
    const pick = picker(seed * 7919);
    const { title, path, field, part } = await mount(`collection="${collection}"`);
    const [ids, seen] = [[], new Set()];
    for (let step = 0; step < STEPS; step++) {
      const id = pick([undefined, pick(ids), pick(ids)]);
      const form = {
        'document-id': id,
        locale: id && pick([undefined, 'en', 'de', 'de']),
        status: pick(['draft', 'published', id ? 'draft' : 'published']),
        parent: nested ? pick([undefined, undefined, undefined, pick(ids), pick(ids)]) : undefined,
      };
      const [text, typed] = [pick(TITLES), pick(TYPED)];
      await field.evaluate((element) => (element.value = null));
      await setAttributes(field, form);
      await title.fill(text);
      await expectSettled(field);
      if (typed && (await path.isEditable())) await path.fill(typed);
      await expectSettled(field);
      const shown = await field.getByRole('status').innerText();
      const url = await part('url').textContent();
      const isRefused = (await path.getAttribute('aria-invalid')) === 'true';

      // A form without a script has only its value, which cannot say "move".
      const isPlain = (!id || !form.parent) && pick([true, false]);
      const plain = {
        status: form.status,
        locale: form.locale,
        parent: form.parent,
        path: await formValue(page),
      };
      const saved = await save(isPlain ? plain : undefined);
      const context = JSON.stringify({ step, form, text, typed, isPlain, shown, saved });
      expect(isRefused, context).toBe('code' in saved);
      if (isRefused) seen.add('refused');
      else if (url) {
        seen.add('exact');
        expect(decodeURI(saved.url), context).toBe(url);
      } else {
        seen.add('random');
        expect(shown, context).toMatch(/random/i);
        const codes = saved.warnings.map(({ code }) => code);
        expect(codes.includes('path_suffixed') || codes.includes('path_random'), context).toBe(true);
      }
      if (!id && !isRefused) ids.push(saved.id);

      const promised = /Once published, it moves to "(.*)"/.exec(shown)?.[1];
      if (!promised) continue;
      seen.add('waiting');
      const route = `/collections/${collection}/documents/${id}`;
      await api('PUT', `${route}/status`, { status: 'published' });
      const { body: published } = await api('GET', `${route}?locale=${form.locale ?? 'en'}`);
      expect(decodeURI(published.url), context).toBe(promised);
    }
    expect([...seen]).toEqual(expect.arrayContaining(expected));
  });
}

test('a suggestion does not use up the number that the save gets', async ({ mount, publish, save }) => {
  await publish('tags', 'Birch');
  const { path, url } = await mount('collection="tags"');
  await path.fill('/birch');
  await expect(url).toHaveText('/tags/birch-2');
  expect((await save()).url).toBe('/tags/birch-2');
});
