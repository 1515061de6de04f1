import { button, expect, test as base, textbox, TOKEN } from './fixtures.js';

const test = base.extend({
  /** Opens a form with the widget on another origin. The token is set before the element is defined. */
  mount: ({ page, cms, server }, use) =>
    use(async (attributes, { title = '', dir = 'ltr', type = 'module' } = {}) => {
      cms.html = `<!doctype html><html lang="en" dir="${dir}"><title>A CMS</title><link rel="icon" href="data:,">
        <main><form>
          <label>Title <input id="headline" value="${title}"></label>
          <docpath-field api="${server.url}" source="#headline" name="path" ${attributes}></docpath-field>
        </form></main>
        <script>
          const field = document.querySelector('docpath-field');
          field.token = '${TOKEN}';
          window.events = [];
          document.forms[0].onchange = ({ target }) => target === field && events.push(field.value);
          document.forms[0].onsubmit = (event) => { event.preventDefault(); events.push('submit'); };
        </script>
        <script type="${type}" src="${server.url}/admin/docpath-field.js"></script>`;
      await page.goto(cms.url);
      return {
        title: textbox(page, 'Title'),
        path: textbox(page, 'Path'),
        field: page.locator('docpath-field'),
      };
    }),
});

const formValue = (page) => page.evaluate(() => new FormData(document.forms[0]).get('path'));
const events = (page) => page.evaluate(() => window.events);
const expectPlaceholder = (path, text) =>
  expect(path).toHaveAttribute('placeholder', `Will be saved as "${text}"`);

for (const type of ['module', 'text/javascript']) {
  test(`creating: it is empty, and its placeholder follows the source (${type})`, async ({ page, mount }) => {
    const { title, path, field } = await mount('collection="posts"', { type });
    await title.pressSequentially('Crème');
    await expectPlaceholder(path, 'creme');
    await title.pressSequentially(' brûlée');
    await expectPlaceholder(path, 'creme-brulee');
    await expect(path).toHaveValue('');
    await expect(field).toHaveJSProperty('value', null);
    expect(await formValue(page)).toBeNull();
  });
}

test('the parent places the derived path', async ({ mount, publish }) => {
  const { id } = await publish('pages', 'Shelf');
  const { path } = await mount(`collection="pages" parent="${id}"`, { title: 'Book' });
  await expectPlaceholder(path, 'shelf/book');
});

test('it fires change, submits with its form and resets with it', async ({ page, mount }) => {
  const { path, field } = await mount('collection="posts"');
  await path.fill('typed');
  expect(await formValue(page)).toBe('typed');
  await path.press('Enter');
  await path.clear();
  expect(await events(page)).toEqual(['typed', 'submit', null]);
  await field.evaluate((element) => (element.value = 'set'));
  await expect(path).toHaveValue('set');
  await page.evaluate(() => document.forms[0].reset());
  await expect(path).toHaveValue('');
  await field.evaluate((element) => element.setAttribute('disabled', ''));
  await expect(path).toBeDisabled();
});

test('editing: it shows the stored path, and clearing returns to it', async ({ mount, publish }) => {
  const { id } = await publish('posts', 'Stored');
  const { path, field } = await mount(`collection="posts" document-id="${id}"`, { title: 'Stored' });
  await expect(path).toHaveValue('stored');
  await expect(field).toHaveJSProperty('value', null);
  await path.fill('other');
  await expect(field).toHaveJSProperty('value', 'other');
  await path.clear();
  await expect(field).toHaveJSProperty('value', null);
  await expectPlaceholder(path, 'stored');
  await path.blur();
  await expect(path).toHaveValue('stored');
});

test('regenerating is offered when the derived path differs, and works by keyboard', async ({
  page,
  mount,
  publish,
}) => {
  const { id } = await publish('posts', 'First title');
  const { title, path, field } = await mount(`collection="posts" document-id="${id}"`, {
    title: 'Second title',
  });
  const regenerate = button(page, 'Regenerate from title');
  await expect(regenerate).toBeVisible();
  await title.fill('First title');
  await expect(regenerate).toBeHidden();
  await title.fill('Third title');
  await expect(regenerate).toBeVisible();
  await expect(path).toHaveValue('first-title');
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await expect(field).toHaveJSProperty('value', 'third-title');
  await expect(path).toBeFocused();
  await expect(regenerate).toBeHidden();
});

test('text that is not a slug gets a suggestion, which blocks nothing', async ({ page, mount }) => {
  const { path } = await mount('collection="posts"');
  await path.fill('Not A Slug');
  const suggestion = button(page, 'Suggested: "not-a-slug"');
  await expect(suggestion).toBeVisible();
  await path.press('Enter');
  expect(await events(page)).toEqual(['Not A Slug', 'submit']);
  await suggestion.click();
  await expect(path).toHaveValue('not-a-slug');
  await expect(suggestion).toBeHidden();
});

