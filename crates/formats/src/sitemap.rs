//! The XML of sitemaps, in pieces, so that a server can stream it.

use chrono::SecondsFormat;
use docpath_core::rows::SitemapUrl;
use quick_xml::escape::escape;

/// What precedes a sitemap's URLs.
pub const URLSET_START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9" xmlns:xhtml="http://www.w3.org/1999/xhtml">
"#;

/// What follows a sitemap's URLs.
pub const URLSET_END: &str = "</urlset>\n";

const INDEX_START: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
"#;

/// Appends one URL, with its alternates if the document has two or more languages.
pub fn write_url(out: &mut String, base_url: &str, url: &SitemapUrl) {
    let base = escape(base_url.trim_end_matches('/'));
    let modified = url.modified.to_rfc3339_opts(SecondsFormat::Secs, true);
    out.extend(["<url><loc>", &base, &escape(&url.url), "</loc>"]);
    out.extend(["<lastmod>", &modified, "</lastmod>"]);
    for alternate in url.alternates.iter().filter(|_| url.alternates.len() > 1) {
        out.extend([r#"<xhtml:link rel="alternate" hreflang=""#, &escape(&alternate.locale)]);
        out.extend([r#"" href=""#, &base, &escape(&alternate.url), r#""/>"#]);
    }
    out.push_str("</url>\n");
}

/// A sitemap index that lists the sitemaps at these absolute URLs.
pub fn index(part_urls: &[String]) -> String {
    let mut out = INDEX_START.to_owned();
    for url in part_urls {
        out.extend(["<sitemap><loc>", &escape(url), "</loc></sitemap>\n"]);
    }
    out + "</sitemapindex>\n"
}
