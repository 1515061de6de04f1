import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const PARSES_HTML = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'setHTMLUnsafe'];

export default defineConfig(
  { ignores: ['target', '.docpath', '**/{.astro,.next,.sites,dist}', 'clients/js/src/schema.ts'] },
  js.configs.recommended,
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  { files: ['**/*.jsx'], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  { files: ['clients/js/**/*.{js,jsx}', 'tests/**/*.js'], languageOptions: { globals: globals.node } },
  {
    files: ['crates/console/admin/*.js', 'tests/browser/*.js'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ['crates/console/admin/*.js'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...PARSES_HTML.map((property) => ({
          property,
          message: "Users' text must stay text: use h() or fill().",
        })),
      ],
    },
  },
  // Playwright reads a fixture's needs from its first parameter, which must be a pattern even when empty.
  {
    files: ['tests/browser/*.js'],
    rules: { 'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }] },
  },
);
