// Adds a few pages and a post to a server that runs the starter configuration. A second run changes nothing.
//   DOCPATH_URL=http://127.0.0.1:7878 DOCPATH_TOKEN=… node seed.js
import { createClient } from '@docpath/client';

const client = createClient({
  url: process.env.DOCPATH_URL ?? 'http://127.0.0.1:7878',
  token: process.env.DOCPATH_TOKEN,
});

const SEEDS = [
  { collection: 'pages', path: 'handbook', title: 'Handbook', german: 'Handbuch' },
  { collection: 'pages', path: 'handbook/first-steps', title: 'First steps', german: 'Erste Schritte' },
  { collection: 'posts', path: 'grüße-aus-köln', title: 'Greetings from Cologne', german: 'Grüße aus Köln' },
];

for (const { collection, path, title, german } of SEEDS) {
  const documents = client.collection(collection);
  const existing = await documents.findByPath(path, { status: 'any' });
  if (existing) {
    console.log(`exists  ${existing.url}`);
    continue;
  }
  const { id, url } = await documents.create({ data: { title }, path });
  const translated = await documents.update(id, {
    locale: 'de',
    data: { title: german },
    status: 'published',
  });
  console.log(`created ${url} and ${translated.url}`);
}
