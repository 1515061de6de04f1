// What the editor's tests do and read on its screen.
import { button, editorOf, expect } from './fixtures.js';

export const dialog = (page) => page.getByRole('dialog');
export const address = (page) => page.getByRole('status', { name: 'URL', exact: true });
export const languageTab = (page, name) =>
  page.getByRole('navigation', { name: 'Languages' }).getByRole('link', { name });
export const inLocale = (doc, locale) => `${editorOf(doc)}?locale=${locale}`;

/** The id in the address bar, once a new document has one. */
export async function openId(page) {
  await expect(page).toHaveURL(/\/[0-9a-f-]{36}/);
  return /[0-9a-f-]{36}/.exec(page.url())[0];
}

/** The URL that the screen promises for the button `Save` or `Publish`, once it has settled. */
export async function shownUrl(page, verb) {
  await expect(address(page)).toHaveAttribute('aria-busy', 'false');
  const [terms, values] = await Promise.all(
    ['dt', 'dd'].map((tag) => address(page).locator(tag).allTextContents()),
  );
  const term = [`On ${verb}`, 'New URL', 'URL'].find((candidate) => terms.includes(candidate));
  return values[terms.indexOf(term)];
}

/** The rows of the table of URLs in the open dialog, as "language from to". */
export const expectMoves = (page, rows) =>
  expect(dialog(page).getByRole('table').locator('tbody tr')).toHaveText(rows.map((row) => row.join('')));

/** Presses a button of the screen, then the one that agrees in its dialog. */
export async function confirm(page, verb, agreement = verb) {
  await button(page, verb).click();
  await button(dialog(page), agreement).click();
}

const isRealWrite = (request) =>
  request.method() !== 'GET' && /\/documents\b/.test(request.url()) && !request.url().includes('dryRun');

/** Collects the requests of `page` that change a document. */
export function watchWrites(page) {
  const writes = [];
  page.on('request', (request) => isRealWrite(request) && writes.push(request));
  return writes;
}

/** Hands the next request that changes a document to `handle`. */
export async function interceptWrite(page, handle) {
  let isTaken = false;
  await page.route('**/v1/**', (route) => {
    if (isTaken || !isRealWrite(route.request())) return route.fallback();
    isTaken = true;
    return handle(route);
  });
}

/** Lets the server make the next write, and loses its answer. Firefox does not let a route replay a body. */
export const loseNextAnswer = (page) =>
  page.evaluate(() => {
    const { fetch } = globalThis;
    globalThis.fetch = async (url, options) => {
      const response = await fetch(url, options);
      if (options.method === 'GET' || !/\/documents\b(?!.*dryRun)/.test(url)) return response;
      globalThis.fetch = fetch;
      throw new TypeError('Failed to fetch');
    };
  });

/** Saves a translation. */
export const translate = (client, doc, locale, data, options = { status: 'published' }) =>
  client.collection(doc.collection).update(doc.id, { data, locale, ...options });

/** The latest version, with the values of that locale alone. */
export const stored = (client, doc, locale) =>
  client.collection(doc.collection).get(doc.id, { status: 'any', locale, fallback: false });
