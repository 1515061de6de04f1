//! `check`, `plan` and `apply`: what they report, and what they refuse.

use serde_json::json;

use super::file::{File, counts};
use crate::support::{Server, Site, list};

fn english() -> File {
    File::usual().without("locales")
}

#[test]
fn a_plan_counts_each_url_and_gives_examples() {
    let server = english().serve();
    server.publish("posts", "hello");
    server.publish("pages", "about");
    server.draft("posts", "secret");
    assert_eq!(counts(&english().plan(&server.site)), [2, 0, 0, 0]);
    let blog = english().prefix("posts", "/blog");
    let example = json!({"url": "/posts/hello", "before": "200", "after": "301 /blog/hello"});
    assert_eq!(
        blog.plan(&server.site),
        json!({"unchanged": 1, "moved": 1, "gone": 0, "conflicts": 0, "examples": [example]})
    );
    assert!(blog.run(&server.site, &["plan"]).exits(0).stdout.contains("/blog/hello"));
}

#[test]
fn a_plan_counts_redirects_and_the_urls_of_earlier_layouts() {
    let server = english().serve();
    server.publish("posts", "hello");
    server.redirect("/greeting", "/posts/hello");
    english().prefix("posts", "/blog").apply(&server);
    assert_eq!(counts(&english().prefix("posts", "/news").plan(&server.site)), [0, 3, 0, 0]);
    assert_eq!(counts(&english().without("collections.posts").plan(&server.site)), [0, 0, 3, 0]);
}

#[test]
fn commands_that_only_read_leave_a_changed_file_unapplied() {
    let site = english().serve().site.clone();
    site.write("posts.csv", "collection,status,title\nposts,published,Hello\n");
    site.write("redirects.csv", "from,to\n/a,/posts/hello\n");
    site.write("urls.txt", "/posts/hello\n");
    site.run(&["import", "posts.csv"]).exits(0);
    let (before, changed) = (site.stored(), english().prefix("posts", "/").collection("notes", &[]));
    for command in [
        "check",
        "plan",
        "export",
        "export-redirects",
        "check-urls urls.txt",
        "suggest-redirects urls.txt",
        "import posts.csv --dry-run",
        "import-redirects redirects.csv --dry-run",
        "repath --collection posts --dry-run",
    ] {
        changed.run(&site, &Vec::from_iter(command.split(' '))).exits(0);
        assert_eq!(site.stored(), before, "{command}");
    }
}

#[test]
fn a_start_and_an_import_apply_their_file() {
    let server = english().serve();
    server.publish("posts", "hello");
    let site = server.site.clone();
    server.stop();
    site.configure(&english().prefix("posts", "/blog").text());
    let server = site.serve();
    server.resolves(&[("/posts/hello", "301 /blog/hello")]);

    let news = english().prefix("posts", "/news");
    site.write("posts.csv", "collection,title\nposts,Other\n");
    news.run(&site, &["import", "posts.csv"]).exits(0);
    news.wait_for(&server);
    server.resolves(&[("/blog/hello", "301 /news/hello")]);
}

#[test]
fn urls_are_lost_only_with_the_flag() {
    let server = english().serve();
    server.publish("posts", "hello");
    let (site, smaller) = (&server.site, english().without("collections.posts").collection("articles", &[]));
    site.write("pages.csv", "collection,title\npages,About\n");
    for command in [&["apply"][..], &["serve", "--listen", "127.0.0.1:0"], &["import", "pages.csv"]] {
        let message = smaller.is_refused(site, command);
        for part in ["1 gone", "/posts/hello", "--allow-gone", "renamed_from"] {
            assert!(message.contains(part), "{message}");
        }
    }
    server.resolves(&[("/posts/hello", "200 hello")]);
}

#[track_caller]
fn assert_conflict(server: &Server, file: &File, path: &str) {
    let plan = file.plan(&server.site);
    assert!(counts(&plan)[3] > 0, "{plan}");
    assert!(
        list(&plan["examples"]).iter().any(|example| example["url"].to_string().contains(path)),
        "{plan}"
    );
    let message = file.is_refused(&server.site, &["apply", "--allow-gone"]);
    assert!(message.contains(path), "{message}");
}

#[test]
fn no_flag_lets_a_url_show_another_document() {
    let file = english().collection("notes", &[]);
    let server = file.serve();
    for (collection, path) in [("posts", "same"), ("notes", "same"), ("pages", "fr"), ("pages", "fr/shop")] {
        server.publish(collection, path);
    }
    assert_conflict(&server, &file.prefix("notes", "/posts"), "same");
    assert_conflict(&server, &file.prefix("notes", "/posts").prefix("posts", "/notes"), "same");
    assert_conflict(&server, &file.prefix("notes", "/fr"), "fr/shop");
    assert_conflict(&server, &file.with("locales.available = ['en', 'fr']"), "fr");
}

#[test]
fn forgetting_former_paths_and_hiding_fallbacks_count_as_gone() {
    let file = File::usual();
    let server = file.serve();
    server.publish("posts", "first").rename("second");
    assert_eq!(counts(&file.with("collections.posts.redirects = false").plan(&server.site)), [4, 0, 4, 0]);
    let strict = file.with("collections.posts.untranslated = 'not_found'");
    assert_eq!(counts(&strict.plan(&server.site)), [2, 0, 6, 0]);
    strict.is_refused(&server.site, &["apply"]);
}

#[test]
fn without_a_file_the_configuration_in_force_is_used() {
    let server = english().prefix("posts", "/blog").serve();
    server.publish("posts", "hello");
    let (before, elsewhere) = (server.site.stored(), Site::on("", server.site.database_url()));
    assert!(elsewhere.run(&["export"]).exits(0).stdout.contains("hello"));
    assert_eq!(counts(&elsewhere.run(&["plan", "--json"]).exits(0).json()), [1, 0, 0, 0]);
    elsewhere.run(&["apply"]).exits(0);
    elsewhere.serve().resolves(&[("/blog/hello", "200 hello"), ("/posts/hello", "404")]);
    assert_eq!(server.site.stored(), before);
}

#[test]
fn check_names_the_line_of_a_bad_host_or_prefix() {
    let site = Site::bare();
    let start =
        "base_url = 'https://example.com'\nlocales.available = ['en', 'de']\ncollections.a.fields = []";
    for (line, cause) in [
        ("aliases = ['https://www.example.com']", "must be a host"),
        ("aliases = ['EXAMPLE.com']", "already"),
        ("locales.base_urls.de = 'example.de'", "http"),
        ("locales.base_urls.fr = 'https://example.fr'", "unknown locale"),
        ("locales.base_urls.de = 'https://example.com'", "address of the locale"),
        ("sites.brand.base_url = 'https://example.com/brand'", "belongs to the top-level site"),
        ("sites.brand.trailing_slash = true", "base_url"),
        ("trailing_slash = 'files'", "except_files"),
        ("collections.a.site = 'brand'", "unknown site"),
        ("collections.a.url_prefix = '/de/a'", "locale"),
        ("collections.a.url_prefix = '/a?b'", "query"),
        ("collections.a.url_prefix = { fr = '/a' }", "unknown locale"),
        ("collections.b = { fields = [], url_prefix = { en = '/a', de = '/b' } }", "every locale"),
        ("collections.b = { fields = [], renamed_from = 'a' }", "still the name"),
    ] {
        site.configure(&format!("{start}\n{line}"));
        let message = site.run(&["check"]).exits(1).stderr;
        assert!(message.contains("line 4: ") && message.contains(cause), "{line}: {message}");
    }
}
