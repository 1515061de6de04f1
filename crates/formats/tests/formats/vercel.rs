use serde_json::{Value, json};

use crate::evaluator::{Site, assert_warnings};
use crate::support::{redirects, rule};

#[test]
fn vercel_heeds_case_and_reads_conditions() {
    let file = r#"{"cleanUrls": true, "redirects": [
        {"source": "/a", "destination": "/b"},
        {"source": "/docs/:path*", "destination": "/manual/:path*", "permanent": false},
        {"source": "/post/:id(\\d+)-:slug.html", "destination": "https://h.example:8443/:slug?n=:id", "statusCode": 301},
        {"source": "/(x|y)/(.*)", "destination": "/$2/$1"},
        {"source": "/i", "has": [{"type": "query", "key": "p", "value": "(?<page>\\d+)"}], "destination": "/p/:page"},
        {"source": "/:all*", "has": [{"type": "host", "value": "old.example"}], "destination": "https://new.example/:all*"},
        {"source": "/c", "has": [{"type": "cookie", "key": "beta"}], "destination": "/d"},
        {"source": "/:p((?=uk/).*)", "destination": "/uk/:p"},
        {"source": "/e/*", "destination": "/f"},
        {"source": "/docs/old", "destination": "/g"}]}"#;
    assert_eq!(redirects(file).rows()[0], rule("/a", "/b", Some(308), false));
    Site::of(file).assert_answers(&[
        ("/docs/a/b?q=1", "307 /manual/a/b?q=1"),
        ("/Docs/a", "404"),
        ("/docs/old", "307 /manual/old"),
        ("/post/12-hi.html", "301 https://h.example:8443/hi?n=12"),
        ("/y/1/2", "308 /1/2/y"),
        ("/i?p=3", "308 /p/3?p=3"),
        ("https://old.example/z/1", "308 https://new.example/z/1"),
    ]);
    assert_warnings(
        file,
        &[(8, 1, "visitor"), (9, 1, "looks ahead"), (10, 1, "no parameter"), (11, 0, "line 3")],
    );
    redirects("{\"redirects\": [\n{\"source\": }]}").assert_errors(&[(2, "not valid JSON")]);
}

#[test]
fn a_source_may_exclude_a_few_paths() {
    Site::of(r#"{"redirects": [{"source": "/:path((?!uk/|favicon.ico).*)", "destination": "/uk/:path*"}]}"#)
        .assert_answers(&[("/ukraine", "308 /uk/ukraine"), ("/uk/a", "404"), ("/favicon.ico", "404")]);
    Site::of(r#"{"redirects": [{"source": "/:user((?!login)[^/]+)/posts", "destination": "/u/:user"}]}"#)
        .assert_answers(&[("/log/posts", "308 /u/log"), ("/login/posts", "404")]);
}

#[test]
fn next_ignores_case_and_a_trailing_slash() {
    Site::of(r#"[{"source": "/blog/:slug", "destination": "/news/:slug", "permanent": true}]"#)
        .assert_answers(&[("/Blog/Hi/", "308 /news/Hi"), ("/blog/a/b", "404")]);
}

#[test]
fn sources_match_as_in_the_tests_of_path_to_regexp() {
    let Some(shared) = std::env::var_os("DOCPATH_SHARED") else { return };
    let file = std::fs::read(std::path::Path::new(&shared).join("cases/path-to-regexp.json")).unwrap();
    let mut asked = 0;
    for test in serde_json::from_slice::<Vec<Value>>(&file).unwrap() {
        let source = test["pattern"].as_str().unwrap();
        // docpath ignores a literal's trailing slash, and a regex sees the decoded path.
        if !test["options"].is_null()
            || !source.starts_with('/')
            || source.contains(r"\?")
            || source == "/test/"
        {
            continue;
        }
        let site = Site::of(
            json!([{"source": source, "destination": "https://h.example/", "permanent": true}]).to_string(),
        );
        for case in test["cases"].as_array().unwrap() {
            let url = case["input"].as_str().unwrap();
            if url.starts_with('/')
                && !url.contains("//")
                && !url.contains(['?', '#'])
                && !url.contains("%2F")
            {
                assert_eq!(site.answer(url) == "404", case["groups"].is_null(), "{source} on {url}");
                asked += 1;
            }
        }
    }
    assert!(asked > 100, "{asked}");
}
