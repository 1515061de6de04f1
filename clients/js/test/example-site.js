// Builds and starts an example site on its real framework, in front of a real docpath.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cp, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { createClient } from '../dist/index.js';
import { startRelay } from './relay.js';
import { ROOT, startListening, startServer, TOKEN } from './server.js';

export const EXAMPLES = join(ROOT, 'clients/js/examples');
export const SECRET = `whsec_${randomBytes(24).toString('base64')}`;
/** Paths that each need another kind of escaping. */
export const AWKWARD_PATHS = ['grüße-aus-köln', 'กรุงเทพ', 'a b+c', '100%', 'story.html'];

const furtherConfiguration = (webhook) => `
[sites.brand]
base_url = "https://brand.example"
aliases = ["www.brand.example"]
trailing_slash = true
locales = { available = ["en", "fr"], base_urls = { fr = "https://marque.example/fr" } }

[collections.brand_pages]
site = "brand"
url_prefix = "/"
nested = true
use_as_title = "title"
fields = [{ name = "title", type = "text", localized = true }]

[[webhooks]]
url = "${webhook}"
secret_env = "REVALIDATE_SECRET"
`;

async function seed(client) {
  const publish = (collection, path, data) =>
    client.collection(collection).create({ path, data, status: 'published' });
  const translate = ({ collection, id }, locale, title, path) =>
    client.collection(collection).update(id, { locale, path, data: { title }, status: 'published' });

  await publish('pages', 'home', { title: 'Home' });
  const about = await publish('pages', 'about', { title: 'About' });
  await translate(about, 'de', 'Über uns', 'über-uns');
  const jobs = await publish('pages', 'jobs', { title: 'Jobs <b>&</b>' });
  const draft = await client.collection('pages').create({ path: 'plans', data: { title: 'Plans' } });
  // More than a header could carry.
  const body = 'Many words. '.repeat(4000);
  const team = await publish('pages', 'about/team', {
    title: 'Team',
    body,
    related: [jobs.id, draft.id, about.id],
  });
  await translate(team, 'de', 'Leute', 'über-uns/leute');
  for (const path of AWKWARD_PATHS) {
    await publish('pages', path, { title: path });
    await publish('posts', path, { title: path, related: [jobs.id] });
  }
  for (const [path, title] of [
    ['about', 'The brand'],
    ['about/story', 'Its story'],
  ]) {
    await translate(await publish('brand_pages', path, { title }), 'fr', `${title} (fr)`);
  }
  return { about, jobs, team };
}

/** Runs a copy of the example, with the further routes of `fixtures/NAME`. Its commands are Node's arguments. */
export async function startExample(name, { build, start }) {
  const cleanups = [];
  const stop = async () => {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  };
  const started = (service) => (cleanups.push(service.stop), service);
  try {
    // Inside the checkout, where the framework is installed.
    const parent = join(import.meta.dirname, '.sites');
    await mkdir(parent, { recursive: true });
    const cwd = await mkdtemp(join(parent, `${name}-`));
    cleanups.push(() => rm(cwd, { recursive: true, force: true }));
    const filter = (path) => !/\/(\.astro|\.next|dist|node_modules)$/.test(path);
    await cp(join(EXAMPLES, name), cwd, { recursive: true, filter });
    await cp(join(import.meta.dirname, 'fixtures', name), cwd, { recursive: true });

    const toSite = started(await startRelay());
    const configuration = await readFile(join(EXAMPLES, 'site.toml'), 'utf8');
    await writeFile(
      join(cwd, 'site.toml'),
      configuration + furtherConfiguration(`${toSite.url}/api/docpath`),
    );
    process.env.REVALIDATE_SECRET = SECRET;
    const server = started(await startServer('--config', join(cwd, 'site.toml')));
    const toDocpath = started(await startRelay(server.url));
    const client = createClient({ url: server.url, token: TOKEN });
    const documents = await seed(client);

    const env = {
      ...process.env,
      DOCPATH_URL: toDocpath.url,
      HOST: '127.0.0.1',
      PORT: '0',
      NO_COLOR: '1',
      ASTRO_TELEMETRY_DISABLED: '1',
      NEXT_TELEMETRY_DISABLED: '1',
      // Next would otherwise ask a registry about its compilers for other platforms.
      NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
    };
    await promisify(execFile)(process.execPath, build, { cwd, env });
    const { url } = started(await startListening(process.execPath, start, { cwd, env }));
    toSite.target = url;

    /** Asks for a path, with any `Host`, and follows no redirect. `calls` is what that asked of docpath. */
    async function visit(path, { method, headers, body } = {}) {
      const earlier = toDocpath.calls.length;
      const [response] = await once(
        request(url, { path, method, headers, agent: false }).end(body),
        'response',
      );
      const { statusCode: status } = response;
      return {
        status,
        headers: response.headers,
        html: await text(response),
        calls: toDocpath.calls.slice(earlier),
      };
    }
    return { url, folder: cwd, client, documents, toDocpath, toSite, visit, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

const ENTITIES = { '&lt;': '<', '&gt;': '>', '&amp;': '&' };
const unescape = (html) => html.replace(/&(lt|gt|amp);/g, (entity) => ENTITIES[entity]);

/** What an example's page shows, with each link as `[text, href]`. */
export function readPage({ html }) {
  const pairs = (source, pattern) => [...source.matchAll(pattern)].map((match) => match.slice(1));
  const menu = (label) => {
    const [nav] = new RegExp(`<nav aria-label="${label}">.*?</nav>`, 's').exec(html) ?? [''];
    return pairs(nav, /<a href="([^"]*)">([^<]*)<\/a>/g).map(([href, title]) => [unescape(title), href]);
  };
  const [head] = html.split('</head>');
  return {
    lang: /<html lang="([^"]*)"/.exec(html)?.[1],
    title: unescape(/<h1>([^<]*)<\/h1>/.exec(html)?.[1] ?? ''),
    canonical: /<link rel="canonical" href="([^"]*)"/.exec(head)?.[1],
    hreflang: pairs(head, /<link rel="alternate" hreflang="([^"]*)" href="([^"]*)"/gi),
    breadcrumbs: menu('Breadcrumbs'),
    related: menu('Related'),
    languages: menu('Languages'),
  };
}
