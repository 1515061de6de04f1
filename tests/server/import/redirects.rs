//! Importing redirects, exporting them, and checking that no link broke.

use serde_json::json;

use super::{counts, errors, load, serve_usual};

#[test]
fn redirects_load_in_any_order_and_only_once() {
    let server = serve_usual();
    let page = server.publish("pages", "team");
    let file = "from,to,status\n/first,/second,302\n/second,/team#lead,\n/removed,,410\n/out,https://other.example/,308\n";
    let before = server.site.stored();
    assert_eq!(counts(&load(&server.site, "import-redirects --dry-run", file)), [4, 0, 0, 0]);
    assert_eq!(server.site.stored(), before);
    assert_eq!(counts(&load(&server.site, "import-redirects", file)), [4, 0, 0, 0]);
    let before = server.site.stored();
    assert_eq!(counts(&load(&server.site, "import-redirects", file)), [0, 0, 4, 0]);
    assert_eq!(server.site.stored(), before);
    assert_eq!(
        counts(&load(&server.site, "import-redirects", "/out /team 307\n/old/* /:splat\n")),
        [1, 1, 0, 0]
    );
    page.rename("crew");
    server.resolves(&[
        ("/first", "302 /crew#lead"),
        ("/removed", "410"),
        ("/out", "307 /crew"),
        ("/old/team", "301 /crew"),
    ]);
}

#[test]
fn bad_redirects_fail_the_whole_file() {
    let server = serve_usual();
    let before = server.site.stored();
    for (rows, line) in [("/a,javascript:x", 3), ("/a,/b\n/a,/c", 4), ("/a,/b\n/b,/a", 4), ("/100%,/b", 3)] {
        let report = load(&server.site, "import-redirects", format!("from,to\n/fine,/ok\n{rows}\n"));
        assert!(errors(&report).contains(&(line, "ERR_VALIDATION")), "{rows}: {report}");
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn exported_redirects_hold_manual_ones_and_former_paths_but_no_draft() {
    let server = serve_usual();
    server.publish("posts", "old").rename("new");
    server.publish("posts", "deleted").delete();
    server.add_redirect(json!({"from": "/manual", "to": "https://other.example/", "status": 302}));
    let withdrawn = server.publish("posts", "withdrawn");
    withdrawn.set_status("draft");
    withdrawn.rename("secret");
    let export = |format| server.site.run(&["export-redirects", "--format", format]).exits(0).stdout;
    let csv = export("csv");
    for row in ["/posts/old,/posts/new,301", "/posts/deleted,,410", "/manual,https://other.example/,302"] {
        assert!(csv.lines().any(|line| line.starts_with(row)), "{row} is not in {csv}");
    }
    for file in [export("nginx"), export("netlify")] {
        assert!(
            file.contains("/de/posts/old") && file.contains("/manual") && !file.contains("secret"),
            "{file}"
        );
    }
}

#[test]
fn check_urls_fails_only_on_a_url_that_is_not_found() {
    let server = serve_usual();
    server.publish("posts", "old").rename("new");
    server.publish("posts", "deleted").delete();
    let fine = "/posts/new\nhttps://example.org/posts/old\n/posts/deleted\n";
    server.site.write("fine", fine);
    server.site.write("sitemap", server.get("/sitemap.xml").text);
    server.site.write("broken", format!("{fine}/posts/missing\n"));
    server.site.run(&["check-urls", "fine"]).exits(0);
    server.site.run(&["check-urls", "sitemap"]).exits(0);
    let result = server.site.run(&["check-urls", "broken", "--json"]).exits(1).json();
    assert_eq!(result["broken"], json!([{"line": 4, "url": "/posts/missing"}]));
}

#[test]
fn a_row_whose_only_news_is_an_alias_counts_as_updated() {
    let server = serve_usual();
    let import = |aliases: &[&str]| {
        let row = json!({"path": "post", "aliases": aliases, "data": {"title": "Post"}});
        counts(&load(&server.site, "import --collection posts --status published", row.to_string()))
    };
    assert_eq!(import(&[]), [1, 0, 0, 0]);
    assert_eq!(import(&["/one", "/two"]), [0, 1, 0, 0]);
    assert_eq!(import(&["/one", "/two"]), [0, 0, 1, 0]);
}

#[test]
fn the_order_of_a_date_can_be_given_over_http() {
    let (server, file) = (serve_usual(), "from,to,startsAt\n/a,/b,03/04/2030 10:00\n");
    server.send("POST", "/v1/redirects/import", file).fails("ERR_VALIDATION");
    server.send("POST", "/v1/redirects/import?dateOrder=dmy", file).ok();
    assert_eq!(server.get("/v1/redirects").ok()["items"][0]["startsAt"], "2030-04-03T10:00:00Z");
}
