/** @import { Site } from './types.js' */
import { problemOf, request, session } from './api.js';
import { documentsScreen } from './documents.js';
import { fill, h } from './dom.js';
import { editorScreen } from './editor.js';
import { load } from './feedback.js';
import { importScreen } from './import.js';
import { missesScreen } from './misses.js';
import { emptyState, labelOf, pageHeader } from './parts.js';
import { redirectsScreen } from './redirects.js';
import { currentRoute, link, mayLeave, navigate, startRouter } from './router.js';
import { brand, signInScreen } from './sign-in.js';
import { testerScreen } from './tester.js';

const TOOLS = [
  { name: 'redirects', label: 'Redirects', screen: redirectsScreen },
  { name: 'misses', label: 'Missed URLs', screen: missesScreen },
  { name: 'tester', label: 'URL tester', screen: testerScreen },
  { name: 'import', label: 'Import', screen: importScreen },
];

const app = /** @type {HTMLElement} */ (document.getElementById('app'));
/** @type {Site | undefined} */
let knownSite;

async function signOut() {
  if (!(await mayLeave())) return;
  session.end();
  knownSite = undefined;
  navigate(link([]));
}

/**
 * @param {Site} site
 * @param {string | undefined} current The address of the section that is open.
 */
function sidebar(site, current) {
  const item = (/** @type {string} */ label, /** @type {string} */ href) =>
    h('a', { href, ariaCurrent: href === current ? 'page' : null }, label);
  const navigation = h(
    'nav',
    { ariaLabel: 'Sections' },
    h('p', {}, 'Collections'),
    ...site.items.map(({ name }) => item(labelOf(name), link(['collections', name]))),
    h('p', {}, 'URLs'),
    ...TOOLS.map(({ name, label }) => item(label, link([name]))),
  );
  const leave = h('button', { className: 'quiet', onclick: signOut }, 'Sign out');
  return h('header', { className: 'sidebar' }, brand(), navigation, leave);
}

/** Draws the screen that the address names. */
async function drawConsole(/** @type {Site} */ site) {
  const { segments, query } = currentRoute();
  const [section = 'collections', name = site.items[0]?.name, id] = segments;
  const collection = section === 'collections' ? site.items.find((item) => item.name === name) : undefined;
  const tool = TOOLS.find((candidate) => candidate.name === section);
  const main = h('main', { tabIndex: -1 });
  fill(app, sidebar(site, link(collection ? [section, collection.name] : [section])), main);
  main.focus();
  await load(main, async () => {
    if (tool) return tool.screen(site, query);
    if (collection)
      return id ? editorScreen(site, collection, id, query) : documentsScreen(collection, query);
    const advice = emptyState('Nothing is at this address', 'Choose a section from the menu.');
    return h('div', {}, pageHeader('Not found', ''), advice);
  });
  if (main.isConnected) document.title = `${main.querySelector('h1')?.textContent ?? 'Error'} · docpath`;
}

/** Loads the site's description, which also proves the token. */
async function connect() {
  try {
    knownSite = await request('GET', '/collections');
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
  if (knownSite) return void drawConsole(knownSite);
  document.title = 'Sign in · docpath';
  const main = h('main', { className: 'sign-in' });
  fill(app, main);
  if (!session.token()) return void fill(main, signInScreen(connect)).querySelector('input')?.focus();
  void load(main, async () => {
    await connect().catch((error) => (session.token() ? Promise.reject(error) : draw()));
    return null;
  });
}

startRouter(draw);
