import { button, expect, link, row, test, textbox } from './console-fixtures.js';

const verdict = (page) => page.getByRole('region', { name: 'Verdict' });

async function ask(page, url) {
  await textbox(page, 'URL').fill(url);
  await button(page, 'Test').click();
}

test('each kind of rule is marked in the list, and named by the tester', async ({ page, open, client }) => {
  const to = 'https://other.example/';
  const rules = [
    [{ from: '/kinds/p/:name', match: 'pattern', to }, 'Pattern', '/kinds/p/a', 'matches a pattern'],
    [{ from: '^/kinds/r/\\d+$', match: 'regex', to }, 'Regex', '/kinds/r/1', 'matches a regex'],
    [{ from: '/kinds/below', prefix: true, to }, 'Prefix', '/kinds/below/a', 'falls under a prefix'],
    [{ from: '/kinds/off', enabled: false, to }, 'Off', '/kinds/off', 'is switched off'],
    [{ from: '/kinds/past', endsAt: '2020-01-01T00:00:00Z', to }, 'Timed', '/kinds/past', 'outside its time'],
    [{ from: '/kinds/legal', status: 451 }, 'Gone', '/kinds/legal', 'removed for good'],
    [{ from: '/kinds/host', host: 'old.example', to }, 'old.example'],
  ];
  for (const [rule] of rules) await client.redirects.create(rule);
  await open('tester');
  for (const [{ from }, , url, reason] of rules.filter(([rule]) => !rule.host)) {
    await ask(page, url);
    await expect(verdict(page)).toContainText(reason);
    await expect(verdict(page).getByRole('link')).toContainText(from);
  }

  await open('redirects?q=/kinds/');
  for (const [{ from }, mark] of rules) await expect(row(page, from)).toContainText(mark);
  await link(page, '/kinds/host').click();
  await expect(verdict(page)).toContainText('has a manual redirect');
  await verdict(page).getByRole('link').click();
  await expect(textbox(page, 'Host')).toHaveValue('old.example');
});

test('the tester gives the true cause, with a link to the document', async ({
  page,
  open,
  client,
  publish,
}) => {
  const posts = client.collection('posts');
  const titles = ['Unready', 'Withheld', 'Renamed', 'Removed'];
  const [draft, withheld, renamed, removed] = await Promise.all(
    titles.map((title) => publish('posts', title, title === 'Unready' ? { status: 'draft' } : {})),
  );
  await client.redirects.create({ from: '/to-unready', to: draft.url });
  await posts.update(withheld.id, { locale: 'de', data: { title: 'Withheld' }, status: 'published' });
  await posts.setStatus(withheld.id, 'draft', { locale: 'en' });
  await posts.setPath(renamed.id, { path: 'renamed-again' });
  await client.redirects.create({ from: '/to-removed', to: removed.url });
  await posts.delete(removed.id);
  for (const [url, cause, title] of [
    [draft.url, 'is not published', 'Unready'],
    ['https://example.org/to-unready', 'is not published', 'Unready'],
    [withheld.url, 'is withheld', 'Withheld'],
    [renamed.url, 'is a former URL', 'Renamed'],
    [removed.url, 'has been deleted', 'Removed'],
    ['/to-removed', 'has been deleted', 'Removed'],
  ]) {
    await open('tester');
    await ask(page, url);
    await expect(verdict(page), url).toContainText(cause);
    await expect(link(page, 'Add a redirect')).toBeHidden();
    await link(verdict(page), title).click();
    await expect(verdict(page)).toBeHidden();
    await expect(page.getByRole('main')).toContainText(title);
  }

  await open('tester?url=/never-was');
  await link(page, 'Add a redirect').click();
  await expect(textbox(page, 'From')).toHaveValue('/never-was');
});
