// The real engines. Each loads a file, and gives a function from a URL to `{ status, location }`.
import assert from 'node:assert/strict';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseAllRedirects } from '@netlify/redirect-parser';
import { getTransformedRoutes } from '@vercel/routing-utils';
import redirector from 'netlify-redirector';
import { HOST } from './docpath.js';
import { ask, startApache, startNginx } from './programs.js';

const NOT_FOUND = { status: 404 };

/** The matcher of Netlify's local server. */
export async function netlify(file) {
  const { redirects, errors } = await parseAllRedirects({ redirectsFiles: [file], minimal: false });
  assert.deepEqual(errors, []);
  const rules = redirects.map(({ from, query, ...rule }) => ({
    ...rule,
    origin: from,
    params: query,
    conditions: {},
  }));
  const matcher = await redirector.parseJSON(JSON.stringify(rules), {});
  const answer = (url) => {
    const [path, query = ''] = url.split('?');
    const request = { scheme: 'https', host: HOST, path, query, headers: {}, cookieValues: {} };
    const rule = matcher.match({ ...request, getHeader: () => '', getCookie: () => '' });
    if (!rule?.to) return NOT_FOUND;
    // The server around the matcher passes on a query that the rule did not ask for.
    const isUsedUp = rules.some(({ origin, params }) => origin === path && Object.keys(params).length > 0);
    return { status: rule.status, location: query && !isUsedUp ? `${rule.to}?${query}` : rule.to };
  };
  return { answer };
}

/** Vercel's compiler of rules, which turns each source into a regex with path-to-regexp. */
export async function vercel(file) {
  const { routes, error } = getTransformedRoutes(JSON.parse(await readFile(file, 'utf8')));
  assert.ifError(error);
  const answer = (url) => {
    for (const { src, status, headers } of routes) {
      const groups = new RegExp(src).exec(url);
      if (groups) return { status, location: headers.Location.replace(/\$(\d)/g, (_, n) => groups[n] ?? '') };
    }
    return NOT_FOUND;
  };
  return { answer };
}

function overHttp({ port, stop }) {
  const answer = async (url) => {
    const { status, headers } = await ask(port, url, { headers: { host: HOST } });
    // nginx leaves a space in a capture decoded, which a browser escapes again.
    return { status, location: headers.location?.replace(/^http:\/\/[^/]+/, '').replaceAll(' ', '%20') };
  };
  return { answer, stop };
}

export async function apache(file) {
  const content = await readFile(file);
  const server = await startApache();
  await writeFile(join(server.folder, '.htaccess'), content);
  return overHttp(server);
}

export async function nginx(file) {
  return overHttp(await startNginx(await readFile(file, 'utf8')));
}
