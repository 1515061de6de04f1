// Compiled against the packed client, never run.
import { createClient, DocpathError } from '@docpath/client';

const client = createClient({ url: 'http://127.0.0.1:7878' });
const news = client.collection<{ title: string }>('news');

export const title: string = (await news.create({ data: { title: 'Hello' }, path: 'hello' })).data.title;
export const status: number = (await client.resolve('/news/hello')).status;
export const page = await news.find({
  path_not_contains_i: 'x',
  'category.path': 'sport',
  path_in: ['a'],
  parent: null,
});
export const isConflict = (error: DocpathError) =>
  error.code === 'ERR_PATH_CONFLICT' && error.details.suggestion;
export const moved: number = (await news.delete('id', { dryRun: true })).moves.count;
await client.redirects.update('id', { ...(await client.redirects.get('id')), enabled: false });
export const total: number | undefined = (await news.find({ q: 'x', count: true })).total;
export const [link] = await client.links([{ collection: 'news', id: 'key:42' }], { locale: 'de' });

// @ts-expect-error: only a dry run answers
export const nothing = (await news.delete('id')).moves;
// @ts-expect-error: removing a rule has no dry run, and would be done
await client.redirects.delete('id', { dryRun: true });
// @ts-expect-error: there is no such format
await client.redirects.export({ format: 'apache' });
// @ts-expect-error: a title is a string
await news.create({ data: { title: 1 } });
// @ts-expect-error: there is no such status
await news.create({ data: { title: 'Hello' }, status: 'live' });
// @ts-expect-error: there is no such filter
await news.find({ path_like: 'x' });
// @ts-expect-error: there is no such code
export const isTypo = (error: DocpathError) => error.code === 'ERR_CONFLICT';
