// The parts of the helpers that need no framework, and their manual.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { createFrontend } from '../dist/astro/index.js';
import { isAtOrBelow, staticPathsBelow, visitedUrl } from '../dist/frontend/urls.js';
import { handOver, takeOver } from '../dist/next/handover.js';
import { ROOT } from './server.js';

test("the visitor's URL has the first usable host", () => {
  const visited = (headers) =>
    visitedUrl({ url: 'http://localhost:3000//a%2Fb?c', headers: new Headers(headers) }).href;
  const forwarded = { 'x-forwarded-host': 'a.example, b.example', 'x-forwarded-proto': 'https', host: 'c' };
  assert.equal(visited(forwarded), 'https://a.example//a%2Fb?c');
  for (const host of ['a.example/x', 'a@b', 'a:99999', '']) {
    assert.equal(visited({ 'x-forwarded-host': host, host: '[::1]:81' }), 'http://[::1]:81//a%2Fb?c');
  }
  assert.equal(visited({}), 'http://localhost:3000//a%2Fb?c');
});

test('a prefix covers whole segments', () => {
  const covered = ['/api', '/api/', '/api/a', '/apis', '/'].filter((path) => isAtOrBelow(path, '/api/'));
  assert.deepEqual(covered, ['/api', '/api/', '/api/a']);
});

test('static paths are those of one host, below the prefix', () => {
  const addresses = [
    ['https://a.example', '/'],
    ['https://a.example', '/news/'],
    ['https://a.example', '/news/k%C3%B6ln/dom/'],
    ['https://a.example', '/newsletter/'],
    ['https://b.example/at', '/wien'],
  ].map(([base, url]) => ({ url, absoluteUrl: base + url }));
  const below = (prefix) => staticPathsBelow(prefix, addresses).map(({ segments }) => segments);
  assert.deepEqual(below('/news'), [[], ['köln', 'dom']]);
  assert.deepEqual(below('https://b.example/at/'), [['wien']]);
  assert.deepEqual(below('https://a.example')[0], []);
  assert.throws(() => below('/'), /several hosts \(a\.example, b\.example\)/);
});

test('a page whose verdict is not in memory resolves once', async () => {
  const visit = { visited: new URL('https://a.example/köln?a=b c'), verdict: Promise.resolve('handed over') };
  const headers = handOver(new Headers(), visit);
  let calls = 0;
  const verdict = () => takeOver(headers, async ({ href }) => `${++calls} ${href}`).verdict;
  assert.equal(await verdict(), 'handed over');
  for (let others = 0; others < 1000; others++) handOver(new Headers(), visit);
  assert.deepEqual([await verdict(), await verdict()], Array(2).fill(`1 ${visit.visited}`));
});

test('an outage shows the error page to a visitor, and fails a build', async (context) => {
  context.mock.method(console, 'error', () => {});
  const fetch = async () => new Response('Bad gateway', { status: 502 });
  const { getPage, sitemap } = createFrontend({ fetch, errorPage: (status) => `<h1>${status}</h1>` });
  const url = new URL('http://127.0.0.1/about');
  const astro = { request: new Request(url), url, props: {} };
  for (const render of [getPage, sitemap]) {
    const response = await render(astro);
    assert.deepEqual([response.status, await response.text()], [503, '<h1>503</h1>']);
    await assert.rejects(render({ ...astro, isPrerendered: true }), { code: 'ERR_UNAVAILABLE' });
  }
});

for (const [heading, name] of [
  ['Next.js', 'next'],
  ['Astro', 'astro'],
]) {
  test(`the manual's set-up for ${heading} is at most ten lines, and is what the tests run`, async () => {
    const manual = await readFile(`${ROOT}/docs/frontends.md`, 'utf8');
    const section = manual.split(/^## /m).find((part) => part.startsWith(`${heading}\n`));
    const linesOf = (text) =>
      text
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean);

    /** Checks each block against the file that the line before it names, and counts their lines. */
    async function check(text, folder) {
      const blocks = [...text.matchAll(/`([^`\n]+)`:\n\n```\w+\n(.*?)```/gs)];
      assert.equal(blocks.length * 2, text.split('```').length - 1, 'each block names its file');
      for (const [, file, code] of blocks) {
        const source = linesOf(await readFile(`${ROOT}/clients/js/${folder}/${name}/${file}`, 'utf8'));
        // A page goes on to render the document, which the manual leaves out.
        const shown = /\.(jsx|astro)$/.test(file)
          ? source.filter((line) => linesOf(code).includes(line))
          : source;
        assert.deepEqual(linesOf(code), shown, file);
      }
      return blocks.flatMap(([, , code]) => linesOf(code)).length;
    }

    const [setUp, ...topics] = section.split(/^### /m);
    const lines = await check(setUp, 'examples');
    assert.ok(lines > 0 && lines <= 10, `${lines} lines`);
    assert.ok(
      await check(
        topics.find((topic) => topic.startsWith('Prerendering')),
        'test/fixtures',
      ),
    );
  });
}
