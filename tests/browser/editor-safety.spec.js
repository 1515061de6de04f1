// The editor loses nothing, and does nothing unseen.
import {
  address,
  confirm,
  dialog,
  expectMoves,
  inLocale,
  interceptWrite,
  languageTab,
  loseNextAnswer,
  openId,
  stored,
  translate,
} from './editor-page.js';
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

const titled = async (client, title) =>
  (await client.collection('posts').find({ status: 'any', q: title })).items;

/** Makes a token with the command line. */
const makeToken = async (server, name, ...options) =>
  (await server.run('token', 'create', name, ...options)).stdout.trim();

test.describe('with two tabs', () => {
  test('the difference is shown, and the form holds what is stored next', async ({
    page,
    open,
    openTab,
    publish,
    client,
  }) => {
    const post = await publish('posts', '', { data: { title: 'Contested', body: 'One two three' } });
    await open(editorOf(post));
    const other = await openTab(editorOf(post));
    await textbox(other, 'Title').fill('Contested, by them');
    await textbox(other, 'Body').fill('One two four');
    await button(other, 'Save').click();
    await expectToast(other, 'Draft saved.');

    await textbox(page, 'Body').fill('Zero two three');
    await button(page, 'Publish').click();
    const [title, body] = ['Title', 'Body'].map((name) => dialog(page).getByRole('group', { name }));
    await expect(title.getByRole('radio', { name: 'Theirs' })).toBeChecked();
    await expect(body.getByRole('radio', { name: 'Mine' })).toBeChecked();
    await expect(body).toContainText('Changed by both');
    await expect(body.locator('del, ins')).toHaveText(['One', 'four', 'Zero', 'three']);
    await expectAccessible(page);
    await button(dialog(page), 'Cancel').click();
    await expect(page.getByRole('alert')).toContainText('What you typed is still here');

    await confirm(page, 'Publish', 'Update my form');
    await expect(textbox(page, 'Title')).toHaveValue('Contested, by them');
    expect((await client.collection('posts').get(post.id)).version).toBe(1);
    await button(page, 'Publish').click();
    await expectToast(page, 'Published.');
    expect((await client.collection('posts').get(post.id)).data).toEqual({
      title: 'Contested, by them',
      body: 'Zero two three',
    });
  });

  test("a form without changes does not publish the other's draft unseen", async ({
    page,
    open,
    openTab,
    publish,
    client,
  }) => {
    const post = await publish('posts', 'Unfinished', { status: 'draft' });
    await open(editorOf(post));
    const other = await openTab(editorOf(post));
    await textbox(other, 'Body').fill('Half a sen');
    await button(other, 'Save').click();
    await expectToast(other, 'Draft saved.');
    await button(page, 'Publish').click();
    await expect(dialog(page)).toContainText('Half a sen');
    await button(dialog(page), 'Update my form').click();
    await expect(textbox(page, 'Body')).toHaveValue('Half a sen');
    expect((await client.resolve('/posts/unfinished')).kind).toBe('not_found');
  });

  test('Publish publishes again what the other has unpublished', async ({
    page,
    open,
    openTab,
    publish,
    client,
  }) => {
    const post = await publish('posts', 'Withdrawn');
    await open(editorOf(post));
    const other = await openTab(editorOf(post));
    await confirm(other, 'Unpublish');
    await expectToast(other, 'Unpublished.');
    await button(page, 'Publish').click();
    await expect(dialog(page)).toContainText('Someone else has unpublished it');
    await button(dialog(page), 'Publish').click();
    await expectToast(page, 'Published.');
    expect((await client.resolve('/posts/withdrawn')).kind).toBe('document');
  });

  test('a write between the dry run and the save is not overwritten', async ({
    page,
    open,
    publish,
    client,
    expectedFailures,
  }) => {
    const post = await publish('posts', 'Raced');
    await open(editorOf(post));
    await textbox(page, 'Body').fill('Mine');
    await interceptWrite(page, async (route) => {
      await client.collection('posts').update(post.id, { data: { title: 'Raced', body: 'Theirs' } });
      await route.continue();
    });
    expectedFailures.push(412);
    await button(page, 'Save').click();
    await dialog(page).getByRole('radio', { name: 'Theirs' }).check();
    await button(dialog(page), 'Update my form').click();
    await expect(textbox(page, 'Body')).toHaveValue('Theirs');
    await expect(page.getByText('Unsaved changes')).toBeHidden();
  });

  test('text can still be saved after the other has deleted the document', async ({
    page,
    open,
    publish,
    client,
  }) => {
    const post = await publish('posts', 'Pulled away');
    await open(editorOf(post));
    await expect(address(page)).toContainText('/posts/pulled-away');
    await client.collection('posts').delete(post.id);
    await textbox(page, 'Body').fill('Worth keeping');
    await button(page, 'Save').click();
    await button(page.getByRole('alert'), 'Undelete').click();
    await button(dialog(page), 'Undelete').click();
    await expectToast(page, 'Document undeleted.');
    await button(page, 'Save').click();
    await expectToast(page, 'Draft saved.');
    expect((await stored(client, post)).data.body).toBe('Worth keeping');
  });
});

