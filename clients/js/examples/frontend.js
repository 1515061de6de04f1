// Serves a whole site from one call to `resolve`.
//   DOCPATH_URL=http://127.0.0.1:7878 PORT=3000 node frontend.js
import { createServer, STATUS_CODES } from 'node:http';
import { createClient } from '@docpath/client';

const client = createClient({ url: process.env.DOCPATH_URL ?? 'http://127.0.0.1:7878' });
const HTML = { 'content-type': 'text/html; charset=utf-8' };

const escape = (/** @type {unknown} */ text) =>
  String(text ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const page = (/** @type {unknown} */ title, lang = 'en', head = '', body = '') => `<!doctype html>
<html lang="${escape(lang)}">
<meta name="viewport" content="width=device-width">
<title>${escape(title)}</title>
${head}
<h1>${escape(title)}</h1>
${body}
</html>`;

/**
 * @param {import('@docpath/client').Document} document
 * @param {{ locale: string, url: string }[]} alternates
 */
function documentPage({ data, locale, url }, alternates) {
  const head = [`<link rel="canonical" href="${escape(origin + url)}">`];
  const menu = [];
  for (const other of alternates) {
    // Search engines want absolute URLs here.
    head.push(
      `<link rel="alternate" hreflang="${escape(other.locale)}" href="${escape(origin + other.url)}">`,
    );
    menu.push(`<a href="${escape(other.url)}">${escape(other.locale)}</a>`);
  }
  return page(
    data.title,
    locale,
    head.join('\n'),
    `<p>${escape(data.body)}</p>\n<nav>${menu.join(' ')}</nav>`,
  );
}

const server = createServer(async (request, response) => {
  try {
    const verdict = await client.resolve(request.url ?? '/');
    if (verdict.kind === 'redirect') {
      response.writeHead(verdict.status, { location: verdict.location }).end();
    } else if (verdict.kind === 'document') {
      response.writeHead(verdict.status, HTML).end(documentPage(verdict.document, verdict.alternates));
    } else {
      response.writeHead(verdict.status, HTML).end(page(STATUS_CODES[verdict.status]));
    }
  } catch (error) {
    // An outage must not look like a 404, or crawlers would drop the page.
    console.error(error);
    response.writeHead(503, { ...HTML, 'retry-after': '5' }).end(page(STATUS_CODES[503]));
  }
});

let origin = '';
server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  origin = process.env.SITE_ORIGIN ?? `http://127.0.0.1:${port}`;
  console.log(`The site is on http://127.0.0.1:${port}`);
});
