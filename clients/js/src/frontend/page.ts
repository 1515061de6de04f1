import type { Data, Document, LinkRef, LinkTarget, Verdict } from '../types.js';
import { hrefBetween } from './urls.js';

/** The verdict for the URL of a public document. */
export type Found = Extract<Verdict, { kind: 'document' }>;

/** A link to a public document. */
export interface Link {
  /** For `<a href>`: a path within the page's host, and else absolute. */
  href: string;
  title: string | null;
}

/** What a template needs to render one document. `T` describes its `data`, and is not checked. */
export interface DocumentPage<T = Data> {
  document: Document<T>;
  /** For `<link rel="canonical">`. */
  canonical: string;
  /** For `<link rel="alternate">`: each translation, then `x-default`. */
  hreflang: { hreflang: string; href: string }[];
  /** For a language switcher: each translation. */
  languages: { locale: string; href: string; current: boolean }[];
  /** The public ancestors, from the root down. */
  breadcrumbs: Link[];
  /** Links in the page's locale to up to 1,000 documents, in one call. One that is not public is null. */
  links(refs: readonly LinkRef[]): Promise<(Link | null)[]>;
}

/** Makes a page of a verdict. `origin` completes the URLs of a site that has no base URL. */
export function toPage<T>(
  { document, canonical, xDefault, alternates, ancestors = [] }: Found,
  origin: string | undefined,
  findLinks: (refs: readonly LinkRef[], locale: string) => Promise<(LinkTarget | null)[]>,
): DocumentPage<T> {
  const absolute = (url: string) => (url.startsWith('/') ? (origin ?? '') + url : url);
  return {
    document: document as Document<T>,
    canonical: absolute(canonical),
    hreflang: [
      ...alternates.map(({ locale, url, absoluteUrl }) => ({
        hreflang: locale,
        href: absolute(absoluteUrl ?? url),
      })),
      { hreflang: 'x-default', href: absolute(xDefault) },
    ],
    languages: alternates.map((alternate) => ({
      locale: alternate.locale,
      href: hrefBetween(document, alternate),
      current: alternate.locale === document.locale,
    })),
    breadcrumbs: ancestors.flatMap(({ url, absoluteUrl, title }) =>
      url ? [{ href: hrefBetween(document, { url, absoluteUrl }), title }] : [],
    ),
    async links(refs) {
      const targets = refs.length > 0 ? await findLinks(refs, document.locale) : [];
      return targets.map((target) => target && { href: hrefBetween(document, target), title: target.title });
    },
  };
}
