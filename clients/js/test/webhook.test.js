import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Webhook } from 'standardwebhooks';
import { createFrontend } from '../dist/astro/index.js';
import { verifyWebhook } from '../dist/index.js';

const [SECRET, OTHER] = ['one', 'two'].map((word) => `whsec_${btoa(word.repeat(8))}`);
const CHANGES = [{ action: 'path_changed', to: 'köln' }];
const BODY = JSON.stringify({ type: 'docpath.changes', data: { changes: CHANGES } });

function delivery({ secrets = [SECRET], minutesOld = 0, body = BODY, headers } = {}) {
  const time = new Date(Date.now() - minutesOld * 60_000);
  const signed = {
    'webhook-id': 'first',
    'webhook-timestamp': Math.floor(time / 1000),
    'webhook-signature': secrets.map((secret) => new Webhook(secret).sign('first', time, BODY)).join(' '),
  };
  return new Request('http://127.0.0.1/', { method: 'POST', body, headers: { ...signed, ...headers } });
}

test('a signed delivery gives its changes', async () => {
  for (const variant of [{}, { secrets: [OTHER, SECRET] }, { minutesOld: 4 }]) {
    assert.deepEqual(await verifyWebhook(delivery(variant), SECRET), CHANGES);
  }
});

test('any other is refused', async () => {
  for (const variant of [
    { secrets: [] },
    { secrets: [OTHER] },
    { minutesOld: 6 },
    { minutesOld: -6 },
    { body: BODY.replace('köln', 'bonn') },
    { body: null },
    { headers: { 'webhook-id': 'second' } },
    { headers: { 'webhook-timestamp': 'soon' } },
    { headers: { 'webhook-signature': 'v1,?' } },
  ]) {
    await assert.rejects(verifyWebhook(delivery(variant), SECRET), { status: 401 }, JSON.stringify(variant));
  }
  const body = new Uint8Array(2 * 1024 * 1024 + 1);
  await assert.rejects(verifyWebhook(delivery({ body }), SECRET), { code: 'ERR_TOO_LARGE' });
});

test('without a usable secret, nothing is accepted', async () => {
  for (const secret of [undefined, '', 'whsec_', 'whsec_?']) {
    await assert.rejects(verifyWebhook(delivery(), secret), /the webhook's secret/);
  }
});

test('`onChange` gets verified changes, and its failure fails the delivery', async () => {
  const seen = [];
  const { webhook } = createFrontend({ secret: SECRET, onChange: (changes) => seen.push(...changes) });
  assert.equal((await webhook({ request: delivery({ secrets: [OTHER] }) })).status, 401);
  assert.equal((await webhook({ request: delivery() })).status, 204);
  assert.deepEqual(seen, CHANGES);

  const failing = createFrontend({ secret: SECRET, onChange: () => Promise.reject(new Error('no purge')) });
  await assert.rejects(failing.webhook({ request: delivery() }), /no purge/);
});
