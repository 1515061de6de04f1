// Imports random files of rules, and compares `resolve` with the engine that each file is written for.
// SEED and FILES choose other files, and more of them.
import assert from 'node:assert/strict';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { until } from '../../clients/js/test/server.js';
import { startDocpath } from './docpath.js';
import * as engines from './engines.js';
import * as generators from './generators.js';
import { makeFolder, needs } from './programs.js';

const SEED = Number(process.env.SEED ?? 1);
const FILES = Number(process.env.FILES ?? 8);
const MOST_HOPS = 5;
const QUERIES = ['', '', '', '?id=1', '?id=25', '?x=1'];
const FORMATS = {
  // Netlify ignores a trailing slash, and for an empty splat docpath may give none.
  netlify: { queries: ['', '', '?id=1'], ignored: /\/(?=\?|$)/ },
  vercel: { queries: [''] },
  apache: { queries: QUERIES, ...needs('apache2') },
  nginx: { queries: QUERIES, ...needs('nginx') },
};

let docpath, scratch;
before(async () => {
  scratch = await makeFolder();
  docpath = await startDocpath();
});
after(() => Promise.all([docpath?.stop(), scratch?.remove()]));

const isPermanent = (status) => status === 301 || status === 308;

/** Where the engine takes a visitor in the end, as one answer. It is null if the engine loops. */
async function collapse(answer, url) {
  const hops = [];
  while (hops.length <= MOST_HOPS) {
    const hop = url.startsWith('/') ? await answer(url) : { status: 404 };
    if (!hop.location) {
      if (hops.length === 0 || hop.status !== 404) return hop;
      const first = hops[0].status;
      const isTemporary = hops.length > 1 && !hops.every(({ status }) => isPermanent(status));
      const temporary = first === 307 || first === 308 ? 307 : 302;
      return { status: isTemporary ? temporary : first, location: url };
    }
    hops.push(hop);
    url = hop.location;
  }
  return null;
}

/** An answer as text. In docpath, slashes that meet in a target are one. */
const show = ({ status, location = '' }) => `${status} ${location.replace(/(?<!:)\/\/+/g, '/')}`.trim();

/** Makes `file` the server's only rules. */
async function load(file, name) {
  const { redirects } = docpath.client;
  for (const { id } of (await redirects.list({ limit: 100 })).items) await redirects.delete(id);
  await docpath.run('import-redirects', file);
  // The import is another process. The server has its rules once it has this later one.
  await redirects.create({ from: `/loaded/${name}/:x`, to: '/loaded', match: 'pattern' });
  await until(
    'the rules',
    async () => (await docpath.client.resolve(`/loaded/${name}/x`)).kind === 'redirect',
  );
}

for (const [format, { queries, ignored = '', skip }] of Object.entries(FORMATS)) {
  test(`a URL gets the answer that ${format} gives`, { skip }, async (t) => {
    const failures = [];
    let [compared, answered] = [0, 0];
    for (let seed = SEED; seed < SEED + FILES; seed++) {
      const random = generators.createRandom(Math.imul(seed, 2654435761));
      const rules = generators[format](random);
      const urls = generators.urls(random, queries);
      const file = join(scratch.folder, 'rules');
      await writeFile(file, rules);
      await load(file, `${format}-${seed}`);

      const verdicts = await docpath.client.resolveMany(urls);
      const engine = await engines[format](file);
      const differences = [];
      try {
        for (const [index, url] of urls.entries()) {
          const expected = await collapse(engine.answer, url);
          if (!expected) continue;
          compared++;
          if (expected.status !== 404) answered++;
          const [theirs, ours] = [expected, verdicts[index]].map((answer) =>
            show(answer).replace(ignored, ''),
          );
          if (theirs !== ours) differences.push(`${url}: ${format} ${theirs}, docpath ${ours}`);
        }
      } finally {
        await engine.stop?.();
      }
      if (differences.length)
        failures.push([`SEED=${seed} FILES=1`, rules, ...differences.slice(0, 5)].join('\n'));
    }
    t.diagnostic(`${compared} URLs compared, ${answered} of them redirected or gone`);
    assert.ok(failures.length === 0, failures.join('\n\n'));
    assert.ok(answered > 0, 'no rule matched any URL');
  });
}
