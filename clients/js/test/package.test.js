import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { access, cp, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { promisify } from 'node:util';
import { ROOT, startListening, startServer, TOKEN } from './server.js';

const run = promisify(execFile);
let server, project, options;

before(async () => {
  project = await mkdtemp(join(tmpdir(), 'docpath-consumer-'));
  // npm passes its own settings to scripts, and they would tie the new project to this workspace.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)));
  const packed = await run('npm', ['pack', '--silent', '--pack-destination', project], {
    cwd: `${ROOT}/clients/js`,
    env,
  });
  await writeFile(join(project, 'package.json'), '{ "type": "module" }');
  await run('npm', ['install', '--offline', '--no-audit', `./${packed.stdout.trim()}`], {
    cwd: project,
    env,
  });
  for (const file of ['seed.js', 'frontend.js']) {
    await cp(join(project, 'node_modules/@docpath/client/examples', file), join(project, file));
  }
  server = await startServer('--sample');
  options = { cwd: project, env: { ...env, DOCPATH_URL: server.url, DOCPATH_TOKEN: TOKEN, PORT: '0' } };
});

after(async () => {
  await server?.stop();
  await rm(project, { recursive: true, force: true });
});

test('it brings no framework, and every entry that it declares', async () => {
  const installed = await readdir(join(project, 'node_modules'));
  assert.deepEqual(
    installed.filter((name) => !name.startsWith('.')),
    ['@docpath'],
  );
  const folder = join(project, 'node_modules/@docpath/client');
  const { exports } = JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'));
  for (const file of Object.values(exports).flatMap(Object.values)) await access(join(folder, file));
});

test('the installed types accept right calls and refuse wrong ones', async () => {
  await cp(join(import.meta.dirname, 'consumer.ts'), join(project, 'consumer.ts'));
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
  const result = await run(`${ROOT}/node_modules/.bin/tsc`, [...flags, 'consumer.ts'], options).catch(
    (error) => error,
  );
  assert.deepEqual([result.stdout, result.code], ['', undefined]);
});

test('the installed package seeds a site and serves it', async (context) => {
  const seed = async () => (await run(process.execPath, ['seed.js'], options)).stdout;
  assert.match(await seed(), /created \/handbook\/first-steps and \/de\/handbuch\/erste-schritte/);
  assert.doesNotMatch(await seed(), /created/);

  const site = await startListening(process.execPath, ['frontend.js'], options);
  context.after(site.stop);
  const visit = (url) => fetch(site.url + url, { redirect: 'manual' });
  const expected = {
    '/': 200,
    '/handbook': 200,
    '/posts/grüße-aus-köln': 200,
    '/about-us': 301,
    '/nowhere': 404,
    '/summer-sale': 410,
  };
  for (const [url, status] of Object.entries(expected)) assert.equal((await visit(url)).status, status, url);
  assert.equal((await visit('/about-us?ref=1')).headers.get('location'), '/about?ref=1');
  const about = await (await visit('/about')).text();
  assert.ok(about.includes(`<link rel="alternate" hreflang="de" href="${site.url}/de/ueber-uns">`), about);

  await fetch(`${server.url}/v1/collections/pages/documents`, {
    method: 'POST',
    headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify({ data: { title: '<img src=x>' }, path: 'markup', status: 'published' }),
  });
  assert.match(await (await visit('/markup')).text(), /<h1>&#60;img src=x&#62;<\/h1>/);

  await server.stop();
  assert.equal((await visit('/about')).status, 503);
});
