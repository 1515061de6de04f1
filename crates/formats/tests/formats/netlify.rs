use docpath_core::rows::RedirectRow;

use crate::evaluator::{Site, assert_warnings};
use crate::support::{on_host, redirects, rule, wildcard};

#[test]
fn a_splat_is_a_prefix_unless_a_later_pattern_would_overtake_it() {
    let file = "/a/*\t/b/:splat\n/old/* /404.html 410\n/all/* /one\n/c/* /d/:splat\n/c:x/:y /e\n/:y/z /f\n\
                https://Old.example/* https://new.example/:splat 302!";
    assert!(redirects(file).rows()[..4].iter().all(|row| !row.prefix));
    let expected = [
        rule("/a", "/b", None, true),
        rule("/old", "", Some(410), true),
        RedirectRow { keep_tail: false, ..rule("/all", "/one", None, true) },
        rule("/c", "/d", None, true),
        wildcard("/c%3Ax/:y", "/e"),
        on_host("old.example", rule("/", "https://new.example", Some(302), true)),
    ];
    assert_eq!(redirects(file.replace("/:y/z /f\n", "")).rows(), expected);
}

#[test]
fn the_first_match_wins() {
    let file = "/docs/* /manual/:splat\n/docs/v1/* /archive/:splat\n/docs/x /y\n/a /b\n/a/ /c\n\
                /app/* /index.html 200\n/app/old /z\n/a id=1 /d\n/* /home 302";
    Site::of(file).assert_answers(&[
        ("/docs/v1/p", "301 /manual/v1/p"),
        ("/docs/x", "301 /manual/x"),
        ("/a?id=1", "301 /b?id=1"),
        ("/other", "302 /home"),
    ]);
    assert_warnings(
        file,
        &[
            (2, 0, "switched off the rule for \"/docs/v1/*\": the rule on line 1"),
            (3, 0, "line 1"),
            (5, 0, "line 4"),
            (6, 1, "rewrite"),
            (7, 0, "line 6"),
            (8, 0, "line 4"),
            (9, 0, "also takes URLs that line 6"),
        ],
    );
}

#[test]
fn placeholders_are_as_netlify_reads_them() {
    Site::of(
        "/store id=:id /blog/:id\n/k/:os/:arch /k_:os_:arch.tgz\n/p/:post-id /q/:post-id\n/x/:a /y/:as/:b\n\
         /two/*/and/* /:splat\n/lit_*.md /md\n/word* /w-:splat\n/mid/*/end /m/:splat\n/pre-* https://h.example/:splat#top",
    )
    .assert_answers(&[
        ("/store?id=7&x=1", "301 /blog/7?x=1"),
        ("/k/linux/arm", "301 /k_linux_arm.tgz"),
        ("/p/1", "301 /q/1"),
        ("/x/1", "301 /y/1s/:b"),
        ("/two/a/and/b", "301 /a"),
        ("/word/a", "301 /w-a"),
("/mid/end", "301 /m/"),
("/lit_a.md", "404"),
        ("/lit_*.md", "301 /md"),
        ("/pre-a/b", "301 https://h.example/a/b#top"),
    ]);
}

#[test]
fn what_netlify_ignores_or_loops_on_fails_nothing() {
    let file = "/ok /fine\n/c\n/d /e soon\n/f?x=1 /g\n/h /h/\n/i /j\n/j /i\n/u /v 302 Country=nz\n/y /404.html 404\n\
                http://a.example/* https://a.example/:splat\n/h /works";
    assert_eq!(
        redirects(file).rows(),
        [rule("/ok", "/fine", None, false), rule("/h", "/works", None, false)]
    );
    let causes = ["no target", "status", "a ? or", "itself", "loop", "loop", "visitor", "404", "itself"];
    assert_warnings(file, &(2..).zip(causes).map(|(line, cause)| (line, 1, cause)).collect::<Vec<_>>());
}

#[test]
fn netlify_toml_gives_the_same_rules() {
    let file = "[[redirects]]\nfrom = '/a/*'\nto = '/b/:splat'\nstatus = 302\nforce = true\n\n\
                [[redirects]]\nfrom = '/s'\nto = 'blog/:id'\nquery = {id = ':id'}\n\n\
                [[redirects]]\nfrom = '/de'\nto = '/x'\n[redirects.conditions]\nLanguage = ['de']\n\n\
                [[redirects]]\nfrom = '/no-target'\n\n[build]\npublish = 'dist'";
    assert_eq!(redirects(file).rows(), redirects("/a/* /b/:splat 302\n/s id=:id /blog/:id").rows());
    assert_warnings(file, &[(12, 1, "visitor"), (18, 1, "no \"to\"")]);
    redirects("[[redirects]]\nfrom = /a").assert_errors(&[(2, "not valid TOML")]);
}
