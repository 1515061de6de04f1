//! Importing documents onto a site that has some.

use serde_json::json;

use super::{counts, load, serve, warned};
use crate::support::{CONFIG, Site, warnings};

#[test]
fn a_table_of_aliases_leaves_the_values_and_a_newer_draft_alone() {
    let server = serve(&Site::new(CONFIG));
    let page = server.publish("pages", "about");
    let command = "import --collection pages --on-conflict update";
    assert_eq!(counts(&load(&server.site, command, "path,aliases\nabout,/old.html\n")), [0, 1, 0, 0]);
    server.resolves(&[("/old.html", "301 /about"), ("/about", "200 about")]);

    page.retitle("en", "Unfinished", "draft");
    load(&server.site, &format!("{command} --status published"), "path,aliases\nabout,/older.html\n");
    server.resolves(&[("/older.html", "301 /about"), ("/about", "200 about")]);
    assert_eq!(page.read("en")["data"], json!({"title": "Unfinished"}));
}

#[test]
fn drafts_are_counted_and_a_second_import_publishes_them() {
    let server = serve(&Site::new(CONFIG));
    server.site.write("pages", "path,title\na,A\na/b,B\n");
    let first = server.site.run(&["import", "pages", "--collection", "pages"]).exits(0);
    assert!(first.stderr.contains("2 documents are drafts"), "{first:?}");
    server.resolves(&[("/a/b", "404")]);

    let report =
        load(&server.site, "import --collection pages --status published", "path,title\na,A\na/b,B\n");
    assert_eq!((counts(&report), &report["drafts"]), ([0, 2, 0, 0], &json!(0)));
    server.resolves(&[("/a", "200 A"), ("/a/b", "200 B")]);
}

#[test]
fn a_withdrawn_document_is_published_only_by_its_own_status() {
    let server = serve(&Site::new(CONFIG));
    let post = server.publish("posts", "a");
    post.set_status("draft");
    let command = "import --collection posts --status published";
    assert_eq!(load(&server.site, command, format!("id,title\n{},a\n", post.id))["drafts"], 1);
    server.resolves(&[("/posts/a", "404")]);
    load(&server.site, command, format!("id,title,status\n{},a,published\n", post.id));
    server.resolves(&[("/posts/a", "200 a")]);
}

#[test]
fn a_draft_row_for_a_public_document_is_warned_of() {
    let server = serve(&Site::new(CONFIG));
    let post = server.publish("posts", "a");
    let row = json!({"collection": "posts", "id": post.id, "status": "draft", "data": {"title": "a"}});
    assert_eq!(warnings(&load(&server.site, "import", row.to_string())), ["still_public"]);
    server.resolves(&[("/posts/a", "200 a")]);
}

#[test]
fn aliases_may_have_queries_and_commas_between_them() {
    let site = Site::new(CONFIG);
    let file = "path,title,aliases\na,A,/al.php?id=5\nb,B,\"/a.html, /b.html\"\nc,C,/al.php?id=6\n";
    load(&site, "import --collection posts --status published", file);
    serve(&site).resolves(&[
        ("/al.php?id=5", "301 /posts/a"),
        ("/al.php?from=mail&id=6", "301 /posts/c?from=mail"),
        ("/al.php", "404"),
        ("/a.html", "301 /posts/b"),
        ("/b.html", "301 /posts/b"),
    ]);
}

#[test]
fn bad_rows_are_left_out_on_request() {
    let server = serve(&Site::new(CONFIG));
    let file = "path,title,views\na,A,1\nb,B,many\na,Again,3\nc,C,4\n";
    let report = load(&server.site, "import --collection posts --status published --skip-bad-rows", file);
    assert_eq!((counts(&report), warned(&report, "many")), ([2, 0, 0, 2], 3));
    server.resolves(&[("/posts/a", "200 A"), ("/posts/b", "404"), ("/posts/c", "200 C")]);
}

#[test]
fn a_withheld_locale_stays_withheld_through_an_export() {
    let server = serve(&Site::new(CONFIG));
    for (path, withheld) in [("a", "de"), ("b", "en"), ("c", "de")] {
        let post = server.publish("posts", path);
        post.retitle("de", "Deutsch", "published");
        server.put(&format!("{}/status", post.route), json!({"status": "draft", "locale": withheld})).ok();
        if path == "c" {
            post.set_status("draft");
        }
    }
    for format in ["ndjson", "csv"] {
        let export = |site: &Site| site.run(&["export", "--format", format]).exits(0).stdout;
        let (file, copy) = (export(&server.site), serve(&Site::new(CONFIG)));
        load(&copy.site, "import", &file);
        copy.resolves(&[("/de/posts/a", "200 a"), ("/posts/b", "404"), ("/de/posts/b", "200 Deutsch")]);
        assert!(file.contains("withheld_draft"), "{file}");
        assert_eq!(export(&copy.site), file);
        assert_eq!(counts(&load(&copy.site, "import", &file)), [0, 0, 6, 0]);

        let released = file.replace("withheld_draft", "draft").replace("withheld", "published");
        assert_eq!(counts(&load(&copy.site, "import", released)), [0, 2, 4, 0]);
        copy.resolves(&[("/de/posts/a", "200 Deutsch"), ("/posts/b", "200 b")]);
    }
}

#[test]
fn one_import_makes_one_version_for_all_locales() {
    let server = serve(&Site::new(CONFIG));
    let post = server.publish("posts", "a");
    let file = format!("id,locale,title\n{0},en,One\n{0},de,Eins\n{0},fr,Un\n", post.id);
    load(&server.site, "import --collection posts --status published", file);
    assert_eq!(post.read("en")["version"], 2);
    server.resolves(&[("/posts/a", "200 One"), ("/de/posts/a", "200 Eins"), ("/fr/posts/a", "200 Un")]);
}
