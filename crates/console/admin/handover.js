// The token lives in a tab's session storage, which a new tab does not share. So tabs hand it to one another.
import { session } from './api.js';

const channel = new BroadcastChannel('docpath-session');

/**
 * Lends this tab's token to the console's other tabs, and asks for theirs if it has none.
 * @param {() => void} onBorrowed Called when another tab has signed this one in.
 * @param {() => void} onSignedOut Called when another tab has signed out.
 */
export function shareSession(onBorrowed, onSignedOut) {
  channel.onmessage = ({ data }) => {
    const token = session.token();
    if (data.wanted && token) channel.postMessage({ token });
    if (data.signedOut && token) onSignedOut();
    if (data.token && !token) {
      session.start(data.token);
      onBorrowed();
    }
  };
  if (!session.token()) channel.postMessage({ wanted: true });
}

/** Ends the session here and in the other tabs, any of which would otherwise sign a new one in. */
export function endSessions() {
  session.end();
  channel.postMessage({ signedOut: true });
}
