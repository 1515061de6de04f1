// Starts the real server for the tests of the client, the browser and the engines.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';

export const ROOT = resolve(import.meta.dirname, '../../..');
export const TOKEN = 'an-editor-token-for-the-tests';

/** Waits until `condition` gives something, and returns that. */
export async function until(what, condition) {
  const deadline = Date.now() + 30_000;
  for (;;) {
    const found = await condition();
    if (found) return found;
    assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
    await setTimeout(20);
  }
}

/** Starts a program, and waits for it to print the address that it listens on. */
export async function startListening(command, args, options) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  child.stderr.on('data', (chunk) => (log += chunk));
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGTERM');
    await exited;
  };
  for await (const line of createInterface(child.stdout)) {
    const url = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
    if (!url) continue;
    child.stdout.resume();
    return { url, stop };
  }
  await exited;
  throw new Error(`${command} ended before it listened:\n${log}`);
}

/** Starts docpath on a private Postgres, in an empty folder, so that it uses the starter configuration. */
export async function startServer(...args) {
  const folder = await mkdtemp(join(tmpdir(), 'docpath-js-'));
  // Under root, Postgres runs as another user, who must be able to enter.
  await chmod(folder, 0o755);
  const remove = () => rm(folder, { recursive: true, force: true });
  const binary = resolve(ROOT, process.env.DOCPATH_BIN ?? 'target/debug/docpath');
  const env = {
    ...process.env,
    DOCPATH_TOKEN: TOKEN,
    DOCPATH_DATA_DIR: join(folder, 'data'),
    DATABASE_URL: undefined,
    DOCPATH_CONFIG: undefined,
  };
  const options = { cwd: folder, env };
  const { url, stop } = await startListening(
    binary,
    ['serve', '--listen', '127.0.0.1:0', ...args],
    options,
  ).catch(async (error) => {
    await remove();
    throw error;
  });
  return {
    url,
    folder,
    /** Runs another command on the server's database. */
    run: (...command) => promisify(execFile)(binary, command, options),
    stop: () => stop().then(remove),
  };
}
