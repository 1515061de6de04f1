// Starts real web servers, on loopback only and in folders of their own.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { until } from '../../clients/js/test/server.js';

const APACHE_MODULES = '/usr/lib/apache2/modules';

const find = (name) =>
  [...process.env.PATH.split(delimiter), '/usr/sbin'].map((folder) => join(folder, name)).find(existsSync);

/** Options that skip a test whose program is missing. Under CI the test runs, and fails. */
export const needs = (name) => ({ skip: !process.env.CI && !find(name) && `${name} is not installed` });

/** Sends a URL byte for byte, which `fetch` does not, and follows no redirect. */
export async function ask(port, path, { body, ...options } = {}) {
  const sent = request({ ...options, host: '127.0.0.1', port, path, agent: false }).end(body);
  const [response] = await once(sent, 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

/** Makes a server listen on a free port, and returns the port. */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** A temporary folder. Under root, a server's workers run as another user, who must be able to enter. */
export async function makeFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'docpath-engine-'));
  await chmod(folder, 0o755);
  return { folder, remove: () => rm(folder, { recursive: true, force: true }) };
}

/** Runs a program until `stop`. `prepare` gives its files and arguments for a port and a folder. */
async function start(name, prepare) {
  const program = find(name);
  assert.ok(program, `${name} is not installed`);
  const probe = createServer();
  const port = await listen(probe);
  await once(probe.close(), 'close');
  const { folder, remove } = await makeFolder();
  const { files, args, isReady = () => true } = prepare(port, folder);
  for (const [file, content] of Object.entries(files)) await writeFile(join(folder, file), content);

  // The environment is left out, so that no proxy setting or configuration of the user's applies.
  const child = spawn(program, args, {
    cwd: folder,
    env: { HOME: folder },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let log = '';
  for (const output of [child.stdout, child.stderr]) output.on('data', (chunk) => (log += chunk));
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGTERM');
    await exited;
    await remove();
  };
  await until(name, () => {
    assert.equal(child.exitCode, null, `${name} ended:\n${log}`);
    return ask(port, '/').then(isReady, () => false);
  }).catch(async (error) => {
    await stop();
    throw error;
  });
  return { port, folder, stop };
}

/** Runs nginx with `config`, a part of the `http` block that has `listen 8080`. */
export const startNginx = (config) =>
  start('nginx', (port, folder) => ({
    files: {
      'site.conf': config.replaceAll('listen 8080;', `listen 127.0.0.1:${port};`),
      'nginx.conf': `daemon off; pid nginx.pid; error_log stderr; events {}
        http {
          access_log off;
          ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
          include site.conf;
        }`,
    },
    args: ['-p', folder, '-c', join(folder, 'nginx.conf')],
  }));

/** Runs Caddy with `config`, a site block for `:8080`. */
export const startCaddy = (config) =>
  start('caddy', (port) => ({
    files: {
      site: config.replace(':8080 {', `:${port} {`),
      Caddyfile: '{\nadmin off\nauto_https off\npersist_config off\ndefault_bind 127.0.0.1\n}\nimport site\n',
    },
    args: ['run', '--adapter', 'caddyfile', '--config', 'Caddyfile'],
  }));

/** Runs Traefik with `config`, a dynamic configuration that routes every path. */
export const startTraefik = (config) =>
  start('traefik', (port, folder) => ({
    files: {
      'site.yml': config,
      'static.yml': JSON.stringify({
        global: { checkNewVersion: false, sendAnonymousUsage: false },
        entryPoints: { web: { address: `127.0.0.1:${port}` } },
        providers: { file: { filename: join(folder, 'site.yml') } },
      }),
    },
    args: [`--configFile=${join(folder, 'static.yml')}`],
    // Traefik listens before it has read its routes.
    isReady: ({ body }) => !body.startsWith('404 page not found'),
  }));

/** Runs Apache on its own `folder`, whose `.htaccess` it reads anew for each request. */
export const startApache = () =>
  start('apache2', (port, folder) => ({
    files: {
      'httpd.conf': [
        `ServerRoot ${folder}`,
        'ServerName localhost',
        `Listen 127.0.0.1:${port}`,
        'PidFile httpd.pid',
        'ErrorLog httpd.log',
        ...(process.getuid() === 0 ? ['User nobody', 'Group nogroup'] : []),
        ...['mpm_prefork', 'authz_core', 'alias', 'rewrite'].map(
          (name) => `LoadModule ${name}_module ${APACHE_MODULES}/mod_${name}.so`,
        ),
        `DocumentRoot ${folder}`,
        `<Directory ${folder}>\nAllowOverride All\nOptions FollowSymLinks\n</Directory>\n`,
      ].join('\n'),
    },
    args: ['-X', '-f', join(folder, 'httpd.conf')],
  }));
