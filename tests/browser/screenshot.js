// Makes docs/console.png: the editor on the sample site, after a rename.
import { chromium, expect as baseExpect } from '@playwright/test';
import { ROOT, startServer, TOKEN } from '../../clients/js/test/server.js';
import { launchOptions } from './chromium.js';

const expect = baseExpect.configure({ timeout: 30_000 });
const server = await startServer('--sample');
let browser;
try {
  browser = await chromium.launch(launchOptions);
  const page = await browser.newPage({
    viewport: { width: 1440, height: 780 },
    deviceScaleFactor: 1.5,
    locale: 'en-GB',
  });
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  await page.goto(`${server.url}/admin#/tester?url=/about`);
  await page.getByLabel('Token').fill(TOKEN);
  await press('Sign in');
  await page.getByRole('region', { name: 'Verdict' }).getByRole('link').click();
  const path = page.getByLabel('Path', { exact: true });
  await expect(path).toHaveValue('about');
  await path.fill('company');
  await press('Save');
  await press('Change URL');
  await expect(page.getByRole('region', { name: 'URL history' })).toContainText('about → company');
  await page.getByLabel('Title').fill('Who we are');
  await expect(page.getByRole('button', { name: 'Regenerate from title' })).toBeVisible();
  await page.locator('.toast').waitFor({ state: 'detached' });
  await page.screenshot({ path: `${ROOT}/docs/console.png` });
} finally {
  await browser?.close();
  await server.stop();
}
