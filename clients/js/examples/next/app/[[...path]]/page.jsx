import { getPage } from '../../docpath.js';
import { Article } from '../article.jsx';

export default async function Page() {
  const page = await getPage();
  return <Article page={page} />;
}
