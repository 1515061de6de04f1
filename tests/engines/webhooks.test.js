// Two servers deliver to a receiver that fails at random, and the one that is delivering is killed.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmod, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { Webhook } from 'standardwebhooks';
import { ROOT, TOKEN, until } from '../../clients/js/test/server.js';

const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;

/** Servers in one folder share its private Postgres. */
async function startServer(folder, secrets) {
  const binary = resolve(ROOT, process.env.DOCPATH_BIN ?? 'target/debug/docpath');
  const env = { PATH: process.env.PATH, DOCPATH_PG_BIN: process.env.DOCPATH_PG_BIN };
  const child = spawn(binary, ['serve', '--listen', '127.0.0.1:0'], {
    cwd: folder,
    env: { ...env, DOCPATH_TOKEN: TOKEN, HOOK_SECRET: secrets.join(' ') },
  });
  const [log, exited] = [text(child.stderr), once(child, 'exit')];
  for await (const line of createInterface(child.stdout)) {
    const url = /http:\S+/.exec(line)[0];
    const call = async (method, path, body) => {
      const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' };
      const response = await fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
      assert.ok(response.ok, `${method} ${path} gave ${response.status}`);
      return response.json();
    };
    return { call, secrets, end: (signal) => (child.kill(signal), exited) };
  }
  throw new Error(await log);
}

function verifies(secret, { body, headers }) {
  try {
    new Webhook(secret).verify(body, headers);
    return true;
  } catch {
    return false;
  }
}

/** Takes a request, refuses it, or takes it and drops the connection, by a seeded choice. */
async function startReceiver() {
  const receiver = { requests: [], taken: [], holds: false };
  let seed = 7;
  const server = createServer(async (request, response) => {
    const arrived = { headers: request.headers, body: await text(request) };
    receiver.requests.push(arrived);
    if (receiver.holds) return (receiver.held = arrived);
    seed = (seed * 48271) % 2147483647;
    const fate = ['taken', 'refused', 'taken', 'cut', 'taken'][seed % 5];
    arrived.fate = fate;
    if (fate === 'refused') return response.writeHead(500).end();
    receiver.taken.push(...JSON.parse(arrived.body).data.changes);
    if (fate === 'cut') request.socket.destroy();
    else response.writeHead(204).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}/hook`, close });
}

test('every change arrives, in order and signed, through failures and kill -9', async (t) => {
  const [receiver, servers] = [await startReceiver(), []];
  const folder = await mkdtemp(join(tmpdir(), 'docpath-js-'));
  t.after(async () => {
    receiver.close();
    for (const server of servers) await server.end('SIGTERM');
    await rm(folder, { recursive: true, force: true });
  });
  // Under root, Postgres runs as another user, who must be able to enter.
  await chmod(folder, 0o755);
  const site = await readFile(join(import.meta.dirname, 'site.toml'), 'utf8');
  const webhook = `[[webhooks]]\nurl = "${receiver.url}"\nsecret_env = "HOOK_SECRET"\n`;
  await writeFile(join(folder, 'docpath.toml'), `${site}\n${webhook}`);
  // Each server signs with a second secret too, which tells who has sent a request.
  const secret = newSecret();
  for (let count = 0; count < 2; count++) servers.push(await startServer(folder, [secret, newSecret()]));

  let pages = 0;
  const write = async (server) => {
    const documents = '/v1/collections/pages/documents';
    const { id } = await server.call('POST', documents, {
      data: { title: `Köln ${pages++}` },
      status: 'published',
    });
    await server.call('PUT', `${documents}/${id}/path`, { path: `moved-${id}` });
  };
  const has = (fate) => receiver.requests.some((request) => request.fate === fate);
  await until('each kind of failure', async () => {
    await Promise.all(servers.map(write));
    return ['taken', 'refused', 'cut'].every(has);
  });

  receiver.holds = true;
  await write(servers[0]);
  const held = await until('a request in flight', () => receiver.held);
  const sender = servers.find((server) => verifies(server.secrets[1], held));
  const survivor = servers.find((server) => server !== sender);
  await write(sender);
  await sender.end('SIGKILL');
  receiver.holds = false;
  await write(survivor);

  const feed = [];
  for (let page = { next: '' }; page.items?.length !== 0; feed.push(...page.items)) {
    page = await survivor.call('GET', `/v1/changes?limit=1000${page.next && `&after=${page.next}`}`);
  }
  const name = (change) => `${change.documentId} ${change.action}`;
  const arrived = () => [...new Set(receiver.taken.map(name))];
  await until('a takeover', () => receiver.requests.at(-1) !== held);
  await until('every change', () => arrived().length === feed.length);

  // Concurrent writes to two documents have no order. Those to one have.
  const byDocument = (names) => names.toSorted((a, b) => a.slice(0, 36).localeCompare(b.slice(0, 36)));
  assert.deepEqual(byDocument(arrived()), byDocument(feed.map(name)));
  assert.deepEqual(arrived().slice(-6), feed.map(name).slice(-6));
  assert.ok(receiver.requests.every((request) => verifies(secret, request)));
  assert.ok(!verifies(newSecret(), held));
});
