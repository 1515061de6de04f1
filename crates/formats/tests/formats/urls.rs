use docpath_core::rows::SitemapUrl;
use docpath_formats::{read_urls, sitemap};

use crate::support::Found;

fn urls(file: &str) -> Found<String> {
    Found::by(|emit| read_urls(file.as_bytes(), emit))
}

#[test]
fn a_list_has_one_url_on_each_line() {
    let found = urls("\u{feff}URL\r\n /a \r\n\r\n# later\r\n\"https://e.example/b,c\"");
    assert_eq!(found.rows(), ["/a", "https://e.example/b,c"]);
    assert_eq!(found.row_lines(), [2, 5]);
    assert_eq!(urls("/url").rows(), ["/url"]);
}

#[test]
fn an_access_log_gives_each_url_that_worked_once() {
    let found = urls(
        r#"0 (X11)"
192.0.2.1 - - [31/Jan/2030:10:00:00 +0000] "GET /a HTTP/1.0" 200 512
192.0.2.1 - ann [31/Jan/2030:10:00:01 +0000] "GET /b?c=1 HTTP/2.0" 301 - "https://e.example/x" "Bot [en] \"1\""
192.0.2.1 - - [31/Jan/2030:10:00:02 +0000] "GET /a HTTP/1.1" 304 0 "-" "-"
192.0.2.1 - - [31/Jan/2030:10:00:03 +0000] "GET /gone HTTP/1.1" 404 0 "-" "-"
192.0.2.1 - - [31/Jan/2030:10:00:04 +0000] "\x16\x03" 400 0 "-" "-"
logfile turned over
e.example:443 2001:db8::1 - - [31/Jan/2030:10:00:05 +0000] "GET /d HTTP/1.1" 206 1 "-" "-"
192.0.2.1 - - [31/Jan/2030:10:00:06 +0000] "GET /cut"#,
    );
    assert_eq!(found.rows(), ["/a", "/b?c=1", "/d"]);
    assert_eq!(found.row_lines(), [2, 3, 8]);
}

#[test]
fn a_written_sitemap_reads_back() {
    let alternate = |locale: &str, url: &str| (locale.into(), url.into());
    let mut url = SitemapUrl {
        url: "/q&a".into(),
        modified: "2030-01-31T10:00:00.5Z".parse().unwrap(),
        alternates: Vec::new(),
    };
    let mut alone = String::new();
    sitemap::write_url(&mut alone, "https://e.example", &url);
    assert_eq!(
        alone,
        "<url><loc>https://e.example/q&amp;a</loc><lastmod>2030-01-31T10:00:00Z</lastmod></url>\n"
    );
    url.alternates = vec![alternate("en", "/q&a"), alternate("de", "https://e.example/de/f&a")];
    let mut file = sitemap::URLSET_START.to_owned();
    sitemap::write_url(&mut file, "https://e.example", &url);
    file.push_str(sitemap::URLSET_END);
    assert_eq!(urls(&file).rows(), ["https://e.example/q&a", "https://e.example/de/f&a"]);
}

#[test]
fn images_in_a_sitemap_are_not_pages() {
    let image = "<image:image><image:loc>/a.png</image:loc></image:image>";
    let found = urls(&format!("<urlset>\n<url>{image}\n<loc>\n/a </loc></url></urlset>"));
    assert_eq!((found.rows(), found.row_lines()), (vec!["/a".to_owned()], vec![3]));
}

#[test]
fn an_index_or_a_partial_sitemap_is_refused() {
    let index = sitemap::index(&["https://e.example/s?a&b".into()]);
    assert!(index.contains("<sitemap><loc>https://e.example/s?a&amp;b</loc></sitemap>"));
    urls(&index).assert_errors(&[(2, "sitemap index")]);
    urls("<urlset><url><loc>/a</loc></url>").assert_errors(&[(1, "cut short")]);
    urls("<urlset/>\n<urlset/>").assert_errors(&[(2, "second XML document")]);
    urls("<html></html>").assert_errors(&[(1, "neither")]);
}
