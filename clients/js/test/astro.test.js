import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testExample } from './example-cases.js';
import { readPage } from './example-site.js';
import { ROOT } from './server.js';

const site = testExample('astro', {
  build: [`${ROOT}/node_modules/astro/astro.js`, 'build'],
  start: ['dist/server/entry.mjs'],
});

test("a prerendered page and the site's own routes make no call", async () => {
  const post = await site.visit('/posts/story.html');
  assert.deepEqual([readPage(post).related, post.calls], [[['Jobs <b>&</b>', '/jobs']], []]);
  assert.deepEqual((await site.visit('/contact')).calls, []);
});
