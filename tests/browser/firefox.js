import { onPath } from './chromium.js';

/** The system's Firefox, driven over WebDriver BiDi and kept from making any request of its own. */
export const firefox = () => ({
  browserName: 'firefox',
  channel: 'moz-firefox',
  launchOptions: {
    executablePath: onPath('firefox-esr', 'firefox'),
    firefoxUserPrefs: {
      // Names do not resolve, and the tests use addresses.
      'network.dns.disabled': true,
      'network.trr.mode': 5,
      'network.captive-portal-service.enabled': false,
      'network.connectivity-service.enabled': false,
      'dom.push.connection.enabled': false,
      'app.normandy.enabled': false,
      'datareporting.policy.dataSubmissionEnabled': false,
    },
  },
});
