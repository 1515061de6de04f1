// Starts the real server for the client's and the browser's tests.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';

export const ROOT = resolve(import.meta.dirname, '../../..');
export const TOKEN = 'an-editor-token-for-the-tests';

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
  const { url, stop } = await startListening(
    resolve(ROOT, process.env.DOCPATH_BIN ?? 'target/debug/docpath'),
    ['serve', '--listen', '127.0.0.1:0', '--data-dir', join(folder, 'data'), ...args],
    {
      cwd: folder,
      env: { ...process.env, DOCPATH_TOKEN: TOKEN, DATABASE_URL: undefined, DOCPATH_CONFIG: undefined },
    },
  ).catch(async (error) => {
    await remove();
    throw error;
  });
  return { url, stop: () => stop().then(remove) };
}
