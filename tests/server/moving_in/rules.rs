//! Importing the redirects of other servers, hosts and plugins.

use serde_json::Value;

use super::{counts, load, serve, warned};
use crate::support::{CONFIG, Site, text};

/// Imports a file on a site without a base URL, checks the answers, and returns the report.
#[track_caller]
fn answers(file: &str, cases: &[(&str, &str)]) -> Value {
    let site = Site::new("");
    let report = load(&site, "import-redirects", file);
    serve(&site).resolves(cases);
    assert_eq!(counts(&load(&site, "import-redirects", file))[..2], [0, 0], "on the second import");
    report
}

#[test]
fn the_redirection_plugins_disabled_rules_stay_off_and_its_regexes_match() {
    let file = "source,target,regex,code,type,hits,title,status\n\
        /a,/b,0,301,url,5,,active\n\
        /off,/b,0,301,url,0,,disabled\n\
        ^/news/(\\d+)$,/posts/$1,1,302,url,0,,active\n";
    answers(file, &[("/a", "301 /b"), ("/off", "404"), ("/news/7", "302 /posts/7"), ("/news/x", "404")]);
}

#[test]
fn the_first_of_netlifys_rules_wins() {
    let file = "/docs/* /manual/:splat\n/docs/v1/* /archive/:splat\n/a /first\n/a /second\n";
    let report = answers(file, &[("/docs/v1/x", "301 /manual/v1/x"), ("/a", "301 /first")]);
    assert_eq!(warned(&report, "/docs/v1/"), 2);
}

#[test]
fn apaches_and_nginxs_rules_answer_as_they_did() {
    let apache = "Redirect 301 /old /new\nRedirect gone /sale\nRewriteEngine On\n\
        RewriteCond %{QUERY_STRING} ^id=(\\d+)$\nRewriteRule ^item\\.php$ /items/%1? [R=301,L]\n";
    answers(apache, &[("/old/x", "301 /new/x"), ("/sale", "410"), ("/item.php?id=4", "301 /items/4")]);
    let nginx =
        "server {\n  location = /a { return 302 /b; }\n  rewrite ^/blog/(.*)$ /posts/$1 permanent;\n}\n";
    answers(nginx, &[("/a", "302 /b"), ("/blog/x/y", "301 /posts/x/y")]);
}

#[test]
fn a_loop_in_another_servers_file_is_left_out() {
    for file in [
        "/a /b 301!\n/b /c\n/c /a\n/x /y\n",
        "Redirect 301 /a /b/\nRedirect 301 /b /a\nRedirect 301 /x /y\n",
        r#"{"redirects": [{"source": "/a", "destination": "/B"}, {"source": "/b", "destination": "/a"},
            {"source": "/x", "destination": "/y", "statusCode": 301}]}"#,
    ] {
        warned(&answers(file, &[("/x", "301 /y")]), "loop");
    }
}

#[test]
fn a_loop_with_a_stored_rule_fails_a_table_but_not_another_servers_file() {
    let site = Site::new("");
    load(&site, "import-redirects", "from,to\n/a,/b\n");
    site.write("table", "from,to\n/b,/a\n/x,/y\n");
    assert!(site.run(&["import-redirects", "table"]).exits(1).stderr.contains("loop"));
    let report = load(
        &site,
        "import-redirects",
        "Redirect 301 /b /a\nRedirect 301 /x /y\nRedirect 301 /f ftp://f.example/\n",
    );
    assert_eq!((counts(&report), warned(&report, "loop")), ([1, 0, 0, 2], 1));
    serve(&site).resolves(&[("/a", "301 /b"), ("/x", "301 /y")]);
}

#[test]
fn a_file_of_rewrites_alone_fails_nothing_but_one_of_prose_does() {
    let site = Site::new("");
    assert_eq!(counts(&load(&site, "import-redirects", "/* /index.html 200\n")), [0, 0, 0, 1]);
    site.write("prose", "# Notes\nNothing to see here\n");
    site.run(&["import-redirects", "prose"]).exits(1);
}

#[test]
fn a_status_as_text_a_scheme_in_capitals_and_a_remark_change_no_answer() {
    let vercel = r#"{"redirects": [{"source": "/a", "destination": "/b", "statusCode": "302"},
        {"source": "/c", "destination": "/d", "statusCode": 301.0}]}"#;
    answers(vercel, &[("/a", "302 /b"), ("/c", "301 /d")]);
    let cloudflare = "old.example/a,HTTPS://new.example/b,302,TRUE,FALSE,TRUE,TRUE,checked\n";
    warned(&answers(cloudflare, &[("/a/x", "302 HTTPS://new.example/b/x")]), "columns");
}

#[test]
fn a_target_on_an_unknown_host_is_followed_only_to_find_a_loop() {
    let site = Site::new(CONFIG);
    let file = "from,to\nhttps://a.example/1,https://b.example/2\nhttps://b.example/2,https://c.example/3\n";
    load(&site, "import-redirects", file);
    serve(&site).resolves(&[("https://a.example/1", "301 https://b.example/2")]);
    site.write("back", "from,to\nhttps://c.example/3,https://a.example/1\n");
    assert!(site.run(&["import-redirects", "back"]).exits(1).stderr.contains("loop"));
}

#[test]
fn further_columns_of_a_spreadsheet_cost_a_warning() {
    let report = answers("Old URL;New URL;Owner;Checked\n/a;/b;Kim;yes\n", &[("/a", "301 /b")]);
    assert_eq!(warned(&report, "Owner"), 1);
}

#[test]
fn hosts_are_kept_or_dropped_and_rules_go_to_the_named_site() {
    let site = Site::new(&format!("{CONFIG}\n[sites.brand]\nbase_url = \"https://brand.example\"\n"));
    load(&site, "import-redirects", "from,to\nhttps://one.example/a,https://example.org/b\n");
    load(
        &site,
        "import-redirects --drop-hosts",
        "from,to\nhttps://one.example/c,/d\nhttps://two.example/e,/f\n",
    );
    load(&site, "import-redirects --site brand", "from,to\n/g,/h\n");
    serve(&site).resolves(&[
        ("https://one.example/a", "301 https://example.org/b"),
        ("/a", "404"),
        ("/c", "301 /d"),
        ("/e", "301 /f"),
        ("https://brand.example/g", "301 /h"),
        ("/g", "404"),
    ]);
    assert!(site.run(&["import-redirects", "input", "--site", "other"]).exits(1).stderr.contains("other"));
}

#[test]
fn an_import_prints_the_command_that_takes_it_back() {
    let site = Site::new("");
    let kept = load(&site, "import-redirects", "from,to\n/a,/b\n");
    site.write("more", "from,to\n/a,/c\n/d,/e\n");
    let printed = site.run(&["import-redirects", "more"]).exits(0).stdout;
    let (_, operation) = printed.trim().split_once("docpath undo ").unwrap();
    assert_ne!(operation, text(&kept["operation"]));
    assert_eq!(site.run(&["undo", operation]).exits(0).stdout, "2 taken back, 0 unchanged, 0 skipped\n");
    serve(&site).resolves(&[("/a", "301 /b"), ("/d", "404")]);
}

#[test]
fn an_export_names_what_its_server_cannot_express() {
    let site = Site::new("");
    load(&site, "import-redirects", "from,to,endsAt\n/a,/b,\n/sale,/b,2999-01-01T00:00:00Z\n");
    for format in ["nginx", "netlify"] {
        let stderr = site.run(&["export-redirects", "--format", format]).exits(0).stderr;
        assert!(stderr.contains("/sale") && !stderr.contains("/a:"), "{stderr}");
    }
}
