import { join } from 'node:path';
import { startServer, until } from '../../clients/js/test/server.js';
import { button, expect, test as base, TOKEN } from './fixtures.js';

export * from './fixtures.js';

export const test = base.extend({
  server: [
    async ({ cms }, use) => {
      const config = join(import.meta.dirname, 'console.toml');
      const server = await startServer('--config', config, '--cors-origin', cms.url);
      await use(server);
      await server.stop();
    },
    { scope: 'worker', timeout: 120_000 },
  ],

  /** Asks for URLs as a visitor would, and waits until they are on record as missed. */
  miss: ({ server, client }, use) =>
    use(async (...urls) => {
      for (const url of urls) await fetch(`${server.url}/v1/resolve?url=${encodeURIComponent(url)}`);
      const last = urls.at(-1);
      await until(last, async () =>
        (await client.misses.list({ limit: 1000 })).items.some(
          ({ url }) => decodeURI(url) === decodeURI(last),
        ),
      );
    }),

  /** Adds many documents or rules at once, from the lines of a sheet. */
  load: ({ server }, use) =>
    use(async (route, lines) => {
      const headers = { authorization: `Bearer ${TOKEN}` };
      const response = await fetch(`${server.url}/v1/${route}`, {
        method: 'POST',
        headers,
        body: lines.join('\n'),
      });
      expect(response.status, await response.text()).toBe(200);
    }),
});

export const dialog = (page) => page.getByRole('dialog');
export const row = (page, text) => page.getByRole('main').getByRole('row').filter({ hasText: text });
export const choice = (page, name) => page.getByRole('combobox', { name, exact: true });
export const numbered = (count, line) => Array.from({ length: count }, (_, index) => line(100 + index));

/** The first named cell of each row of the list. */
export const firstCells = (page) => page.locator('main td.selection + td');

/** Starts a bulk action on all the rows that are shown. */
export async function onAll(page, action) {
  await page.getByLabel('Select all that are shown').check();
  await button(page.getByRole('group', { name: 'Selection' }), action).click();
}

/** Chooses a file on the import screen, and has it checked. */
export async function upload(page, name, text) {
  const file = { name, mimeType: 'text/plain', buffer: Buffer.from(text) };
  await page.getByLabel('File', { exact: true }).setInputFiles(file);
  await button(page, 'Check file').click();
}
