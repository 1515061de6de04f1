import { postgresAdapter } from '@payloadcms/db-postgres';
import { nestedDocsPlugin } from '@payloadcms/plugin-nested-docs';
import { buildConfig } from 'payload';
import { docpath } from './docpath.js';

export default buildConfig({
  secret: process.env.PAYLOAD_SECRET ?? '',
  db: postgresAdapter({ pool: { connectionString: process.env.PAYLOAD_DATABASE_URL } }),
  telemetry: false,
  typescript: { autoGenerate: false },
  // With a fallback, nested-docs cannot save a translated page whose children are not translated.
  localization: { locales: ['en', 'de'], defaultLocale: 'en', fallback: false },
  collections: [
    {
      slug: 'pages',
      admin: { useAsTitle: 'title' },
      versions: { drafts: { autosave: true } },
      trash: true,
      fields: [
        { name: 'title', type: 'text', localized: true },
        { name: 'slug', type: 'text', localized: true },
        { name: 'body', type: 'textarea', localized: true },
      ],
    },
    {
      slug: 'posts',
      admin: { useAsTitle: 'title' },
      fields: [
        { name: 'title', type: 'text', localized: true, required: true },
        { name: 'slug', type: 'text' },
        { name: 'publishedOn', type: 'date' },
      ],
    },
  ],
  plugins: [nestedDocsPlugin({ collections: ['pages'] }), docpath],
});
