import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The first program on the `PATH` that has one of these names. */
export function onPath(...names) {
  const found = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((candidate) => existsSync(candidate));
  if (!found) throw new Error(`The browser tests need ${names[0]} on the PATH.`);
  return found;
}

/** The system's Chromium, kept from making any request of its own. */
export const launchOptions = {
  executablePath: onPath('chromium', 'chromium-browser'),
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ],
};
