// Runs each proxy with its file from proxies/, in which only the three addresses are changed.
import assert from 'node:assert/strict';
import { readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { after, before, describe, test } from 'node:test';
import { ROOT, until } from '../../clients/js/test/server.js';
import { HOST, startDocpath } from './docpath.js';
import { ask, listen, makeFolder, needs, startCaddy, startNginx, startTraefik } from './programs.js';

/** `whenDown` is the status of one of the site's files while docpath is down. */
const PROXIES = [
  { file: 'nginx.conf', program: 'nginx', start: startNginx, asksFirst: true, whenDown: 200 },
  { file: 'nginx-missing.conf', program: 'nginx', start: startNginx, asksFirst: false, whenDown: 200 },
  { file: 'Caddyfile', program: 'caddy', start: startCaddy, asksFirst: true, whenDown: 502 },
  { file: 'Caddyfile.missing', program: 'caddy', start: startCaddy, asksFirst: false, whenDown: 200 },
  { file: 'traefik.yml', program: 'traefik', start: startTraefik, asksFirst: true, whenDown: 500 },
];
const NOT_FOUND = "The site's own 404 page";

let docpath, files, site, sitePort, about;
/** The requests that have reached the site. */
const received = [];

before(async () => {
  files = await makeFolder();
  for (const name of ['about', 'style.css', 'shadowed']) await writeFile(join(files.folder, name), name);
  site = createServer(async (request, response) => {
    const { method, url, headers } = request;
    received.push({ method, url, headers, body: await text(request) });
    if (url === '/private') return response.writeHead(403).end('Members only');
    if (url === '/login') return response.writeHead(302, { location: '/about' }).end();
    const content = await readFile(join(files.folder, basename(url.split('?')[0]))).catch(() => null);
    response.writeHead(content ? 200 : 404).end(content ?? NOT_FOUND);
  });
  sitePort = await listen(site);

  docpath = await startDocpath();
  about = await docpath.publish('about');
  await docpath.pages.delete((await docpath.publish('deleted')).id);
  for (const rule of [
    ...[301, 302, 303, 307, 308].map((status) => ({ from: `/old-${status}`, to: '/about', status })),
    ...[410, 451].map((status) => ({ from: `/old-${status}`, status })),
    { from: '/shadowed', to: '/about' },
    { from: '/index.php?id=42', to: '/about' },
    { from: '/go/*', to: 'https://other.example/:splat', match: 'pattern' },
    { from: '/offer', to: 'https://example.org/about', host: 'retired.example' },
  ]) {
    await docpath.client.redirects.create(rule);
  }
});

after(async () => {
  site?.close().closeAllConnections();
  await Promise.all([docpath?.stop(), files?.remove()]);
});

async function startProxy({ file, start }, docpathPort) {
  const config = await readFile(join(ROOT, 'proxies', file), 'utf8');
  const ports = { 7878: docpathPort, 3000: sitePort };
  const proxy = await start(config.replace(/(?<=127\.0\.0\.1:)(7878|3000)\b/g, (port) => ports[port]));
  const visit = (url, { headers, ...options } = {}) =>
    ask(proxy.port, url, { ...options, headers: { host: HOST, ...headers } });
  return { ...proxy, visit };
}

for (const kind of PROXIES) {
  describe(kind.file, needs(kind.program), () => {
    const ownPath = (name) => `${name}-${PROXIES.indexOf(kind)}`;
    let proxy;
    before(async () => (proxy = await startProxy(kind, docpath.port)));
    after(() => proxy?.stop());

    async function redirectOf(url, options) {
      const { status, headers } = await proxy.visit(url, options);
      return [status, headers.location];
    }
    async function pageOf(url, options) {
      const { status, body } = await proxy.visit(url, options);
      return [status, body];
    }

    test('a redirect is real, with its status and its time in caches', async () => {
      for (const status of [301, 302, 303, 307, 308]) {
        assert.deepEqual(await redirectOf(`/old-${status}`), [status, '/about']);
      }
      assert.deepEqual(await redirectOf('/old-301', { method: 'HEAD' }), [301, '/about']);
      assert.match((await proxy.visit('/old-301')).headers['cache-control'], /max-age=\d/);
    });

    test('what is gone is 410 or 451', async () => {
      assert.deepEqual(await redirectOf('/old-410'), [410, undefined]);
      assert.deepEqual(await redirectOf('/old-451'), [451, undefined]);
      assert.deepEqual(await redirectOf('/deleted'), [410, undefined]);
    });

    test('queries, escapes and hosts reach the rules as they were sent', async () => {
      const long = `?q=${'x'.repeat(5000)}`;
      assert.deepEqual(await redirectOf(`/old-301${long}`), [301, `/about${long}`]);
      assert.deepEqual(await redirectOf('/old-301?url=/x&a=%26'), [301, '/about?url=/x&a=%26']);
      assert.deepEqual(await redirectOf('/index.php?id=42'), [301, '/about']);
      assert.deepEqual(await redirectOf('/go/a%2Fb%20c'), [301, 'https://other.example/a%2Fb%20c']);
      for (const host of ['retired.example', 'Retired.example:8080']) {
        const answer = await redirectOf('/offer', { headers: { host } });
        assert.deepEqual(answer, [301, 'https://example.org/about']);
      }
    });

    test('all else is answered by the site', async () => {
      assert.deepEqual(await pageOf('/about'), [200, 'about']);
      assert.deepEqual(await pageOf('/style.css?v=2'), [200, 'style.css']);
      assert.deepEqual(await pageOf('/private'), [403, 'Members only']);
      assert.deepEqual(await redirectOf('/login'), [302, '/about']);
      for (const url of [
        '/nowhere',
        '/offer',
        '/a%2Fb?c=%20',
        '/Jam%F3n',
        '/v1/gate',
        `/${'x'.repeat(5000)}`,
      ]) {
        assert.deepEqual(await pageOf(url), [404, NOT_FOUND], url);
        assert.equal(received.at(-1).url, url);
        assert.equal(received.at(-1).headers.host, HOST);
      }
    });

    test('a form reaches the site once, with its body', async () => {
      const body = ownPath('form').repeat(10_000);
      assert.deepEqual(await pageOf('/nowhere', { method: 'POST', body }), [404, NOT_FOUND]);
      const methods = received.filter((request) => request.body === body).map(({ method }) => method);
      assert.deepEqual(methods, ['POST']);
    });

    test("the visitor's headers do not sway the gate", async () => {
      const headers = {
        authorization: 'Basic dXNlcjpwYXNz',
        'if-none-match': '*',
        'x-forwarded-host': 'retired.example',
        'x-forwarded-uri': '/old-410',
        'x-original-uri': '/old-410',
      };
      assert.deepEqual(await redirectOf('/old-301', { headers }), [301, '/about']);
      assert.deepEqual(await pageOf('/offer', { headers }), [404, NOT_FOUND]);
      assert.deepEqual(await pageOf('/about', { headers }), [200, 'about']);
      assert.equal(received.at(-1).headers.authorization, headers.authorization);
    });

    test('a rename shows in the very next request', async () => {
      const [first, second] = [ownPath('first'), ownPath('second')];
      const { id } = await docpath.publish(first);
      for (const path of [first, second]) assert.deepEqual(await pageOf(`/${path}`), [404, NOT_FOUND]);
      await docpath.pages.setPath(id, { path: second });
      assert.deepEqual(await redirectOf(`/${first}`), [301, `/${second}`]);
      await docpath.pages.setPath(id, { path: first });
      assert.deepEqual(await redirectOf(`/${second}`), [301, `/${first}`]);
      assert.deepEqual(await pageOf(`/${first}`), [404, NOT_FOUND]);
    });

    if (kind.asksFirst) {
      test("a rule beats the site's file, and takes any method", async () => {
        assert.deepEqual(await redirectOf('/shadowed'), [301, '/about']);
        assert.deepEqual(await redirectOf('/old-308', { method: 'POST', body: 'a=1' }), [308, '/about']);
      });

      test('the site learns the document from docpath, and never from the visitor', async () => {
        const names = ['docpath-id', 'docpath-collection', 'docpath-locale'];
        const headers = Object.fromEntries(names.map((name) => [name, 'from the visitor']));
        const told = async (url) => {
          await proxy.visit(url, { headers });
          return names.map((name) => received.at(-1).headers[name]);
        };
        assert.deepEqual(await told('/de/about'), [about.id, 'pages', 'de']);
        assert.deepEqual(await told('/style.css'), [undefined, undefined, undefined]);
      });
    } else {
      test("the site's file beats a rule", async () => {
        assert.deepEqual(await pageOf('/shadowed'), [200, 'shadowed']);
      });

      test('a URL that nobody knows is counted once', async () => {
        const q = ownPath('counted');
        await proxy.visit(`/${q}`);
        const miss = await until('the miss', async () => (await docpath.client.misses.list({ q })).items[0]);
        assert.deepEqual([miss.url, miss.count], [`/${q}`, 1]);
      });
    }
  });
}

describe('while docpath is down', () => {
  const FAILURES = {
    'refuses connections': null,
    'is overloaded': (_, response) => response.writeHead(503).end(),
    'never answers': () => {},
  };

  for (const kind of PROXIES) {
    const staysUp = kind.whenDown === 200;
    for (const [failure, handler] of Object.entries(FAILURES).slice(0, staysUp ? undefined : 1)) {
      test(`${kind.file} gives ${kind.whenDown} if it ${failure}`, needs(kind.program), async (t) => {
        const standIn = createServer((_, response) => response.writeHead(204).end());
        t.after(() => standIn.close().closeAllConnections());
        const proxy = await startProxy(kind, await listen(standIn));
        t.after(proxy.stop);
        assert.equal((await proxy.visit('/about')).status, 200);

        if (handler) standIn.removeAllListeners('request').on('request', handler);
        else standIn.close().closeAllConnections();

        assert.equal((await proxy.visit('/about')).status, kind.whenDown);
        if (staysUp) assert.equal((await proxy.visit('/old-301')).body, NOT_FOUND);
      });
    }
  }
});
