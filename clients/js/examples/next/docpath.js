import { createFrontend } from '@docpath/client/next';

const options = { url: process.env.DOCPATH_URL, secret: process.env.REVALIDATE_SECRET, ownRoutes: ['/api'] };
export const { proxy, getPage, findPage, prerender, webhook } = createFrontend(options);