test.describe('on a language tab', () => {
  async function bilingual({ publish, client }, title, german) {
    const doc = await publish('pages', title);
    await translate(client, doc, 'de', { title: german });
    return doc;
  }

  test("Publish shows the other languages' drafts that go with it", async ({
    page,
    open,
    publish,
    client,
  }) => {
    const doc = await bilingual({ publish, client }, 'Opening hours', 'Zeiten');
    await translate(client, doc, 'de', { title: 'Zeiten', body: 'Noch nicht fertig' }, {});
    await open(editorOf(doc));
    await textbox(page, 'Body').fill('Nine to five');
    await button(page, 'Publish').click();
    await expect(dialog(page)).toContainText('also publishes the saved changes in German');
    await expect(dialog(page).getByRole('region', { name: 'German' })).toContainText(
      /\/de\/zeiten.*Noch nicht fertig/,
    );
    await expect(dialog(page).getByRole('button')).toHaveText(['Cancel', 'Publish']);
    await expectAccessible(page);
    await button(dialog(page), 'Cancel').click();
    expect((await client.resolve('/de/zeiten')).document.data.body).toBeUndefined();
  });

  test('a new translation can be held back while the rest is published', async ({
    page,
    open,
    publish,
    client,
  }) => {
    const doc = await publish('pages', 'Careers', { status: 'draft' });
    await translate(client, doc, 'de', { title: 'Stellen' }, {});
    await open(inLocale(doc, 'de'));
    await confirm(page, 'Hold back German', 'Hold back');
    await expect(button(page, 'Release German')).toBeVisible();
    await languageTab(page, 'English').click();
    await expect(textbox(page, 'Title')).toHaveValue('Careers');
    await button(page, 'Publish').click();
    await expect(page.getByRole('navigation', { name: 'Languages' }).getByRole('link')).toHaveText([
      'English Published',
      'German Draft',
      'Arabic Not translated',
    ]);
    expect((await client.collection('pages').get(doc.id, { locale: 'de' })).data.title).toBe('Careers');
  });

  for (const [locale, name, answers] of [
    ['en', 'English', ['Alone in en', 'Alone in en']],
    ['de', 'German', [undefined, 'Allein in de']],
  ]) {
    test(`Publish offers ${name} alone while the other is not public`, async ({
      page,
      open,
      publish,
      client,
    }) => {
      const doc = await publish('posts', `Alone in ${locale}`, { status: 'draft' });
      await translate(client, doc, 'de', { title: `Allein in ${locale}` }, {});
      await open(inLocale(doc, locale));
      await confirm(page, 'Publish', `Publish only ${name}`);
      await expectToast(page, 'Published.');
      const verdicts = await client.resolveMany([doc.url, `/de${doc.url}`]);
      expect(verdicts.map((verdict) => verdict.document?.data.title)).toEqual(answers);
    });
  }

  test('Unpublish lists the URLs, and offers the one language', async ({ page, open, publish, client }) => {
    const doc = await bilingual({ publish, client }, 'Imprint', 'Impressum');
    await open(inLocale(doc, 'de'));
    await button(page, 'Unpublish').click();
    await expect(dialog(page).getByRole('radio', { name: 'Only German' })).toBeChecked();
    await dialog(page).getByRole('radio', { name: 'All languages' }).check();
    await expectMoves(page, [
      ['English', '/imprint', 'Not public'],
      ['German', '/de/impressum', 'Not public'],
      ['Arabic', '/ar/imprint', 'Not public'],
    ]);
    await expectAccessible(page);
    await dialog(page).getByRole('radio', { name: 'Only German' }).check();
    await button(dialog(page), 'Unpublish').click();
    await expect(languageTab(page, 'German')).toHaveText('German Draft');
    const german = async () => (await client.collection('pages').get(doc.id, { locale: 'de' })).data.title;
    expect(await german()).toBe('Imprint');
    await confirm(page, 'Release German', 'Release');
    await expect(languageTab(page, 'German')).toHaveText('German Published');
    expect(await german()).toBe('Impressum');
  });

  test('Delete lists the URLs, and offers the one language', async ({ page, open, publish, client }) => {
    const doc = await bilingual({ publish, client }, 'Directions', 'Anfahrt');
    const child = await publish('pages', 'By train', { parent: doc.id, status: 'draft' });
    await open(inLocale(doc, 'de'));
    await button(page, 'Delete').click();
    await expectMoves(page, [['German', '/de/anfahrt', '/de/directions']]);
    await dialog(page).getByRole('radio', { name: 'All languages' }).check();
    await expect(dialog(page).getByRole('alert')).toContainText('children');
    await expect(button(dialog(page), 'Delete')).toBeDisabled();
    await dialog(page).getByRole('radio', { name: 'Only German' }).check();
    await button(dialog(page), 'Delete').click();
    await expect(languageTab(page, 'German')).toHaveText('German Not translated');
    expect((await stored(client, child, 'de')).url).toBe('/de/directions/by-train');
  });

  test('Restore shows what changes in each language, and offers the one', async ({
    page,
    open,
    publish,
    client,
  }) => {
    const doc = await bilingual({ publish, client }, 'Menu', 'Karte');
    await translate(client, doc, 'de', { title: 'Speisen' });
    await translate(client, doc, 'en', { title: 'Dishes' });
    await open(inLocale(doc, 'de'));
    await button(page, 'Restore version 2').click();
    await expect(dialog(page).locator('del, ins')).toHaveText(['Speisen', 'Karte']);
    await dialog(page).getByRole('radio', { name: 'All languages' }).check();
    await expect(dialog(page)).toContainText('This changes English and German.');
    await dialog(page).getByRole('radio', { name: 'Only German' }).check();
    await button(dialog(page), 'Restore').click();
    await expect(textbox(page, 'Title')).toHaveValue('Karte');
    expect((await stored(client, doc)).data.title).toBe('Dishes');
  });
});

