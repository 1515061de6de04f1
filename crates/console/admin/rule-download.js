/** @import { OpenSite } from './sites.js' */
import { send } from './api.js';
import { h } from './dom.js';
import { confirmDialog, toast } from './feedback.js';
import { counted, labelled, select } from './parts.js';

const EXPORT_MS = 600_000;

const FORMATS = [
  { format: 'csv', label: 'CSV, for a spreadsheet or an upload', file: 'redirects.csv' },
  { format: 'nginx', label: 'nginx', file: 'docpath-redirects.conf' },
  { format: 'netlify', label: 'Netlify', file: '_redirects' },
];

/** Asks for a format, and saves the site's redirects in it. */
export async function downloadRules(/** @type {OpenSite} */ site) {
  const choice = select(FORMATS.map(({ format, label }) => [format, label]));
  const hasOthers = !site.name && Object.keys(site.sites).length > 0;
  const hint = `The former URLs of documents are included.${hasOthers ? " The CSV has every site's." : ''}`;
  if (!(await confirmDialog('Download redirects', 'Download', labelled('Format', choice, hint)))) return;
  const query = { site: site.name, format: choice.value };
  const response = await send('GET', '/redirects/export', { query, timeout: EXPORT_MS });
  // Under a text's type, a browser would add ".txt" to a name without an extension.
  const href = URL.createObjectURL(new Blob([await response.blob()], { type: 'application/octet-stream' }));
  const download = FORMATS[choice.selectedIndex]?.file;
  h('a', { href, download }).click();
  URL.revokeObjectURL(href);
  const gaps = Number(response.headers.get('docpath-unexpressed'));
  const message = `This format cannot express ${counted(gaps, 'rule')}. Comments in the file say which.`;
  toast(`${download} is downloaded.`, gaps ? [{ message }] : []);
}
