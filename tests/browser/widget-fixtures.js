import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { startServer } from '../../clients/js/test/server.js';
import { expect, test as base, textbox, TOKEN } from './fixtures.js';

export const test = base.extend({
  /** Another origin, which stands for a CMS. `routes` maps a path to a function from Request to Response. */
  host: [
    async ({}, use) => {
      const host = { routes: {} };
      const server = createServer(async (request, response) => {
        const body = request.method === 'POST' ? await buffer(request) : undefined;
        const route = host.routes[request.url] ?? (() => new Response(null, { status: 204 }));
        const answer = await route(new Request(host.url + request.url, { method: request.method, body }));
        response.writeHead(answer.status, { 'content-type': answer.headers.get('content-type') ?? '' });
        response.end(await answer.text());
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      await use(Object.assign(host, { url: `http://127.0.0.1:${server.address().port}` }));
      server.close().closeAllConnections();
    },
    { scope: 'worker' },
  ],

  server: [
    async ({ host }, use) => {
      const config = join(import.meta.dirname, 'widget.toml');
      const server = await startServer('--config', config, '--cors-origin', host.url);
      await use(server);
      await server.stop();
    },
    { scope: 'worker', timeout: 120_000 },
  ],

  /** Opens a page of the CMS with this content. */
  visit: ({ page, host }, use) =>
    use(async (content, { dir = 'ltr' } = {}) => {
      const html = `<!doctype html><html lang="en" dir="${dir}"><title>A CMS</title>
        <meta name="viewport" content="width=device-width"><main>${content}</main>`;
      host.routes['/'] = () =>
        new Response(html, { headers: { 'content-type': 'text/html; charset=utf-8' } });
      await page.goto(host.url);
      const field = page.locator('docpath-field');
      const part = (name) => field.locator(`[part=${name}]`);
      return { title: textbox(page, 'Title'), path: textbox(page, 'Path'), url: part('url'), field, part };
    }),

  /** Opens a form with the widget. The token is set before the element is defined. */
  mount: ({ visit, server }, use) =>
    use(
      (
        attributes,
        { title = '', dir, type = 'module', source = '#headline', inside = '', after = '' } = {},
      ) =>
        visit(
          `<form>
          <label>Title <input id="headline" name="title" value="${title}"></label>
          <docpath-field api="${server.url}" source="${source}" name="path" ${attributes}></docpath-field>
          ${inside}
        </form>${after}
        <script>
          const field = document.querySelector('docpath-field');
          field.token = '${TOKEN}';
          window.events = [];
          document.forms[0].onchange = ({ target }) => target === field && events.push(field.value);
          document.forms[0].onsubmit = (event) => { event.preventDefault(); events.push('submit'); };
        </script>
        <script type="${type}" src="${server.url}/admin/docpath-field.js"></script>`,
          { dir },
        ),
    ),

  /** Sends a request as an editor, or with another token, and gives its status and body. */
  api: ({ server }, use) =>
    use(async (method, route, body, token = TOKEN) => {
      const headers = { authorization: `Bearer ${token}` };
      const response = await fetch(`${server.url}/v1${route}`, {
        method,
        headers,
        body: JSON.stringify(body),
      });
      return { status: response.status, body: await response.json().catch(() => null) };
    }),

  /** Saves the mounted form as the manual says, or else with the options that are given. */
  save: ({ page, api }, use) =>
    use(async (options) => {
      const { collection, id, body } = await page.locator('docpath-field').evaluate((field, options) => {
        const data = { title: field.form.elements.title.value };
        const [collection, id] = ['collection', 'document-id'].map((name) => field.getAttribute(name));
        return { collection, id, body: { data, ...(options ?? field.saveOptions) } };
      }, options);
      const documents = `/collections/${collection}/documents`;
      return (await (id ? api('PUT', `${documents}/${id}`, body) : api('POST', documents, body))).body;
    }),
});

export const formValue = (page) => page.evaluate(() => new FormData(document.forms[0]).get('path'));
export const events = (page) => page.evaluate(() => window.events);
export const expectPlaceholder = (path, text) =>
  expect(path).toHaveAttribute('placeholder', `Will be saved as "${text}"`);
export const expectSettled = (field) =>
  expect(field.getByRole('status')).toHaveAttribute('aria-busy', 'false');

/** Sets attributes, and removes those that are undefined. */
export const setAttributes = (field, attributes) =>
  field.evaluate((element, entries) => {
    for (const [name, value] of entries) {
      if (value === undefined) element.removeAttribute(name);
      else element.setAttribute(name, value);
    }
  }, Object.entries(attributes));

/** The manual's first block of code that starts with `start`. */
export async function example(start) {
  const manual = await readFile(join(import.meta.dirname, '../../docs/widget.md'), 'utf8');
  const blocks = Array.from(manual.matchAll(/^```\w+\n(.*?)^```/gms), ([, code]) => code);
  return blocks.find((code) => code.startsWith(start));
}
