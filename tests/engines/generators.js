// Random files of rules, in the forms that docs/file-formats.md names. Few words, so that rules overlap.
// Rules with a query stand first, because in docpath they beat earlier ones.

const WORDS = ['a', 'b', 'c', 'ab', 'p.html', '12'];
const RULES_IN_A_FILE = 8;

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const escape = (path) => path.replaceAll('.', '\\.');

/** A source of choices that depends on `seed` alone. */
export function createRandom(seed) {
  let state = seed;
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  const pick = (...choices) => choices[below(choices.length)];
  const path = (most = 2) => times(1 + below(most), () => `/${pick(...WORDS)}`).join('');
  /** Rules of the given forms. Each gets a target of its own, which shows which rule answered. */
  const rules = (forms, count = RULES_IN_A_FILE, name = 't') =>
    times(count, (index) => pick(...forms)(`/${name}${index}`));
  return { below, pick, path, rules };
}

/** Every path of one or two words, and some longer ones, each with one of `queries`. */
export function urls({ pick, path }, queries) {
  const short = WORDS.flatMap((first) => [`/${first}`, ...WORDS.map((second) => `/${first}/${second}`)]);
  const long = times(30, () => `${path(1)}${path(1)}/${pick(...WORDS, 'x%20y')}${pick('', '', path(1))}`);
  return [...new Set([...short, ...long].map((url) => url + pick(...queries)))];
}

export function netlify({ pick, path, rules }) {
  const withQuery = rules([(to) => `${path(1)} id=:id ${to}/:id`], 1, 'q');
  const others = rules([
    (to) => `${path()} ${to}`,
    () => `${path()} ${path()}`,
    (to) => `${path()}/* ${to}/:splat`,
    (to) => `${path()}/* ${to}`,
    (to) => `${path()}/* https://other.example${to}/:splat`,
    (to) => `${path()}* ${to}-:splat`,
    (to) => `${path(1)}/:x ${to}/:x`,
    (to) => `${path(1)}/:x/:y ${to}/:y/:x`,
    (to) => `/:x${path(1)}/* https://other.example${to}/:x/:splat`,
  ]);
  return [...withQuery, ...others].map((rule) => `${rule}${pick('', ' 302', ' 301!')}\n`).join('');
}

export function vercel({ pick, path, rules }) {
  const redirects = rules([
    (to) => [path(), to],
    () => [path(), path()],
    (to) => [`${path()}/:p*`, `${to}/:p*`],
    (to) => [`${path()}/:p+`, `${to}/:p`],
    (to) => [`${path(1)}/:p?`, `${to}/:p`],
    (to) => ['/:n(\\d+)/(.*)', `${to}/$2/:n`],
    (to) => [`${path(1)}/:name.html`, `${to}/:name`],
    (to) => [`/(a|b)${path(1)}`, `${to}/$1`],
    (to) => ['/c/:p((?!a|12/).*)', `${to}/:p`],
  ]).map(([source, destination]) => ({
    source,
    destination,
    ...pick({}, { permanent: true }, { permanent: false }, { statusCode: 301 }),
  }));
  return JSON.stringify({ redirects }, null, 1);
}

export function apache({ pick, path, rules }) {
  const relative = (most) => escape(path(most).slice(1));
  const withQuery = (to) =>
    `RewriteCond %{QUERY_STRING} ${pick('^id=(\\d+)$', '(?:^|&)id=(1)(&|$)')}\n` +
    `RewriteRule ^${relative(1)}$ ${to}/%1${pick('', '?')} [R=301,L]`;
  const others = rules([
    (to) => `Redirect ${pick('301', 'permanent', 'temp', 'seeother')} ${path()} ${to}`,
    (to) => `Redirect ${path()}/ ${to}/`,
    (to) => `RedirectPermanent ${path()} https://other.example${to}`,
    () => `Redirect gone ${path()}`,
    (to) => `RedirectMatch ${escape(path())}/(.*)$ https://other.example${to}/$1`,
    (to) => `RedirectMatch 301 ^${escape(path())}$ ${to}`,
    () => `RedirectMatch 301 ^${escape(path())}$ ${path()}`,
    (to) => `RewriteRule ^${relative()}/?$ ${to.slice(1)} [R=301,L]`,
    (to) =>
      `RewriteRule ^${relative()}/(.+) ${to}/$1${pick('', '?', '?k=1')} [R,L${pick('', ',QSA', ',QSD', ',NC')}]`,
    () => `RewriteRule ${relative()}$ https://other.example/$0 [L]`,
    () => 'RewriteRule ^(a|b)/(\\d+)$ - [G]',
  ]);
  return ['RewriteEngine On', 'RewriteBase /', ...rules([withQuery], 1, 'q'), ...others, ''].join('\n');
}

export function nginx({ below, pick, path, rules }) {
  const status = () => pick(301, 302, 307, 308);
  const query = () => pick('', '$is_args$args');
  const flag = () => pick('permanent', 'redirect');
  // nginx refuses two locations, or two keys of a map, that are the same.
  const distinct = (pairs) => [...new Map(pairs)].map((pair) => pair.join(' '));
  const entries = rules(
    [(to) => [path(), `${to};`], (to) => [`~^${escape(path())}/(.+)$`, `${to}/$1;`]],
    2,
    'm',
  );
  const rewrites = rules(
    [
      (to) => `rewrite ^${escape(path())}$ ${to}${pick('', '?', '?k=1')} ${flag()};`,
      (to) => `rewrite ^${escape(path())}/(.*)$ ${to}/$1 ${flag()};`,
      () => `rewrite ^${escape(path())}$ ${path()} ${flag()};`,
    ],
    below(3),
    'r',
  );
  const locations = rules([
    (to) => [`location = ${path()}`, `{ return ${status()} ${to}${query()}; }`],
    () => [`location = ${path()}`, '{ return 410; }'],
    (to) => [`location ${path()}/`, `{ return ${status()} ${to}${query()}; }`],
    (to) => [`location ${path()}`, `{ return ${status()} https://other.example${to}$request_uri; }`],
    (to) => [`location ~ ^${escape(path())}/(\\d+)$`, `{ return ${status()} ${to}/$1${query()}; }`],
    (to) => [`location ~* ^${escape(path(1))}/(\\w+)\\.html$`, `{ return ${status()} ${to}/$1; }`],
  ]);
  return [
    'map $uri $moved {',
    ...distinct(entries),
    '}',
    'server {',
    'listen 8080;',
    ...rewrites,
    'if ($moved) { return 301 $moved; }',
    ...distinct(locations),
    '}',
    '',
  ].join('\n');
}
