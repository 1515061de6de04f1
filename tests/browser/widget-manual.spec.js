// The examples of docs/widget.md, run as they stand there.
import { build, transform } from 'esbuild';
import { until } from '../../clients/js/test/server.js';
import { button, expect, TOKEN } from './fixtures.js';
import { example, test as base } from './widget-fixtures.js';

const script = (code) => () => new Response(code, { headers: { 'content-type': 'text/javascript' } });

/** An application around the manual's form, which a test can hand another page. */
const APP = `
  import React from 'react';
  import { createRoot } from 'react-dom/client';
  function App(props) {
    const [page, setPage] = React.useState(props.page);
    window.setPage = setPage;
    return <><PageForm {...props} page={page} onSaved={setPage} /><h1>At {page?.url}</h1></>;
  }
  createRoot(document.querySelector('main')).render(<React.StrictMode><App {...window.props} /></React.StrictMode>);`;

const test = base.extend({
  backend: [
    async ({ host, server }, use) => {
      const define = { 'process.env': JSON.stringify({ DOCPATH_URL: server.url, DOCPATH_TOKEN: TOKEN }) };
      const { code } = await transform(await example('// backend.js'), { define });
      const backend = await import(`data:text/javascript,${encodeURIComponent(code)}`);
      Object.assign(host.routes, { '/token': backend.token, '/save': backend.save });
      await use(backend);
    },
    { auto: true },
  ],

  plainForm: ({ visit, host, server }, use) =>
    use(async () => {
      host.routes['/form.js'] = script(await example('// form.js'));
      return visit((await example('<form>')).replaceAll('http://127.0.0.1:7878', server.url));
    }),

  /** Renders the manual's React form, or another `form`. With `late`, the widget's script is left to the test. */
  reactForm: ({ visit, host, server }, use) =>
    use(async (props, { late = false, form } = {}) => {
      const contents = (form ?? (await example('// PageForm.jsx'))) + APP;
      const stdin = { contents, loader: 'jsx', resolveDir: import.meta.dirname };
      const { outputFiles } = await build({ stdin, bundle: true, jsx: 'automatic', write: false });
      host.routes['/app.js'] = script(outputFiles[0].text);
      return visit(`<script>window.props = ${JSON.stringify({ api: server.url, ...props })}</script>
        ${late ? '' : `<script type="module" src="${server.url}/admin/docpath-field.js"></script>`}
        <script type="module" src="/app.js"></script>`);
    }),
});

test('the plain form creates, renames and is refused as it shows', async ({
  page,
  plainForm,
  publish,
  expectedFailures,
}) => {
  await publish('pages', 'Spoken for');
  const { title, path, url, field } = await plainForm();
  const output = page.locator('output');
  await title.fill('From the manual');
  await expect(url).toHaveText('/from-the-manual');
  await button(page, 'Publish').click();
  await expect(output).toHaveText('Saved at /from-the-manual');
  await expect(path).toHaveValue('from-the-manual');
  await path.fill('renamed');
  await path.press('Enter');
  await expect(output).toHaveText('Saved at /renamed');
  await expect(field).toHaveJSProperty('value', null);
  await expect(path).toHaveValue('renamed');
  await path.fill('spoken-for');
  await expect(field).toContainText('"spoken-for" is taken.');
  expectedFailures.push(409);
  await path.press('Enter');
  await expect(output).toContainText('spoken-for');
});

test("the widget's token can preview a path and change nothing", async ({ backend, api, publish }) => {
  const { token } = await (await backend.token()).json();
  const { id } = await publish('pages', 'Guarded');
  const route = `/collections/pages/documents/${id}`;
  const before = await api('GET', `${route}?status=any`);
  const data = { title: 'Changed' };
  const preview = await api('POST', '/collections/pages/path-preview', { id, data, slug: 'moved' }, token);
  expect(preview.body.url).toBe('/moved');
  for (const [method, target, body] of [
    ['POST', '/collections/pages/documents', { data }],
    ['PUT', route, { data }],
    ['PUT', `${route}/path`, { slug: 'moved' }],
    ['PUT', `${route}/status`, { status: 'draft' }],
    ['DELETE', route],
    ['POST', '/redirects', { from: '/a', to: '/b' }],
    ['POST', '/tokens', { can: ['drafts'], expiresIn: 60 }],
    ['POST', '/collections/posts/path-preview', { data }],
  ]) {
    expect((await api(method, target, body, token)).status, `${method} ${target}`).toBe(403);
  }
  expect(await api('GET', `${route}?status=any`)).toEqual(before);
});

