import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, before, test } from 'node:test';
import { createClient } from '../dist/index.js';

// It begins the answer to a POST, and ends none.
const server = createServer((request, response) => request.method === 'POST' && response.write('{'));
let url;
before(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${server.address().port}`;
});
after(() => server.close().closeAllConnections());

test('a request fails when its answer does not begin, or does not end', async () => {
  const client = createClient({ url, timeout: 20, bulkTimeout: 30 });
  const after = (limit) => ({ code: 'ERR_UNAVAILABLE', message: `${url} did not answer within ${limit} ms` });
  await assert.rejects(client.resolve('/'), after(20));
  await assert.rejects(client.resolveMany(['/']), after(20));
  await assert.rejects(client.import('title\n'), after(30));
});

test("without a limit, it waits for the caller's signal", async () => {
  const signal = AbortSignal.timeout(30);
  await assert.rejects(createClient({ url, timeout: Infinity }).resolve('/', { signal }), {
    name: 'TimeoutError',
  });
});

test('a limit that no request could meet is refused', () => {
  for (const timeout of [0, -1, NaN, '5000'])
    assert.throws(() => createClient({ url, timeout }), /timeout must be/);
});
