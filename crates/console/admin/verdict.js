/** @import { Verdict } from './types.js' */
import { h } from './dom.js';
import { badge, urlText } from './parts.js';

const KINDS = /** @type {const} */ ({
  document: ['good', 'Document'],
  redirect: ['warning', 'Redirect'],
  gone: ['bad', 'Gone'],
  not_found: ['bad', 'Not found'],
});

/** A verdict's status and kind. */
export function verdictLabel(/** @type {Verdict} */ { kind, status }) {
  const [tone, label] = KINDS[kind];
  return h('span', {}, badge(tone, String(status)), ` ${label}`);
}

/** A verdict in one line. */
export const verdictLine = (/** @type {Verdict} */ verdict) =>
  h(
    'span',
    {},
    verdictLabel(verdict),
    ...(verdict.kind === 'redirect' ? [' to ', urlText(verdict.location)] : []),
  );
