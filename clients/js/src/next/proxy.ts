import { type NextRequest, NextResponse } from 'next/server.js';
import { redirect, type Site } from '../frontend/site.js';
import { isAtOrBelow, visitedUrl } from '../frontend/urls.js';
import { handOver } from './handover.js';

/** What `public/` usually holds. Such a URL may have a redirect, but its file must not fail with docpath. */
const ASSET =
  /\.(?:avif|css|gif|ico|jpe?g|json|m?js|map|mp[34]|otf|pdf|png|svg|ttf|txt|wasm|web[mp]|webmanifest|woff2?|xml|zip)$/i;

function isDecodable(path: string): boolean {
  try {
    decodeURIComponent(path);
    return true;
  } catch {
    return false;
  }
}

/** Makes the function that `proxy.js` exports. */
export function createProxy(site: Site, ownRoutes: readonly string[]) {
  const wrong = ownRoutes.find((route) => !/^\/[^*:?]+$/.test(route));
  if (wrong !== undefined) throw new TypeError(`ownRoutes takes paths such as "/api", not "${wrong}"`);
  const own = ['/_next', ...ownRoutes].map((route) => new URL(route, 'http://any').pathname);

  return async function proxy(request: NextRequest): Promise<Response> {
    const toApp = (visit?: Parameters<typeof handOver>[1]) =>
      NextResponse.next({ request: { headers: handOver(request.headers, visit) } });
    const { pathname } = request.nextUrl;
    if (own.some((route) => isAtOrBelow(pathname, route))) return toApp();

    const visited = visitedUrl(request);
    if (pathname === '/sitemap.xml') {
      return site.sitemap(visited, request.headers.get('if-none-match')).catch(site.unavailable);
    }
    // A URL that docpath does not know may be one of the site's own, so only the page can tell a miss.
    const verdict = site.resolve(visited, { countMiss: false });
    let answer;
    try {
      answer = await verdict;
    } catch (error) {
      // Where there is no such file, the page gets the failure, and so does not say 404.
      return ASSET.test(pathname) ? toApp({ visited, verdict }) : site.unavailable(error);
    }
    switch (answer.kind) {
      case 'redirect':
        // Next takes only a whole URL, and makes one on its own host a path again.
        return redirect(new URL(answer.location, request.url).href, answer.status);
      case 'gone':
        return site.refuse(answer.status);
      case 'not_found':
        if (isDecodable(pathname)) return toApp({ visited, verdict });
        // Next would answer 500.
        await site.countMiss(visited);
        return site.refuse(answer.status);
      case 'document':
        return toApp({ visited, verdict });
    }
  };
}
