import { defineConfig } from '@playwright/test';
import { launchOptions } from './chromium.js';
import { firefox } from './firefox.js';

export default defineConfig({
  testMatch: '*.spec.js',
  outputDir: '../../target/playwright',
  workers: 1,
  forbidOnly: true,
  reporter: 'list',
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: {
    ...(process.env.DOCPATH_BROWSER === 'firefox' ? firefox() : { launchOptions }),
    locale: 'en-GB',
    timezoneId: 'UTC',
    actionTimeout: 30_000,
    screenshot: 'only-on-failure',
  },
});
