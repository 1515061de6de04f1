// Starts docpath and a real Payload, which keeps its tables in a second database of docpath's Postgres.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { getPayload } from 'payload';
import { createClient } from '../dist/index.js';
import { startServer, TOKEN } from './server.js';

/** Stands between Payload and docpath. It lists the calls, and awaits `beforeCall` ahead of each. */
async function startProxy(target) {
  const proxy = { calls: [], isDown: false, beforeCall: () => {} };
  const server = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    proxy.calls.push(`${method} ${url}`);
    if (proxy.isDown) return incoming.socket.destroy();
    await proxy.beforeCall(url);
    const forwarded = request(target + url, { method, headers, agent: false }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}`, stop });
}

/** `loadConfig` gives Payload's configuration, once the environment has the addresses. */
export async function startSite(toml, loadConfig) {
  const server = await startServer('--config', toml);
  const proxy = await startProxy(server.url);
  try {
    const pidFile = await readFile(join(server.folder, 'data/postgres/private/data/postmaster.pid'), 'utf8');
    const socket = encodeURIComponent(pidFile.split('\n')[4]);
    // The rights that the manual asks for.
    const made = await server.run(
      'token',
      'create',
      'payload',
      '--can',
      'drafts,write,publish,delete,import',
    );
    Object.assign(process.env, {
      DOCPATH_URL: proxy.url,
      DOCPATH_TOKEN: made.stdout.trim(),
      PAYLOAD_SECRET: 'a-secret-for-the-tests',
      PAYLOAD_DATABASE_URL: `postgresql://docpath@localhost/payload?host=${socket}`,
    });
    const logged = [];
    const logger = { options: {}, destination: { write: (line) => logged.push(JSON.parse(line).msg) } };
    const payload = await getPayload({ config: Object.assign(await loadConfig(), { logger }) });
    // The adapter never closes its connections, so they end with Postgres.
    payload.db.pool.on('error', () => {});
    return {
      payload,
      proxy,
      logged,
      server,
      docpath: createClient({ url: server.url, token: TOKEN }),
      async stop() {
        proxy.stop();
        await server.stop();
      },
      /** The calls to docpath that `action` makes. */
      async callsOf(action) {
        const start = proxy.calls.length;
        await action();
        return proxy.calls.slice(start);
      },
      /** Runs `action` with a request whose transaction is then rolled back. */
      async rolledBack(action) {
        const transactionID = await payload.db.beginTransaction();
        await action({ transactionID }).finally(() => payload.db.rollbackTransaction(transactionID));
      },
      /** Asserts what each URL answers: a document's title, a redirect's target, or a status. */
      async answers(expected) {
        const urls = Object.keys(expected);
        const verdicts = await this.docpath.resolveMany(urls);
        const brief = ({ document, location, status }) =>
          document?.data.title ?? (location ? `${status} ${location}` : status);
        assert.deepEqual(Object.fromEntries(urls.map((url, at) => [url, brief(verdicts[at])])), expected);
      },
    };
  } catch (error) {
    proxy.stop();
    await server.stop();
    throw error;
  }
}

/** For `assert.rejects`: a validation error with one message, on one field. */
export const onField = (path, message) => (error) => {
  assert.equal(error.name, 'ValidationError', error.stack);
  assert.deepEqual(
    error.data.errors.map((each) => each.path),
    [path],
  );
  assert.match(error.data.errors[0].message, message);
  return true;
};
