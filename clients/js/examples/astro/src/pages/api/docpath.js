export { webhook as POST } from '../../docpath.js';
