import { parseArgs } from 'node:util';
import { getPayload, type SanitizedConfig } from 'payload';
import { repair } from './repair.js';

/** `payload docpath:sync [--dry-run]`. Payload calls it, again and again if given `--cron`. */
export async function script(config: SanitizedConfig): Promise<void> {
  let repeats = false;
  try {
    const { values } = parseArgs({
      allowPositionals: true,
      options: { 'dry-run': { type: 'boolean' }, cron: { type: 'string' }, 'use-swc': { type: 'boolean' } },
    });
    repeats = values.cron !== undefined;
    const payload = await getPayload({ config, disableOnInit: true });
    const { warnings, ...counts } = await repair(payload, { dryRun: values['dry-run'] });
    for (const warning of warnings) await print(process.stderr, `warning: ${warning}`);
    const summary = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`);
    await print(process.stdout, `${values['dry-run'] ? 'Dry run: ' : ''}${summary.join(', ')}`);
  } catch (error) {
    await print(process.stderr, error instanceof Error ? error.message : String(error));
    // Payload ends with 0 whatever a script throws.
    if (!repeats) process.exit(1);
  }
}

/** Waits until the line is written, as Payload exits at once. */
const print = (stream: NodeJS.WriteStream, line: string) =>
  new Promise((resolve) => stream.write(`${line}\n`, resolve));
