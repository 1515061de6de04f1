import { readFile } from 'node:fs/promises';
import {
  button,
  choice,
  dialog,
  expect,
  expectAccessible,
  expectToast,
  firstCells,
  link,
  numbered,
  onAll,
  row,
  test,
  textbox,
} from './console-fixtures.js';

const ELSEWHERE = 'https://other.example/';
const PREFIX = 'Also everything under this URL';
const trial = (page) => page.getByRole('status', { name: 'Trial' });

async function add(page, from, to) {
  await textbox(page, 'From').fill(from);
  await textbox(page, 'To').fill(to);
  await button(page, 'Add redirect').click();
}

test('no option of one rule stays on for the next', async ({ page, open, client }) => {
  await open('redirects?q=/tick');
  await textbox(page, 'From').fill('/tick/closed');
  await choice(page, 'Status').selectOption('410');
  await page.getByLabel(PREFIX).check();
  await button(page, 'Add redirect').click();
  await expect(row(page, '/tick/closed')).toContainText('Prefix');
  expect((await client.resolve('/tick/closed/shop')).kind).toBe('gone');

  await expect(textbox(page, 'From')).toBeFocused();
  await expect(page.getByLabel(PREFIX)).not.toBeChecked();
  await add(page, '/tick/single', ELSEWHERE);
  await expect(row(page, '/tick/single')).toContainText('301');
  expect((await client.resolve('/tick/single/below')).kind).toBe('not_found');
});

test('a reused source asks before it replaces a rule', async ({ page, open, client }) => {
  await client.redirects.create({ from: '/reused', to: `${ELSEWHERE}first` });
  await open('redirects?q=/reused');
  await add(page, '/reused/', `${ELSEWHERE}second`);
  await expect(dialog(page)).toContainText(/Now: .*first.*Afterwards: .*second/);
  await button(dialog(page), 'Cancel').click();
  expect((await client.resolve('/reused')).location).toBe(`${ELSEWHERE}first`);
  await button(page, 'Add redirect').click();
  await button(dialog(page), 'Replace').click();
  await expect(row(page, '/reused')).toContainText('second');
});

test('a rule is tried as it is typed, and stored only when it is added', async ({
  page,
  open,
  client,
  expectedFailures,
}) => {
  await open('redirects?q=/typed');
  await textbox(page, 'From').fill('/typed/*');
  await textbox(page, 'To').fill(`${ELSEWHERE}:splat`);
  await expect(trial(page)).toContainText('If it is a pattern or a regex, choose that under Match.');
  await choice(page, 'Match').selectOption('A pattern');
  await textbox(page, 'Try a URL').fill('/typed/a/b');
  await expect(trial(page)).toHaveText(`/typed/a/b matches this rule: 301 Redirect to ${ELSEWHERE}a/b`);
  await textbox(page, 'Try a URL').fill('/other');
  await expect(trial(page)).toContainText('does not match this rule, and answers: 404');
  expectedFailures.push(400);
  await textbox(page, 'To').fill('/x/:nope');
  await expect(trial(page)).toContainText('To has a mistake at character 4');
  await expectAccessible(page);
  await textbox(page, 'To').fill('/posts/*');
  await expect(trial(page)).toContainText(/write :splat.*is no public document/);
  expect((await client.resolve('/typed/a/b')).kind).toBe('not_found');
});

test('every key of a rule can be set, and an edit keeps those that it does not touch', async ({
  page,
  open,
  client,
}) => {
  await open('redirects?q=/keyed');
  await choice(page, 'Match').selectOption('A regex');
  await page.getByText('More options').click();
  await textbox(page, 'Host').fill('old.example');
  await page.getByLabel('Starts').fill('2020-01-02T03:04');
  await page.getByLabel('Position').fill('7');
  await textbox(page, 'Note').fill('For the fair');
  await page.getByLabel("Pass on the visitor's query").uncheck();
  await page.getByLabel('Only where the target is a public document').check();
  await add(page, '^/keyed/(\\d+)$', '/posts/$1');
  await expect(row(page, '/keyed')).toContainText('Regex old.example TimedFor the fair');
  const [added] = (await client.redirects.list({ q: '/keyed' })).items;
  expect(added).toMatchObject({ position: 7, keepQuery: false, onlyIfFound: true });
  expect(new Date(added.startsAt)).toEqual(new Date('2020-01-02T03:04Z'));

  const { warnings, ...before } = await client.redirects.update(added.id, {
    ...added,
    endsAt: '2999-01-01T00:00:30Z',
  });
  expect(warnings).toEqual([]);
  await link(page, 'Edit').click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Edit redirect');
  await choice(page, 'Status').selectOption('302');
  await client.redirects.update(added.id, { ...before, note: 'From a colleague' });
  await button(page, 'Save').click();
  await expect(row(page, '/keyed')).toContainText('302');
  await expect(page.getByRole('searchbox')).toHaveValue('/keyed');
  expect(await client.redirects.get(added.id)).toEqual({ ...before, status: 302, note: 'From a colleague' });
});

test('patterns are put in order, also where their positions tie', async ({ page, open, client }) => {
  const sources = ['/order/:a', '/order/:b', '/order/:c'];
  for (const from of sources)
    await client.redirects.create({
      site: 'brand',
      match: 'pattern',
      from,
      to: ELSEWHERE + from.at(-1),
      position: 5,
    });
  await open('redirects?site=brand&sort=position');
  const expectOrder = (names) =>
    expect(firstCells(page)).toHaveText([...names].map((name) => `/order/:${name} Pattern`));
  await expectOrder('abc');
  await button(row(page, '/order/:c'), 'Earlier').click();
  await expectOrder('acb');
  await expect(button(row(page, '/order/:c'), 'Earlier')).toBeFocused();
  await button(row(page, '/order/:a'), 'Later').click();
  await expectOrder('cab');
  expect((await client.resolve('https://brand.example/order/x')).location).toBe(`${ELSEWHERE}c`);
});