test('a taken or invalid path is announced as it is typed', async ({ page, mount, publish }) => {
  await publish('posts', 'Occupied');
  const { path } = await mount('collection="posts"');
  await path.fill('a/../b');
  await expect(path).toHaveAttribute('aria-invalid', 'true');
  await path.fill('occupied');
  await expect(page.getByRole('status')).toContainText('"occupied" is taken.');
  await expect(path).toHaveAccessibleDescription(/is taken/);
  await button(page, 'Use "occupied-2"').click();
  await expect(path).toHaveValue('occupied-2');
  await expect(path).toHaveAttribute('aria-invalid', 'false');
});

test('it says when the server will add a suffix', async ({ mount, publish }) => {
  await publish('tags', 'Rust');
  const { path, field } = await mount('collection="tags"', { title: 'Rust' });
  await expectPlaceholder(path, 'rust-2');
  await expect(path).toHaveAttribute('aria-invalid', 'false');
  await path.fill('rust');
  await expect(field).toContainText('It will be saved as "rust-2".');
  expect((await publish('tags', 'Rust')).path).toBe('rust-2');

  await mount('collection="invitations"', { title: 'Party' });
  await expect(field).toContainText('A random suffix will be added.');
  expect((await publish('invitations', 'Party')).path).toMatch(/^party-[a-z0-9]{6}$/);
});

test('a translation is read-only without localized paths', async ({ mount, publish }) => {
  const { id } = await publish('posts', 'Shared');
  const { path } = await mount(`collection="posts" document-id="${id}" locale="de"`);
  await expect(path).toHaveValue('shared');
  await expect(path).not.toBeEditable();
});

test('with localized paths a translation says what its save will derive', async ({
  mount,
  publish,
  client,
}) => {
  const { id } = await publish('pages', 'Greetings');
  const { title, path, field } = await mount(`collection="pages" document-id="${id}" locale="de"`);
  await expect(path).toHaveValue('greetings');
  await expect(path).toBeEditable();
  await title.fill('Grüße');
  await expect(field).toContainText('will be saved as "gruesse"');
  await client
    .collection('pages')
    .update(id, { locale: 'de', data: { title: 'Grüße' }, status: 'published' });
  await field.evaluate((element) => element.refresh());
  await expect(path).toHaveValue('gruesse');
});

test('a slow answer never overwrites a newer one', async ({ page, mount }) => {
  const { title, path } = await mount('collection="posts"');
  // The slow answer is held after it has arrived, where cancelling the request cannot stop it.
  await page.evaluate(() => {
    const realFetch = window.fetch;
    window.fetch = async (url, init) => {
      const response = await realFetch(url, init);
      if (!init.body?.includes('Slow')) return response;
      const answer = await response.json();
      await new Promise((resolve) => (window.release = resolve));
      return { ok: true, json: async () => answer };
    };
  });
  await title.fill('Slow');
  await page.waitForFunction(() => Boolean(window.release));
  await title.fill('Fast');
  await expectPlaceholder(path, 'fast');
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 0, window.release())));
  await expectPlaceholder(path, 'fast');
});

test('text counts only once an input method has finished it', async ({ page, mount }) => {
  const { path, field } = await mount('collection="posts"');
  await path.focus();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Input.imeSetComposition', { text: 'とうきょう', selectionStart: 5, selectionEnd: 5 });
  await expect(path).toHaveValue('とうきょう');
  await devtools.send('Input.insertText', { text: '東京' });
  await expect(field).toContainText('/posts/東京');
  expect(await events(page)).toEqual(['東京']);
});

test('each path keeps its own direction on a right-to-left page, and CSS themes it', async ({
  page,
  mount,
}) => {
  const { path, field } = await mount('collection="posts" style="--docpath-border: rgb(1, 2, 3)"', {
    dir: 'rtl',
  });
  await page.addStyleTag({ content: 'docpath-field::part(label) { font-weight: 300 }' });
  await expect(field.locator('label')).toHaveCSS('font-weight', '300');
  await path.fill('latin');
  await expect(path).toHaveCSS('direction', 'ltr');
  await expect(path).toHaveCSS('border-top-color', 'rgb(1, 2, 3)');
  await path.fill('مرحبا بكم');
  await expect(path).toHaveCSS('direction', 'rtl');
  await expect(button(page, 'Suggested: "مرحبا-بكم"').locator('bdi')).toHaveCSS('direction', 'rtl');
});

test('a failed check is shown, and keeps the typed path', async ({ page, mount, expectedFailures }) => {
  const { path, field } = await mount('collection="posts"', { title: 'Offline' });
  await expectPlaceholder(path, 'offline');
  await page.route('**/path-preview', (route) => route.abort());
  expectedFailures.push('ERR_FAILED');
  await path.fill('kept');
  await expect(field).toContainText('The path could not be checked');
  expect(await formValue(page)).toBe('kept');
});
