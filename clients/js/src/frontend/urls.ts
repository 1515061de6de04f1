// The URLs of a request, of links, and of a static build.

/** A URL as docpath gives it. */
export interface Address {
  /** The path, without that of the base URL. */
  url: string;
  absoluteUrl?: string;
}

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i;

/** The URL in the visitor's address bar. Frameworks put the server's own host in `request.url`. */
export function visitedUrl({ url, headers }: Pick<Request, 'url' | 'headers'>): URL {
  const own = new URL(url);
  const first = (name: string) => headers.get(name)?.split(',')[0]?.trim() ?? '';
  const protocol = first('x-forwarded-proto') === 'https' ? 'https:' : own.protocol;
  const host = [first('x-forwarded-host'), first('host')].find(
    (candidate) => HOST.test(candidate) && URL.canParse(`${protocol}//${candidate}`),
  );
  return new URL(`${protocol}//${host ?? own.host}${own.pathname}${own.search}`);
}

const pathOf = ({ url, absoluteUrl }: Address): string => (absoluteUrl ? new URL(absoluteUrl).pathname : url);
const hostOf = ({ absoluteUrl }: Address): string | undefined => absoluteUrl && new URL(absoluteUrl).host;

/** A link from one document to another. Within a host it is a path, so `localhost` stays on `localhost`. */
export function hrefBetween(from: Address, to: Address): string {
  return to.absoluteUrl && hostOf(to) !== hostOf(from) ? to.absoluteUrl : pathOf(to);
}

/** Whether `path` is `prefix`, or lies below it. Both may end in a slash. */
export const isAtOrBelow = (path: string, prefix: string): boolean =>
  `${path}/`.startsWith(`${prefix.replace(/\/$/, '')}/`);

/** A document that a static build renders. */
export interface StaticPath {
  /** The decoded segments below the prefix. */
  segments: string[];
  /** The URL to resolve. */
  url: string;
}

/** Picks the addresses at or below `prefix`: a path, or a whole URL to pick one host of several. */
export function staticPathsBelow(prefix: string, addresses: readonly Address[]): StaticPath[] {
  const { host, pathname } = new URL(prefix, 'http://any');
  const below = addresses.filter(
    (address) =>
      isAtOrBelow(pathOf(address), pathname) && (!URL.canParse(prefix) || (hostOf(address) ?? host) === host),
  );
  const hosts = [...new Set(below.map(hostOf))];
  if (hosts.length > 1) {
    const names = hosts.map((name) => name ?? 'a site without a base URL').join(', ');
    throw new Error(
      `the URLs below ${prefix} are on several hosts (${names}): give the prefix as a whole URL`,
    );
  }
  return below.map((address) => ({
    segments: pathOf(address).slice(pathname.length).split('/').filter(Boolean).map(decodeURIComponent),
    url: address.absoluteUrl ?? address.url,
  }));
}