test.describe('on a bad connection', () => {
  for (const later of ['', 'Typed before the retry']) {
    test(`a retry makes no second post, ${later ? 'with' : 'without'} more text`, async ({
      page,
      open,
      client,
    }) => {
      const title = `Once only ${later.length}x`;
      await open('collections/posts/new');
      await textbox(page, 'Title').fill(title);
      await loseNextAnswer(page);
      await button(page, 'Publish').click();
      await expect(page.getByRole('alert')).toContainText('It is safe to try again');
      expect(await titled(client, title)).toHaveLength(1);
      if (later) {
        await textbox(page, 'Body').fill(later);
        await expect(page.getByRole('heading', { level: 1 })).toHaveText(title);
      }
      await button(page, 'Publish').click();
      await expectToast(page, 'Published.');
      const found = await titled(client, title);
      expect(found.map(({ id, data }) => [id, data.body ?? ''])).toEqual([[await openId(page), later]]);
    });
  }

  test("a lost answer to an update is not taken for someone else's save", async ({
    page,
    open,
    publish,
    client,
  }) => {
    const post = await publish('posts', 'Unanswered');
    await open(editorOf(post));
    await textbox(page, 'Body').fill('Stored after all');
    await loseNextAnswer(page);
    await button(page, 'Save').click();
    await expect(page.getByRole('alert')).toBeVisible();
    await button(page, 'Save').click();
    await expectToast(page, 'Everything is saved.');
    expect(await stored(client, post)).toMatchObject({ version: 2, data: { body: 'Stored after all' } });
  });

  test('text that is typed during the first save stays, as unsaved', async ({ page, open, client }) => {
    await open('collections/posts/new');
    await textbox(page, 'Title').fill('Quick fingers');
    await interceptWrite(page, async (route) => {
      await textbox(page, 'Body').fill('Typed meanwhile');
      await route.continue();
    });
    await button(page, 'Save').click();
    await expectToast(page, 'Draft saved.');
    await expect(page.getByText('Unsaved changes to the content')).toBeVisible();
    await button(page, 'Publish').click();
    await expectToast(page, 'Published.');
    expect((await client.collection('posts').get(await openId(page))).data.body).toBe('Typed meanwhile');
  });

  test('a request that hangs times out, and can be tried again', async ({ page, open, publish, client }) => {
    const post = await publish('posts', 'Hanging');
    await page.clock.install();
    await open(editorOf(post));
    await textbox(page, 'Body').fill('Patient');
    await interceptWrite(page, () => page.clock.fastForward(20_000));
    await button(page, 'Save').click();
    await expect(page.getByRole('alert')).toContainText('did not answer in time');
    await button(page, 'Save').click();
    await expectToast(page, 'Draft saved.');
    expect((await stored(client, post)).data.body).toBe('Patient');
  });

  test('an outage leaves no old URL on screen', async ({ page, open }) => {
    await open('collections/posts/new');
    await textbox(page, 'Title').fill('Before the outage');
    await expect(address(page)).toContainText('/posts/before-the-outage');
    await page.route('**/v1/**', (route) => route.abort());
    await textbox(page, 'Title').fill('During the outage');
    await expect(address(page)).toHaveText('The server could not be reached.Check again');
    await page.unrouteAll();
    await button(page, 'Check again').click();
    await expect(address(page)).toContainText('/posts/during-the-outage');
  });
});

