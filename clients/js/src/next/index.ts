// docpath for a Next.js site with the App Router.
import { revalidatePath } from 'next/cache.js';
import { headers } from 'next/headers.js';
// Only under this name does Next swap the module for the one that route handlers can load.
import { notFound } from 'next/navigation';
import { after } from 'next/server.js';
import type { DocumentPage } from '../frontend/page.js';
import { createSite, type FrontendOptions as SharedOptions } from '../frontend/site.js';
import type { Data, Verdict } from '../types.js';
import { hasPassedProxy, takeOver } from './handover.js';
import { createProxy } from './proxy.js';

export type { DocumentPage, Link } from '../frontend/page.js';

/** How a Next.js site reaches docpath, and what it does besides. */
export interface FrontendOptions extends SharedOptions {
  /** Paths such as `/api`. docpath is not asked about them or what is below them, so they outlast an outage. */
  ownRoutes?: readonly string[];
}

/** The props of a page in a folder `[...path]` or `[[...path]]`. */
export interface PathProps {
  params: Promise<{ path?: string[] }>;
}

/** A build keeps its fetches for later builds, by URL and headers. This one's are of no use to them. */
function unsharedFetch(custom?: typeof fetch): typeof fetch {
  let build: string | undefined;
  return (input, init) => {
    const headers = new Headers(init?.headers);
    if (process.env.NEXT_PHASE === 'phase-production-build') {
      headers.set('x-docpath-build', (build ??= crypto.randomUUID()));
    }
    return (custom ?? fetch)(input, { ...init, headers });
  };
}
declare const process: { env: Record<string, string | undefined> };

/** How long after a delivery one of several docpath servers may still answer as before the change. */
const SERVER_LAG_MS = 1000;

function revalidateAll(): void {
  revalidatePath('/', 'layout');
  // A page that was rendered from such an answer would be kept until the next change.
  after(async () => {
    await new Promise((resolve) => setTimeout(resolve, SERVER_LAG_MS));
    revalidatePath('/', 'layout');
  });
}

/** Connects a Next.js site to docpath. */
export function createFrontend(options: FrontendOptions = {}) {
  const site = createSite({ ...options, fetch: unsharedFetch(options.fetch) });

  const counted = new WeakSet<Verdict>();

  async function currentVisit() {
    const visit = takeOver(await headers(), (visited) => site.resolve(visited, { countMiss: false }));
    return visit && { visited: visit.visited, verdict: await visit.verdict };
  }

  return {
    /** A client without a token, for lists and menus. */
    client: site.client,

    /** For `proxy.js`. It sends redirects, 410, 451 and 503, and serves `/sitemap.xml`. */
    proxy: createProxy(site, options.ownRoutes ?? []),

    /** The page at the visitor's URL, or null. Layouts, `generateMetadata` and the page share one answer. */
    async findPage<T = Data>(): Promise<DocumentPage<T> | null> {
      const visit = await currentVisit();
      return visit?.verdict.kind === 'document' ? site.page<T>(visit.verdict, visit.visited) : null;
    },

    /** As `findPage`, but without a document it counts a miss, and shows the site's 404 page. */
    async getPage<T = Data>(): Promise<DocumentPage<T>> {
      const visit = await currentVisit();
      if (visit?.verdict.kind === 'document') return site.page<T>(visit.verdict, visit.visited);
      if (visit && !counted.has(visit.verdict)) {
        counted.add(visit.verdict);
        await site.countMiss(visit.visited);
      }
      if (!hasPassedProxy(await headers())) {
        console.warn("docpath: a page is not found because its request did not pass docpath's `proxy`");
      }
      return notFound();
    },

    /** For a prerendered `[...path]` or `[[...path]]` at `prefix`: a path, or a whole URL to pick one host. */
    prerender(prefix = '/') {
      return {
        generateStaticParams: async () =>
          (await site.staticPaths(prefix)).map(({ segments }) => ({ path: segments })),

        /** The page for these props. Without a document it shows the site's 404 page. */
        async getPage<T = Data>({ params }: PathProps): Promise<DocumentPage<T>> {
          // Next gives the segments percent-encoded.
          const url = [prefix.replace(/\/$/, ''), ...((await params).path ?? [])].join('/') || '/';
          const origin = URL.canParse(prefix) ? new URL(prefix).origin : undefined;
          return (await site.staticPage<T>(url, origin)) ?? notFound();
        },
      };
    },

    /**
     * The `POST` of the webhook's route. It verifies a delivery, calls `onChange`, and revalidates every
     * prerendered page, since any of them may link to what changed.
     */
    webhook: (request: Request): Promise<Response> => site.webhook(request, revalidateAll),
  };
}