test('rules are switched off and removed, singly and in bulk', async ({ page, open, client, load }) => {
  await load(
    'redirects/import',
    numbered(3, (n) => `/switched/${n},${ELSEWHERE}`),
  );
  const kinds = async () =>
    (await client.resolveMany(numbered(3, (n) => `/switched/${n}`))).map(({ kind }) => kind);
  await open('redirects?q=/switched');
  await button(row(page, '/switched/101'), 'Switch off').click();
  await expect(button(row(page, '/switched/101'), 'Switch on')).toBeVisible();
  expect(await kinds()).toEqual(['redirect', 'not_found', 'redirect']);

  await onAll(page, 'Switch off');
  await expect(dialog(page)).toContainText('It is off already.');
  await button(dialog(page), 'Switch off').click();
  await expect(row(page, 'Switch on')).toHaveCount(3);
  expect(await kinds()).toEqual(['not_found', 'not_found', 'not_found']);

  await onAll(page, 'Remove');
  await expect(dialog(page)).toContainText('Remove 3 redirects?');
  await button(dialog(page), 'Remove').click();
  await expect(page.getByText('No redirect matches')).toBeVisible();
});

test('removing a row keeps the place in a long list', async ({ page, open, load }) => {
  await load(
    'redirects/import',
    numbered(130, (n) => `/long/${n},${ELSEWHERE}`),
  );
  await open('redirects?q=/long/&sort=createdAt');
  await button(page, 'Load more').click();
  await button(row(page, '/long/190'), 'Remove').click();
  await button(dialog(page), 'Remove').click();
  await expect(page.getByText('129 redirects')).toBeAttached();
  await expect(row(page, '/long/190')).toHaveCount(0);
  await expect(button(row(page, '/long/191'), 'Remove')).toBeFocused();
  await expect(row(page, '/long/191')).toBeInViewport();
});

test('the list shows hits, and flags rules that lead nowhere', async ({
  page,
  open,
  client,
  publish,
  server,
}) => {
  const draft = await publish('posts', 'Flagged draft', { status: 'draft' });
  const live = await publish('posts', 'Flagged live');
  for (const [name, to] of [
    ['dead', '/nowhere'],
    ['draft', draft.url],
    ['live', live.url],
  ])
    await client.redirects.create({ from: `/flagged/${name}`, to });
  for (let hit = 0; hit < 2; hit++) await fetch(`${server.url}/v1/resolve?url=/flagged/live`);
  await expect.poll(async () => (await client.redirects.list({ q: '/flagged/live' })).items[0].hits).toBe(2);
  await open('redirects?q=/flagged/&sort=-hits');
  await expect(firstCells(page).first()).toHaveText('/flagged/live');
  await expect(row(page, '/flagged/live').getByRole('cell', { name: '2', exact: true })).toBeVisible();
  await expect(row(page, '/flagged/live')).not.toContainText('Leads');
  await expect(row(page, '/flagged/dead')).toContainText('Leads nowhere');
  await expect(row(page, '/flagged/draft')).toContainText('Leads to a draft');
});

test('a search finds a rule by the target shown, by a whole URL, and in any case', async ({
  page,
  open,
  client,
  publish,
}) => {
  const { id, url } = await publish('posts', 'First name');
  await client.redirects.create({ from: '/Sought/Köln', to: url });
  await client.redirects.create({ from: '/unsought', to: ELSEWHERE });
  await client.collection('posts').setPath(id, { path: 'second-name' });
  for (const q of ['/posts/second-name', 'https://example.org/Sought/K%C3%B6ln', 'SOUGHT/KÖLN']) {
    await open('redirects');
    await page.getByRole('searchbox').fill(q);
    await expect(firstCells(page), q).toHaveText(['/Sought/Köln']);
  }
});

test('redirects download in every format', async ({ page, open, client, browserName }) => {
  test.skip(browserName === 'firefox', 'Its driver reports no downloads.');
  await client.redirects.create({ from: '/saved', to: ELSEWHERE });
  await client.redirects.create({ from: '^/saved/\\d+$', match: 'regex', to: ELSEWHERE });
  await open('redirects');
  for (const [format, name, text] of [
    ['csv', 'redirects.csv', `/saved,${ELSEWHERE},301`],
    ['nginx', 'docpath-redirects.conf', 'return 301'],
    ['netlify', '_redirects', `/saved ${ELSEWHERE} 301`],
  ]) {
    await button(page, 'Download').click();
    await choice(page, 'Format').selectOption(format);
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      button(dialog(page), 'Download').click(),
    ]);
    expect(file.suggestedFilename()).toBe(name);
    expect(await readFile(await file.path(), 'utf8')).toContain(text);
  }
  await expectToast(page, 'This format cannot express');
});

test('a bulk action stops where the server is lost, and says what is left', async ({
  page,
  open,
  load,
  expectedFailures,
}) => {
  await load(
    'redirects/import',
    numbered(4, (n) => `/cut/${n},${ELSEWHERE}`),
  );
  await open('redirects?q=/cut/&sort=createdAt');
  await onAll(page, 'Remove');
  let deletes = 0;
  await page.route('**/v1/redirects/*', (route) => (++deletes === 2 ? route.abort() : route.continue()));
  expectedFailures.push('ERR_FAILED');
  await button(dialog(page), 'Remove').click();
  await expectToast(page, /1 redirect removed.*\/cut\/101: .*left 2 redirects alone/);
  await expect(firstCells(page)).toHaveText(['/cut/101', '/cut/102', '/cut/103']);
  await expect(page.getByText('3 selected')).toBeVisible();
});