test.describe('with another token', () => {
  test('one that is revoked is replaced, and the save goes on', async ({
    page,
    open,
    server,
    publish,
    client,
    expectedFailures,
  }) => {
    const post = await publish('posts', 'Stranded');
    await open(editorOf(post), await makeToken(server, 'short-lived', '--role', 'editor'));
    await textbox(page, 'Body').fill('Not lost');
    await expect(address(page)).toHaveAttribute('aria-busy', 'false');
    const token = await page.evaluate(() => sessionStorage.getItem('docpath-token'));
    await server.run('token', 'revoke', 'short-lived');
    const headers = { authorization: `Bearer ${token}` };
    await expect
      .poll(async () => (await fetch(`${server.url}/v1/collections`, { headers })).status)
      .toBe(401);
    await button(page, 'Save').click();
    await dialog(page).getByLabel('Token').fill('not-a-token');
    expectedFailures.push(401);
    await button(dialog(page), 'Sign in').click();
    await expect(dialog(page).getByRole('alert')).toBeVisible();
    await expectAccessible(page);
    await dialog(page).getByLabel('Token').fill(TOKEN);
    await button(dialog(page), 'Sign in').click();
    await expectToast(page, 'Draft saved.');
    expect((await stored(client, post)).data.body).toBe('Not lost');
  });

  test('only the actions that it may do are shown', async ({ page, open, server, publish, client }) => {
    const post = await publish('posts', 'Guarded');
    await client.collection('posts').update(post.id, { data: { title: 'Guarded', body: 'Second' } });
    const actions = page.getByRole('main').getByRole('button');
    await open(editorOf(post), await makeToken(server, 'reader', '--can', 'drafts'));
    await expect(actions).toHaveText(['View', 'View']);
    await expect(textbox(page, 'Body')).toBeDisabled();

    await open(editorOf(post), await makeToken(server, 'author', '--can', 'drafts,write'));
    await expect(actions).toHaveText(['Save', 'Duplicate', 'View', 'Restore', 'View']);
    await expect(textbox(page, 'Path')).not.toBeEditable();
    await textbox(page, 'Body').fill('Third');
    await button(page, 'Save').click();
    await expectToast(page, 'Draft saved.');
  });
});

test('leaving asks before it discards anything', async ({ page, open, publish }) => {
  await open(editorOf(await publish('posts', 'Left behind')));
  await textbox(page, 'Body').fill('Abandoned');
  await languageTab(page, 'German').click();
  await button(dialog(page), 'Cancel').click();
  await expect(textbox(page, 'Body')).toHaveValue('Abandoned');
  await link(page, 'Redirects').click();
  await button(page, 'Discard').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Redirects');
});
