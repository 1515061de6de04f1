// A proxy on the loopback address that notes each request, and can play an outage.
import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { pipeline } from 'node:stream';

/** Passes requests on to `target`. Without one, or where `fails` says so, it drops the connection. */
export async function startRelay(target) {
  const server = createServer((request, response) => {
    const call = `${request.method} ${request.url.split('?')[0]}`;
    relay.calls.push(call);
    if (!relay.target || relay.fails(call)) return response.destroy();
    const { method, headers } = request;
    const onward = httpRequest(relay.target + request.url, { method, headers, agent: false }, (answer) => {
      relay.statuses.push(answer.statusCode);
      pipeline(answer, response.writeHead(answer.statusCode, answer.headers), () => {});
    });
    request.pipe(onward.on('error', () => response.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const relay = {
    url: `http://127.0.0.1:${server.address().port}`,
    target,
    calls: [],
    statuses: [],
    fails: () => false,
    stop: () => server.close().closeAllConnections(),
  };
  return relay;
}
