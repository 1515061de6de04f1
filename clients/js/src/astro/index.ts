// docpath for an Astro site. It needs no middleware, so the site's own routes and files never wait for docpath.
import type { DocumentPage } from '../frontend/page.js';
import { createSite, type FrontendOptions, redirect } from '../frontend/site.js';
import { visitedUrl } from '../frontend/urls.js';
import type { Data } from '../types.js';

export type { DocumentPage, Link } from '../frontend/page.js';
export type { FrontendOptions } from '../frontend/site.js';

/** What is read of `Astro` in a page, or of the context of an endpoint. */
export interface AstroContext {
  request: Request;
  url: URL;
  site: URL | undefined;
  isPrerendered: boolean;
  props: { docpathUrl?: string };
}

/** Connects an Astro site to docpath. */
export function createFrontend(options: FrontendOptions = {}) {
  const site = createSite(options);
  // Astro renders the site's own 404 page in place of an empty body.
  const notFound = () => new Response(null, { status: 404 });

  return {
    /** A client without a token, for lists and menus. */
    client: site.client,

    /** The page at the visitor's URL, or else the response to return: a redirect, 404, 410, 451 or 503. */
    async getPage<T = Data>(astro: AstroContext): Promise<DocumentPage<T> | Response> {
      if (astro.isPrerendered) {
        const url = astro.props.docpathUrl ?? astro.url.href;
        return (await site.staticPage<T>(url, astro.site?.origin)) ?? notFound();
      }
      const visited = visitedUrl(astro.request);
      const verdict = await site.resolve(visited).catch(site.unavailable);
      if (verdict instanceof Response) return verdict;
      switch (verdict.kind) {
        case 'document':
          return site.page<T>(verdict, visited);
        case 'redirect':
          return redirect(verdict.location, verdict.status);
        case 'gone':
          return site.refuse(verdict.status);
        case 'not_found':
          return notFound();
      }
    },

    /** For `getStaticPaths` of a `[...path].astro` at `prefix`: a path, or a whole URL to pick one host. */
    async staticPaths(prefix = '/') {
      return (await site.staticPaths(prefix)).map(({ segments, url }) => ({
        params: { path: segments.join('/') || undefined },
        props: { docpathUrl: url },
      }));
    },

    /** The `GET` of `sitemap.xml.js`. In a build, a failure is thrown, so that no error is written to the file. */
    sitemap: ({ request, url, isPrerendered }: AstroContext): Promise<Response> =>
      isPrerendered
        ? site.sitemap(url)
        : site.sitemap(visitedUrl(request), request.headers.get('if-none-match')).catch(site.unavailable),

    /** The `POST` of the webhook's endpoint. It verifies a delivery, and calls `onChange`. */
    webhook: ({ request }: Pick<AstroContext, 'request'>): Promise<Response> => site.webhook(request),
  };
}
