//! Input that is too large, fails or is damaged.

use std::io::{self, Read};

use docpath_formats::read_urls;
use proptest::prelude::*;
use proptest::{collection, sample};

use crate::support::{Found, documents, into_posts, posts, redirects, seeded};
use crate::wordpress::{export, item};
use crate::workbooks::{row, workbook};

#[test]
fn an_endless_row_is_refused() {
    for (start, filler, line) in [
        ("title\n", b'x', 2),
        ("title\n\"", b'\n', 2),
        ("{\"title\":\"", b'x', 1),
        ("[{\"extra\":", b'[', 1),
        ("<!--", b'<', 1),
    ] {
        let found = documents(start.as_bytes().chain(io::repeat(filler)), &into_posts());
        found.assert_errors(&[(line, "larger than the limit of 5 MiB")]);
    }
}

#[test]
fn reading_goes_on_after_a_long_line_of_ndjson() {
    let line = |bytes: usize| format!("{{\"title\":\"{}\"}}\n", "x".repeat(bytes - 12));
    let found = posts(line((5 << 20) + 1) + &line(5 << 20));
    found.assert_errors(&[(1, "too large")]);
    assert_eq!(found.row_lines(), [2]);
}

#[test]
fn depth_and_width_are_limited() {
    let deep = export(&["<a>".repeat(100_000)]);
    posts(deep).assert_errors(&[(2, "too large: the XML nests deeper")]);
    posts(format!("{{\"extra\":{}", "[".repeat(100_000))).assert_errors(&[(1, "recursion limit")]);
    posts(format!("title,path\n{}", "a,".repeat(20_000))).assert_errors(&[(2, "16384 columns")]);
}

#[test]
fn a_failed_read_is_reported_after_the_rows_before_it() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let file = format!("title\n{}", "a\n".repeat(40_000));
    let found = documents(file.as_bytes().chain(Broken), &into_posts());
    found.assert_errors(&[(40_002, "unplugged")]);
    assert_eq!(found.row_lines().len(), 40_000);
}

#[test]
fn formats_that_are_not_read_are_named() {
    posts(b"\x1f\x8b\x08").assert_errors(&[(1, "gzip")]);
    posts(b"\xd0\xcf\x11\xe0\xa1").assert_errors(&[(1, ".xls")]);
}

fn samples() -> Vec<Vec<u8>> {
    vec![
        "sep=;\ntitle;price;starts;opens\n\"ü\n\"\"\";1.234,5;1/2/2030 9:00;9:00\n".into(),
        r#"[{"path": "a", "data": {"title": "\u00fc"}}, {"from": "/a", "status": 301}]"#.into(),
        "/a/* /b/:splat 301!\n/c /d#e\n".into(),
        "RewriteCond %{QUERY_STRING} ^a=(.*)$\nRewriteRule ^b/(.*) /$1/%1? [R]\nRedirect /c /d".into(),
        "server { location ~ ^/a(.*) { if ($arg_b = 1) { return 301 /c$1; } } }\n~^/d /e;".into(),
        r#"{"redirects": [{"source": "/a/:b(\\d+){-:c}?", "destination": "/:b/:c*"}]}"#.into(),
        "<urlset><url><loc>/a&amp;</loc><link hreflang='de' href='/b'/></url></urlset>".into(),
        export(&[item("page", 1, "%c3%bc", "/ü/", "<wp:post_parent>2</wp:post_parent>")]).into(),
        workbook(&[("Posts", &(row(&["title"]) + &row(&["A"])))]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, ..seeded() })]

    #[test]
    fn a_damaged_file_gives_findings_that_are_safe_to_print(
        mut file in sample::select(samples()),
        edits in collection::vec(
            (any::<sample::Index>(), prop_oneof![any::<u8>(), sample::select(&b"\"\n<>/,.:&0"[..])]),
            1..4,
        ),
    ) {
        for (place, byte) in edits {
            *place.get_mut(&mut file) = byte;
        }
        let urls = Found::by(|emit| read_urls(&file[..], emit));
        for (line, message) in [posts(&file).errors(), redirects(&file).errors(), urls.errors()].concat() {
            prop_assert!(line >= 1 && !message.contains(char::is_control), "{line}: {message:?}");
        }
    }
}
