export { sitemap as GET } from '../docpath.js';
