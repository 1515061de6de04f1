import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import { test as base, expect } from '@playwright/test';
import { createClient } from '@docpath/client';
import { startServer, TOKEN } from '../../clients/js/test/server.js';

export { expect, TOKEN };

/** Collects what a page logs as an error, throws, or shows in an alert. */
function watchErrors(page) {
  const errors = [];
  page.on('console', (message) => {
    const isDryRun = /\/documents\b.*[?&]dryRun=true/.test(message.location().url);
    // Firefox logs no failed request, except one to another origin.
    const isCut = message.text().includes('CORS request did not succeed');
    if (message.type() === 'error' && !isDryRun && !isCut) errors.push(message.text());
  });
  page.on('pageerror', (error) => errors.push(String(error.stack)));
  page.on('dialog', (dialog) => {
    errors.push(`${dialog.type()}: ${dialog.message()}`);
    return dialog.dismiss();
  });
  return errors;
}

/** Opens a screen of the console in `page`, signed in. */
async function openConsole(page, server, route, token = TOKEN) {
  await page.addInitScript(
    (token) => location.pathname === '/admin' && sessionStorage.setItem('docpath-token', token),
    token,
  );
  // Otherwise only the hash would change, and the heading found could be the last screen's.
  await page.goto('about:blank');
  await page.goto(`${server.url}/admin#/${route}`);
  await expect(page.getByRole('heading', { level: 1 })).toBeVisible();
}

export const test = base.extend({
  /** Another origin, which stands for a CMS's own admin. It serves whatever its `html` is. */
  cms: [
    async ({}, use) => {
      const cms = { html: '' };
      const server = createServer((_, response) =>
        response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(cms.html),
      );
      await once(server.listen(0, '127.0.0.1'), 'listening');
      await use(Object.assign(cms, { url: `http://127.0.0.1:${server.address().port}` }));
      server.close().closeAllConnections();
    },
    { scope: 'worker' },
  ],

  server: [
    async ({ cms }, use) => {
      const server = await startServer(
        '--config',
        join(import.meta.dirname, 'site.toml'),
        '--cors-origin',
        cms.url,
      );
      await use(server);
      await server.stop();
    },
    { scope: 'worker', timeout: 120_000 },
  ],

  client: ({ server }, use) => use(createClient({ url: server.url, token: TOKEN })),

  /** Publishes a document with a title. */
  publish: ({ client }, use) =>
    use((collection, title, options) =>
      client.collection(collection).create({ data: { title }, status: 'published', ...options }),
    ),

  /**
   * The failed requests that a test causes on purpose, in order: Chromium logs each as an error.
   * A document's dry run that fails is not among them.
   */
  expectedFailures: ({}, use) => use([]),

  /** A page that fails its test on a console error, an alert, or a serious finding of axe at the end. */
  page: async ({ page, browserName, expectedFailures }, use) => {
    const errors = watchErrors(page);
    await use(page);
    await expectAccessible(page);
    const logged = browserName === 'chromium' ? expectedFailures : [];
    expect(errors).toEqual(logged.map((failure) => expect.stringContaining(String(failure))));
  },

  /** Opens a screen of the console, signed in with the editor's token or another. */
  open: ({ page, server }, use) => use((route, token) => openConsole(page, server, route, token)),

  /** Opens a screen of the console in a second tab, and gives that tab. */
  openTab: ({ context, server }, use) =>
    use(async (route) => {
      const tab = await context.newPage();
      await openConsole(tab, server, route);
      return tab;
    }),
});

/** Fails on a serious finding of axe, in the light scheme or the dark one. */
export async function expectAccessible(page) {
  // The other mode opens a second page for each run, which only matters with frames.
  const axe = () => new AxeBuilder({ page }).setLegacyMode();
  await page.emulateMedia({ colorScheme: 'dark' });
  const dark = await axe().withRules('color-contrast').analyze();
  await page.emulateMedia({ colorScheme: 'light' });
  const light = await axe().analyze();
  const violations = [...light.violations, ...dark.violations];
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const textbox = (scope, name) => scope.getByRole('textbox', { name, exact: true });
export const editorOf = ({ collection, id }) => `collections/${collection}/${id}`;
export const expectToast = (page, text) => expect(page.locator('.toast')).toContainText(text);
