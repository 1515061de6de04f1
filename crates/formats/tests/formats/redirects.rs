use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_formats::RedirectFormat;

use crate::support::{export_of, exported, on_host, redirects, rule, wildcard};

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
    redirects("from,goes\n/a,/b").assert_errors(&[(1, "no column \"to\"; rename one of \"goes\"")]);
    redirects("from,to,match\n/a,/b,fuzzy").assert_errors(&[(2, "none of exact")]);
    redirects("before,after\n/a,/b").assert_errors(&[(1, "\"before\", \"after\"")]);
    redirects("to,status\n/a,301").assert_errors(&[(1, "no column \"from\"")]);
    redirects("from,to,status\n,/b\n/a,/b,soon\n/k\u{fffd},/b").assert_errors(&[
        (2, "no URL to redirect from"),
        (3, "not an HTTP status"),
        (4, "U+FFFD"),
    ]);
}

#[test]
fn further_columns_are_left_out_with_a_warning() {
    for file in ["owner,from,to,notes,owner\nAda,/a,/b,old,Bo", "/a,/b,,,Ada"] {
        let found = redirects(file);
        assert_eq!(found.rows(), [rule("/a", "/b", None, false)]);
        assert!(matches!(found.left_out()[..], [(0, message)] if message.contains("columns")), "{file}");
    }
}

#[test]
fn a_url_without_a_suggestion_is_not_gone() {
    let found = redirects("from,to,confident,reason\n/a,/b,true,same slug\n/c,,false,");
    assert_eq!(found.rows(), [rule("/a", "/b", None, false)]);
    assert_eq!(found.left_out()[1], (1, "left out \"/c\", which has no suggestion"));
}

#[test]
fn what_looks_like_a_pattern_is_one_unless_the_row_says_otherwise() {
    let literal = RedirectRow { kind: Some(MatchKind::Exact), ..rule("/e/*", "/f", None, false) };
    let expected = [wildcard("/a/*", "/b/:splat"), wildcard("^/c/(.*)", "/d/$1"), literal];
    assert_eq!(redirects("from,to,match\n/a/*,/b/*,\n^/c/(.*),/d/$1,\n/e/*,/f,Exact").rows(), expected);
    assert_eq!(redirects(r#"{"from": " /a/* ", "to": "/b/:splat "}"#).rows(), expected[..1]);
}

#[test]
fn csv_keeps_every_key_and_no_formula() {
    let rules = [RedirectRow {
        site: Some("brand".into()),
        keep_tail: false,
        keep_query: false,
        all_locales: true,
        only_if_found: true,
        enabled: false,
        starts_at: "2030-01-31T14:30:00.25Z".parse().ok(),
        ends_at: "2031-01-01T00:00:00Z".parse().ok(),
        position: Some(-3),
        note: Some("=SUM(A1), \"or\"\nRewriteRule so".into()),
        ..on_host("*.example.org", wildcard(r"(?i)^/a,b$ ?id=(\d+)", "/c/$1"))
    }];
    let file = String::from_utf8(exported(&rules, RedirectFormat::Csv)).unwrap();
    assert!(file.starts_with("from,to,status,prefix,match,") && file.contains("\"'=SUM"), "{file}");
    assert_eq!(redirects(file).rows(), rules);
    let literal = exported(&[rule("/a/*", "/b", None, false)], RedirectFormat::Csv);
    assert_eq!(redirects(literal).rows()[0].match_kind(), MatchKind::Exact);
}

#[test]
fn a_netlify_export_has_hosts_queries_and_both_cases_of_an_escape() {
    let rules = [
        on_host("old.example", rule("/", "https://new.example", None, true)),
        RedirectRow { keep_query: false, ..wildcard("/item?id=:id", "/items?n=:id") },
        rule("/köln", "", Some(451), false),
        RedirectRow { keep_tail: false, ..rule("/all", "/one", Some(303), true) },
    ];
    let expected = "https://old.example/* https://new.example/:splat 301!\n\
                    http://old.example/* https://new.example/:splat 301!\n\
                    /item id=:id /items?n=:id 301!\n\
                    /k%C3%B6ln /404.html 451\n/k%c3%b6ln /404.html 451\n/all/* /one 303\n";
    assert_eq!(export_of(&rules, RedirectFormat::Netlify), (expected.into(), vec![]));
}

#[test]
fn an_export_names_what_it_cannot_express() {
    let plain = || rule("/a", "/b", None, false);
    for (format, row, left_out) in [
        (RedirectFormat::Nginx, RedirectRow { only_if_found: true, ..plain() }, true),
        (
            RedirectFormat::Nginx,
            RedirectRow { ends_at: "2031-01-01T00:00:00Z".parse().ok(), ..plain() },
            true,
        ),
        (RedirectFormat::Nginx, RedirectRow { all_locales: true, ..plain() }, false),
        (RedirectFormat::Nginx, wildcard(r"^/\p{Greek}", "/b"), true),
        (RedirectFormat::Nginx, wildcard("/s/:word", "/search?q=:word"), false),
        (RedirectFormat::Netlify, wildcard("^/a", "/b"), true),
        (RedirectFormat::Netlify, wildcard("/a/*.html", "/b"), true),
        (RedirectFormat::Netlify, rule("/a", "/a/b", None, true), true),
        (RedirectFormat::Netlify, on_host("*.example.org", plain()), true),
        (RedirectFormat::Netlify, RedirectRow { keep_query: false, ..plain() }, false),
    ] {
        let (file, named) = export_of(std::slice::from_ref(&row), format);
        let file = String::from_utf8(file).unwrap();
        assert_eq!((&named[0].from, named[0].left_out), (&row.from, left_out));
        assert!(file.contains(&format!("# {}\n", named[0])), "{file}");
        assert_eq!(file.lines().all(|line| line.starts_with('#')), left_out, "{file}");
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
    assert_eq!(file, b"/%3Aid/%2A%20x%0A/y /:id%20z%0D%0A 301\n/%3aid/%2a%20x%0a/y /:id%20z%0D%0A 301\n");
}
