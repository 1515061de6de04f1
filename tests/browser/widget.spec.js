import { button, expect, expectAccessible, link, textbox, TOKEN } from './fixtures.js';
import {
  events,
  expectPlaceholder,
  expectSettled,
  formValue,
  setAttributes,
  test,
} from './widget-fixtures.js';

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

test('text counts only once an input method has finished it', async ({ page, mount, browserName }) => {
  test.skip(browserName !== 'chromium', 'Only Chromium lets a test stand in for an input method.');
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
  let isCut = true;
  await page.route('**/path-preview', (route) => {
    if (!isCut) return route.continue();
    expectedFailures.push('ERR_FAILED');
    return route.abort();
  });
  await path.fill('kept');
  await expect(field).toContainText('The path could not be checked');
  expect(await formValue(page)).toBe('kept');
  isCut = false;
  await expect(field).toContainText('/posts/kept');
});

for (const attribute of ['document-id', 'locale']) {
  test(`a typed path is dropped when ${attribute} changes`, async ({ page, mount, publish }) => {
    const first = await publish('pages', `First ${attribute}`);
    const second = await publish('pages', `Second ${attribute}`);
    const { path, field } = await mount(`collection="pages" document-id="${first.id}"`);
    await path.fill('meant-for-the-first');
    await setAttributes(field, { [attribute]: attribute === 'locale' ? 'de' : second.id });
    await expect(path).toHaveValue((attribute === 'locale' ? first : second).path);
    expect(await formValue(page)).toBeNull();
    expect(await events(page)).toEqual(['meant-for-the-first', null]);
  });
}

test('a value that is set along with a document is meant for it', async ({ page, mount, publish }) => {
  const { id } = await publish('posts', 'Along');
  const { url, field } = await mount('collection="posts"');
  await field.evaluate((element, id) => {
    element.value = 'set-along';
    element.setAttribute('document-id', id);
  }, id);
  await expect(url).toHaveText('/posts/set-along');
  expect(await events(page)).toEqual([]);
});

test('Enter submits through the first button, and not past a disabled one', async ({ page, mount }) => {
  const inside = `<button type="button">Help</button>
    <button disabled onclick="events.push('save')">Save</button><button>Publish</button>`;
  const { path } = await mount('collection="posts"', { inside });
  await path.press('Enter');
  expect(await events(page)).toEqual([]);
  await button(page, 'Save').evaluate((element) => (element.disabled = false));
  await path.press('Enter');
  expect(await events(page)).toEqual(['save', 'submit']);
});

test('Back restores the typed path', async ({ page, mount, publish, server }) => {
  const { id } = await publish('pages', 'Attic');
  const { title, path, url } = await mount(`collection="pages" parent="${id}"`);
  await title.fill('Trunk');
  await path.fill('chest');
  await page.goto(`${server.url}/admin/logo.svg`);
  await page.goBack();
  await expect(path).toHaveValue('chest');
  await expect(url).toHaveText('/attic/chest');
  expect(await formValue(page)).toBe('attic/chest');
  await path.clear();
  await expect(url).toHaveText('/attic/trunk');
});

test('of radio buttons the checked one counts, and a missing date is named', async ({ page, mount }) => {
  const inside = `<label><input type="radio" name="kind" value="talk" checked> Talk</label>
    <label><input type="radio" name="kind" value="workshop"> Workshop</label>
    <label>Date <input type="date" name="starts_on"></label>`;
  const { url, part } = await mount('collection="events"', { title: 'Knots', source: 'input', inside });
  await expect(part('problem')).toContainText('starts_on is needed');
  await page.getByLabel('Date').fill('2030-05-04');
  await expect(url).toHaveText('/events/talk/2030/knots');
  await page.getByLabel('Workshop').check();
  await expect(url).toHaveText('/events/workshop/2030/knots');
});

test('a source may be outside any form, and never in another', async ({ page, mount }) => {
  const after = `<form><label>Other <input name="title" value="Other form"></label></form>
    <label>Loose <input id="loose" name="title" value="Loose"></label>`;
  const { url, field } = await mount('collection="posts"', { title: 'Own', source: '[name=title]', after });
  await expect(url).toHaveText('/posts/own');
  await setAttributes(field, { source: '[name=title]:not(#headline)' });
  await expect(url).toHaveText('/posts/loose');
  await textbox(page, 'Loose').fill('Still loose');
  await expect(url).toHaveText('/posts/still-loose');
});

test('a hanging server leaves no old answer, and is asked again', async ({ page, mount }) => {
  await page.clock.install();
  const { title, path, url, part } = await mount('collection="posts"', { title: 'Before' });
  await expect(url).toHaveText('/posts/before');
  await page.route('**/path-preview', () => {});
  await title.fill('After');
  await expect(part('hint')).toHaveText('Checking…');
  await expect(url).toBeHidden();
  await expect(path).toHaveAttribute('placeholder', '');
  await page.clock.fastForward(8_000);
  await expect(part('problem')).toContainText('the server does not answer');
  await page.route('**/path-preview', (route) => route.continue());
  await page.clock.fastForward(30_000);
  await expect(url).toHaveText('/posts/after');
  await expect(part('problem')).toBeHidden();
});

test('it recovers by itself from an outage at its start', async ({ page, mount, expectedFailures }) => {
  const headers = { 'access-control-allow-origin': '*' };
  const outage = [(route) => route.abort(), (route) => route.fulfill({ status: 503, headers })];
  await page.route('**/v1/collections', (route) =>
    outage.length ? outage.shift()(route) : route.continue(),
  );
  expectedFailures.push('ERR_FAILED', 503);
  const { url, part } = await mount('collection="posts"', { title: 'Recovered' });
  await expect(url).toHaveText('/posts/recovered');
  await expect(part('problem')).toBeHidden();
});

test('a page that renews a token with a bad one is asked again, and not in a loop', async ({
  page,
  mount,
  expectedFailures,
}) => {
  const { url, field, part } = await mount('collection="posts"', { title: 'Renewed' });
  await expectSettled(field);
  page.on('response', (response) => response.status() === 401 && expectedFailures.push(401));
  await field.evaluate((element) => {
    element.addEventListener('tokenexpired', () => (element.token = window.goodToken ?? 'another-bad-token'));
    element.token = 'a-bad-token';
  });
  await expect(part('problem')).toContainText('The path could not be checked');
  await page.evaluate((token) => (window.goodToken = token), TOKEN);
  await expect(url).toHaveText('/posts/renewed');
  expect(expectedFailures.length).toBeLessThan(7);
});

for (const [scheme, colors] of [
  ['light', 'color: #222; background: #fff'],
  ['dark', 'color: #e6e6e6; background: #1b1b1f'],
]) {
  test(`every message is legible on a ${scheme} page of a phone's width`, async ({
    page,
    mount,
    publish,
  }) => {
    await page.setViewportSize({ width: 320, height: 640 });
    const holder = `The holder of a long ${scheme} path, with a title to match`;
    const { path: taken } = await publish('tags', holder, { path: `${scheme} ${'long'.repeat(12)}` });
    const { path, part } = await mount('collection="tags"', { title: 'Legible' });
    await page.addStyleTag({ content: `body { ${colors} }` });
    await path.fill(`/${taken}`);
    for (const name of ['url', 'problem', 'holder', 'hint', 'warnings', 'alternative', 'suggestion']) {
      await expect(part(name)).toBeVisible();
    }
    await expect(link(page, 'another document')).toBeVisible();
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });
}
