import { createFrontend } from '@docpath/client/astro';

const options = { url: process.env.DOCPATH_URL, secret: process.env.REVALIDATE_SECRET };
export const { getPage, staticPaths, sitemap, webhook } = createFrontend(options);
