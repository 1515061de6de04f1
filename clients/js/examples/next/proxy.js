export { proxy } from './docpath.js';
