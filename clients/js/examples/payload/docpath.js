import { docpathPlugin } from '@docpath/client/payload';

export const docpath = docpathPlugin({
  url: process.env.DOCPATH_URL,
  token: process.env.DOCPATH_TOKEN,
  collections: ['pages', 'posts'],
});
