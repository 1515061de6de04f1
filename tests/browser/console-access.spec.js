import { button, choice, expect, firstCells, link, test, textbox, TOKEN } from './console-fixtures.js';

const sections = (page) => page.getByRole('navigation', { name: 'Sections' }).getByRole('link');

async function signIn(page, server, token) {
  await page.goto(`${server.url}/admin`);
  await page.getByLabel('Token').fill(token);
  await button(page, 'Sign in').click();
}

test('a link opens in a new tab, and signing out ends both', async ({ page, context, server, publish }) => {
  await publish('pages', 'In a new tab');
  await signIn(page, server, TOKEN);
  await link(page, 'Pages').click();
  await page.getByRole('searchbox').fill('in a new tab');
  await expect(firstCells(page)).toHaveCount(1);
  const opened = context.waitForEvent('page');
  await link(page, 'In a new tab').click({ modifiers: ['ControlOrMeta'] });
  const tab = await opened;
  await expect(tab.getByRole('heading', { level: 1 })).toHaveText('In a new tab');

  await button(tab, 'Sign out').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Sign in');
  expect(await page.evaluate(() => sessionStorage.length + localStorage.length)).toBe(0);
});

test('the switch between sites holds for collections, redirects and the tester', async ({
  page,
  open,
  publish,
  client,
}) => {
  await publish('brand_pages', 'Accueil');
  await open('');
  await expect(link(page, 'Brand pages')).toBeHidden();
  await choice(page, 'Site').selectOption('brand.example');
  await expect(firstCells(page)).toHaveText(['Accueil']);
  await expect(link(page, 'Posts')).toBeHidden();

  await link(page, 'Redirects').click();
  await textbox(page, 'From').fill('/bienvenue');
  await textbox(page, 'To').fill('/accueil');
  await expect(page.getByRole('status', { name: 'Trial' })).toContainText('matches this rule');
  await button(page, 'Add redirect').click();
  await link(page, '/bienvenue').click();
  await expect(link(page.getByRole('region', { name: 'Verdict' }), 'Accueil')).toBeVisible();
  expect((await client.resolve('/bienvenue')).kind).toBe('not_found');

  await link(page, 'Redirects').click();
  await choice(page, 'Site').selectOption('example.org');
  await expect(link(page, 'Posts')).toBeVisible();
  await page.getByRole('searchbox').fill('bienvenue');
  await expect(page.getByText('No redirect matches')).toBeVisible();
});

test('the console shows only what the token may do', async ({ page, server, publish }) => {
  await publish('posts', 'Within reach');
  const signInWith = async (name, ...options) => {
    const { stdout } = await server.run('token', 'create', name, ...options);
    await signIn(page, server, stdout.trim());
  };
  await signInWith('author', '--can', 'drafts,write', '--collection', 'posts');
  await expect(sections(page)).toHaveText(['Posts', 'URL tester']);
  await expect(link(page, 'New document')).toBeVisible();
  await page.getByRole('searchbox').fill('within reach');
  await expect(link(page, 'Within reach')).toBeVisible();
  await expect(page.getByRole('checkbox')).toHaveCount(0);
  await expect(link(page, 'Deleted')).toBeHidden();
  await page.goto(`${server.url}/admin#/redirects`);
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Not found');
  await button(page, 'Sign out').click();

  await signInWith('seo', '--can', 'drafts,redirects');
  await expect(sections(page)).toContainText(['Pages', 'Redirects', 'Missed URLs', 'URL tester', 'Import']);
  await expect(link(page, 'New document')).toBeHidden();
  await link(page, 'Import').click();
  await expect(choice(page, 'What to import').getByRole('option')).toHaveText(['Redirects']);
});
