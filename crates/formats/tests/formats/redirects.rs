use docpath_formats::RedirectFormat;

use crate::support::{exported, redirects, rule};

#[test]
fn every_format_gives_the_same_rules() {
    let expected = [rule("/a", "/b#c", None, false), rule("/d", "https://e.example/", Some(302), false)];
    for file in [
        "from,to,status\n/a,/b#c,\n/d,https://e.example/,302",
        "Redirects\n\nStatus code;New URL;Old URL\n;/b#c;/a\n302;https://e.example/;/d",
        "source\ttarget\ttype\r\n/a\t/b#c\r\n/d\thttps://e.example/\ttemporary",
        "/a, /b#c\n/d, https://e.example/, 302",
        "/a\t/b#c\n/d\thttps://e.example/\t302",
        "# moved\n/a   /b#c # why\n\n/d https://e.example/ 302!",
        "/a\t/b#c\n/d\t\thttps://e.example/\t302",
        r#"[{"from": "/a", "to": "/b#c"}, {"old": "/d", "new": "https://e.example/", "status": 302}]"#,
    ] {
        assert_eq!(redirects(file).rows(), expected, "{file}");
    }
}

#[test]
fn a_table_without_a_header_may_have_spaces_and_gone_urls() {
    let expected = [rule("/a b", "/c", None, false), rule("/d", "", Some(410), true)];
    assert_eq!(redirects("/a b,/c\n/d,,410,yes").rows(), expected);
}

#[test]
fn bad_rows_and_columns_are_named() {
    redirects("from,to,hits\n/a,/b,7").assert_errors(&[(1, "\"hits\"")]);
    redirects("before,after\n/a,/b").assert_errors(&[(1, "\"before\", \"after\"")]);
    redirects("to,status\n/a,301").assert_errors(&[(1, "no column \"from\"")]);
    redirects("from,to,status\n,/b\n/a,/b,soon\n/k\u{fffd},/b").assert_errors(&[
        (2, "no URL to redirect from"),
        (3, "not an HTTP status"),
        (4, "U+FFFD"),
    ]);
    redirects("/a /b\n/c\n/d /e soon").assert_errors(&[(2, "a rule is"), (3, "HTTP status")]);
}

#[test]
fn netlify_splats_are_prefixes_and_the_rest_is_reported() {
    let found = redirects(
        "/a/*\t/b/:splat\n/* https://c.example/:splat?x=1 302\n/old/* /404.html 410\n\
         /app/* /index.html 200\n/all/* /one\n/:year/x /y/:year\n/s id=:id /t 301\n\
         /u /v 302 Country=nz\nhttps://old.example/w /x\n/y /404.html 404",
    );
    let expected = [
        rule("/a", "/b", None, true),
        rule("/", "https://c.example?x=1", Some(302), true),
        rule("/old", "", Some(410), true),
    ];
    assert_eq!(found.rows(), expected);
    let causes = ["rewrite", ":splat", "placeholder", "query", "visitor", "host", "none of 301"];
    assert_eq!(found.left_out().len(), causes.len());
    for ((skipped, message), cause) in found.left_out().into_iter().zip(causes) {
        assert!(skipped == 1 && message.contains(cause), "{message}");
    }
}

#[test]
fn exports_read_back() {
    let rules = [
        rule("/a,b", "/c?d=e#f", Some(308), false),
        rule("/gone", "", Some(410), false),
        rule("/docs", "/manual#top", Some(301), true),
    ];
    for format in [RedirectFormat::Csv, RedirectFormat::Netlify] {
        assert_eq!(redirects(exported(&rules, format)).rows(), rules);
    }
}

#[test]
fn no_path_adds_a_netlify_rule_or_wildcard() {
    let rules = [rule("/:id/* x\n/y", "/:id z\r\n", None, false)];
    let file = exported(&rules, RedirectFormat::Netlify);
    assert_eq!(file, b"/%3Aid/%2A%20x%0A/y /%3Aid%20z%0D%0A 301\n");
}
