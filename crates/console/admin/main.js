/** @import { OpenSite } from './sites.js' */
/** @import { Right, Site } from './types.js' */
import { may, problemOf, request, session } from './api.js';
import { documentsScreen } from './documents.js';
import { fill, h } from './dom.js';
import { editorScreen } from './editor.js';
import { load } from './feedback.js';
import { endSessions, shareSession } from './handover.js';
import { importScreen } from './import.js';
import { missesScreen } from './misses.js';
import { emptyState, labelOf, pageHeader } from './parts.js';
import { redirectsScreen } from './redirects.js';
import { currentRoute, link, mayLeave, memoryOf, navigate, startRouter } from './router.js';
import { brand, signInScreen } from './sign-in.js';
import { collectionsOf, openSite, siteLink, siteSwitch } from './sites.js';
import { testerScreen } from './tester.js';

/**
 * @typedef {object} Tool
 * @property {string} name
 * @property {string} label
 * @property {Right[]} rights Any one of them opens it.
 * @property {(site: OpenSite, query: URLSearchParams, id?: string) => HTMLElement | Promise<HTMLElement>} screen
 */

/** @type {Tool[]} */
const TOOLS = [
  { name: 'redirects', label: 'Redirects', rights: ['redirects'], screen: redirectsScreen },
  { name: 'misses', label: 'Missed URLs', rights: ['redirects'], screen: missesScreen },
  { name: 'tester', label: 'URL tester', rights: ['drafts'], screen: testerScreen },
  { name: 'import', label: 'Import', rights: ['import', 'redirects'], screen: importScreen },
];

const app = /** @type {HTMLElement} */ (document.getElementById('app'));
/** @type {Site | undefined} */
let description;

const openTools = (/** @type {Site} */ site) =>
  TOOLS.filter(({ rights }) => rights.some((right) => may(site, right)));

const openCollections = (/** @type {OpenSite} */ site) =>
  collectionsOf(site).filter(({ name }) => may(site, 'drafts', name));

async function signOut() {
  if (!(await mayLeave())) return;
  endSessions();
  description = undefined;
  navigate(link([]));
}

/** Follows another tab that has signed out. Unsaved work stays on the screen unless the user gives it up. */
async function followSignOut() {
  session.end();
  if (!(await mayLeave())) return;
  description = undefined;
  navigate(location.hash);
}

/**
 * @param {OpenSite} site
 * @param {string | undefined} current The address of the section that is open.
 * @param {HTMLElement | null} switcher
 */
function sidebar(site, current, switcher) {
  const item = (/** @type {string} */ label, /** @type {string} */ href) =>
    h(
      'a',
      {
        href,
        ariaCurrent: href === current ? 'page' : null,
        onclick: () => void (memoryOf(href).scroll = 0),
      },
      label,
    );
  const group = (/** @type {string} */ title, /** @type {HTMLElement[]} */ items) =>
    items.length ? [h('p', {}, title), ...items] : [];
  const collections = openCollections(site).map(({ name }) =>
    item(labelOf(name), link(['collections', name])),
  );
  const tools = openTools(site).map(({ name, label }) => item(label, siteLink(site, [name])));
  return h(
    'header',
    { className: 'sidebar' },
    brand(),
    switcher,
    h('nav', { ariaLabel: 'Sections' }, ...group('Collections', collections), ...group('URLs', tools)),
    h('button', { className: 'quiet', onclick: signOut }, 'Sign out'),
  );
}

function notFoundScreen() {
  const advice = 'It does not exist, or your token may not open it. Choose a section from the menu.';
  return h('div', {}, pageHeader('Not found', ''), emptyState('Nothing is at this address', advice));
}

/** Draws the screen that the address names. */
async function drawConsole(/** @type {Site} */ all) {
  const { segments, query } = currentRoute();
  const named =
    segments[0] === 'collections' ? all.items.find(({ name }) => name === segments[1]) : undefined;
  const asked = openSite(all, named ? named.site : query.get('site'));
  const site = asked ?? all;
  const [collections, tools] = [openCollections(site), openTools(site)];
  const [section = collections.length ? 'collections' : tools[0]?.name, name = collections[0]?.name, id] =
    segments;
  const collection = section === 'collections' ? collections.find((item) => item.name === name) : undefined;
  const tool = tools.find((candidate) => candidate.name === section);
  const current = collection ? link(['collections', collection.name]) : tool && siteLink(site, [tool.name]);
  const main = h('main', { tabIndex: -1 });
  fill(app, sidebar(site, current, siteSwitch(all, site, tool ? [tool.name] : [])), main);
  main.focus();
  await load(main, async () => {
    if (asked && tool) return tool.screen(site, query, segments[1]);
    if (!asked || !collection) return notFoundScreen();
    return id ? editorScreen(site, collection, id, query) : documentsScreen(site, collection, query);
  });
  if (main.isConnected) document.title = `${main.querySelector('h1')?.textContent ?? 'Error'} · docpath`;
}

/** Loads the server's description, which also proves the token. */
async function connect() {
  try {
    description = await request('GET', '/collections');
  } catch (error) {
    if (problemOf(error, 'ERR_UNAUTHENTICATED') || problemOf(error, 'ERR_FORBIDDEN')) {
      session.end();
      throw new Error("That is not an editor's token.", { cause: error });
    }
    throw error;
  }
  draw();
}

function draw() {
  if (description) return void drawConsole(description);
  document.title = 'Sign in · docpath';
  const main = h('main', { className: 'sign-in' });
  fill(app, main);
  if (!session.token()) return void fill(main, signInScreen(connect)).querySelector('input')?.focus();
  void load(main, async () => {
    await connect().catch((error) => (session.token() ? Promise.reject(error) : draw()));
    return null;
  });
}

shareSession(() => description || draw(), followSignOut);
startRouter(draw);
