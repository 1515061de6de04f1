// Starts docpath with the site that these tests share.
import { join } from 'node:path';
import { createClient } from '@docpath/client';
import { startServer, TOKEN } from '../../clients/js/test/server.js';

/** The host of the site's `base_url`. It is only ever sent in a header. */
export const HOST = 'example.org';

export async function startDocpath() {
  const server = await startServer('--config', join(import.meta.dirname, 'site.toml'));
  const client = createClient({ url: server.url, token: TOKEN });
  const pages = client.collection('pages');
  const publish = (path) => pages.create({ data: { title: path }, path, status: 'published' });
  return { ...server, port: Number(new URL(server.url).port), client, pages, publish };
}