for (const kind of ['plain', 'React']) {
  test(`an expired token is renewed: ${kind}`, async ({
    page,
    host,
    api,
    backend,
    plainForm,
    reactForm,
    expectedFailures,
  }) => {
    const { body: expired } = await api('POST', '/tokens', { can: ['drafts'], expiresIn: 1 });
    await until(
      'its end',
      async () => (await api('GET', '/collections', undefined, expired.token)).status === 401,
    );
    // React asks twice at its start, so the token changes only once the widget has tried it.
    let isTried = false;
    await page.route('**/v1/collections', (route) => {
      // A slow renewal would let the widget try it again, and be refused a second time.
      if (isTried && route.request().headers().authorization.endsWith(expired.token)) return;
      isTried = true;
      return route.continue();
    });
    host.routes['/token'] = () => (isTried ? backend.token() : Response.json(expired));
    expectedFailures.push(401);
    const { title, url, part } = await (kind === 'plain' ? plainForm() : reactForm());
    // Typing would cancel the request that is to be refused, so the empty form's warning comes first.
    await expect(part('warnings')).toBeVisible();
    await title.fill('Still here');
    await expect(url).toHaveText('/still-here');
  });
}

test('React: a controlled value is typed, cleared and saved', async ({ page, reactForm, publish }) => {
  const shed = await publish('pages', 'Shed');
  const { title, path, url, field } = await reactForm({ parent: shed.id });
  await expect(field).toHaveJSProperty('value', null);
  await path.pressSequentially('rake');
  await expect(url).toHaveText('/shed/rake');
  await expect(path).toHaveValue('rake');
  await title.fill('A rake');
  await path.press('Enter');
  await expect(page.getByRole('heading')).toHaveText('At /shed/rake');
  await expect(path).toHaveValue('shed/rake');

  await path.press('End');
  await path.pressSequentially('s');
  await expect(field).toHaveJSProperty('value', 'shed/rakes');
  await path.clear();
  await expect(url).toHaveText('/shed/rake');
  await expect(path).toHaveValue('');
  await path.pressSequentially('rakes');
  await expect(url).toHaveText('/shed/rakes');
  await button(page, 'Publish').click();
  await expect(page.getByRole('heading')).toHaveText('At /shed/rakes');
  await expect(field).toHaveJSProperty('value', null);
});

test('React: a typed path does not follow to another page', async ({ page, reactForm, publish }) => {
  const [first, second] = [await publish('pages', 'Left'), await publish('pages', 'Right')];
  const { path, url } = await reactForm({ page: first });
  await path.fill('for-the-left');
  await page.evaluate((next) => window.setPage(next), second);
  await expect(url).toHaveText('/right');
  await expect(path).toHaveValue('right');
  const saved = page.waitForResponse('**/save');
  await button(page, 'Publish').click();
  expect(await (await saved).json()).toMatchObject({ id: second.id, url: '/right' });
});

test('React: a token from before the script leaves the DOM', async ({ page, reactForm, server }) => {
  const { title, url, field } = await reactForm({}, { late: true });
  await expect(field).toHaveAttribute('token');
  await title.fill('Late');
  await page.addScriptTag({ url: `${server.url}/admin/docpath-field.js`, type: 'module' });
  await expect(url).toHaveText('/late');
  expect(await page.content()).not.toContain(await field.evaluate((element) => element.token));
});

test('React: a source that the application fills is followed', async ({ page, reactForm }) => {
  const form = `const PageForm = ({ api, token, page }) => (
    <form>
      <input aria-label="Title" readOnly value={page.title} />
      <docpath-field api={api} token={token} collection="posts" source="input" />
    </form>
  );`;
  const { url } = await reactForm({ token: TOKEN, page: { title: 'Loading' } }, { form });
  await expect(url).toHaveText('/posts/loading');
  await page.evaluate(() => window.setPage({ title: 'Loaded' }));
  await expect(url).toHaveText('/posts/loaded');
});
