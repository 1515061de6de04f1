import type { Send } from './transport.js';
import type { CallOptions } from './types.js';

export function serverClient(send: Send) {
  return {
    /** Succeeds while the process runs. */
    async health(call?: CallOptions) {
      return (await send('get', '/healthz', call)).body;
    },

    /** Succeeds if the database answered within the last second. */
    async readiness(call?: CallOptions) {
      return (await send('get', '/readyz', call)).body;
    },

    /** The metrics, as text for Prometheus. */
    async metrics(call: CallOptions = {}) {
      return (await send.text('get', '/metrics', call)).text;
    },

    /** The OpenAPI document. */
    async openapi(call?: CallOptions): Promise<Record<string, unknown>> {
      return (await send('get', '/openapi.json', call)).body;
    },
  };
}
