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

/// Appends one URL with its alternates. `base_url` goes before each that is only a path.
pub fn write_url(out: &mut String, base_url: &str, url: &SitemapUrl) {
    let base = escape(base_url.trim_end_matches('/'));
    let base_of = |url: &str| if url.starts_with('/') { &*base } else { "" };
    let modified = url.modified.to_rfc3339_opts(SecondsFormat::Secs, true);
    out.extend(["<url><loc>", base_of(&url.url), &escape(&url.url), "</loc>"]);
    out.extend(["<lastmod>", &modified, "</lastmod>"]);
    for (language, url) in &url.alternates {
        out.extend([r#"<xhtml:link rel="alternate" hreflang=""#, &escape(language)]);
        out.extend([r#"" href=""#, base_of(url), &escape(url), r#""/>"#]);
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
