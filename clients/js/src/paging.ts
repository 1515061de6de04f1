import type { Page } from './types.js';

/** The items of a list, fetched a page at a time. */
export async function* walk<Item, Options extends { after?: string }>(
  fetchPage: (options: Options) => Promise<Page<Item>>,
  options: Options,
): AsyncGenerator<Item> {
  let after = options.after;
  do {
    const page = await fetchPage({ ...options, after });
    yield* page.items;
    after = page.next ?? undefined;
  } while (after);
}
