//! The command line's conventions, the private Postgres, and the README's examples.

use std::fs;

use crate::support::{CONFIG, EDITOR_TOKEN, Process, Site, concurrently};

#[test]
fn init_check_and_slug_need_no_database() {
    let site = Site::bare();
    let starter = site.run(&["slug", "Schöne Aussicht", "--locale", "de-AT"]).exits(0);
    assert_eq!(starter.stdout, "schoene-aussicht\n");
    assert!(starter.stderr.contains("starter"), "{starter:?}");
    site.run(&["init"]).exits(0);
    assert!(site.run(&["check"]).exits(0).stdout.contains("pages, posts"));
    site.configure(CONFIG);
    site.run(&["init"]).exits(1);
    assert_eq!(fs::read_to_string(site.dir().join("docpath.toml")).unwrap(), CONFIG);
    assert!(!site.dir().join(".docpath").exists());
}

#[test]
fn a_bad_configuration_is_refused_with_every_problem() {
    let site = Site::bare();
    site.write(
        "bad.toml",
        "colour = 1\n[collections.a]\nuse_as_path = 'none'\nfields = [{ name = 'path', type = 'text' }]",
    );
    let by_variable = site.clone().env("DOCPATH_CONFIG", "bad.toml").run(&["serve"]);
    for outcome in [site.run(&["check", "--config", "bad.toml"]), by_variable] {
        let message = outcome.exits(1).stderr;
        assert!(
            ["colour", "use_as_path", "collections.a.fields"].iter().all(|part| message.contains(part)),
            "{message}"
        );
    }
    assert!(site.run(&["check", "--config", "missing.toml"]).exits(1).stderr.contains("missing.toml"));
}

#[test]
fn wrong_usage_exits_with_two() {
    let site = Site::bare();
    for args in [
        &[][..],
        &["dance"],
        &["import"],
        &["import", "x", "--on-conflict", "merge"],
        &["token", "create", "x"],
    ] {
        assert_eq!(site.run(args).exits(2).stdout, "");
    }
}

#[test]
fn commands_that_start_together_migrate_once() {
    let site = Site::new(CONFIG);
    let elsewhere = site.clone().env("DATABASE_URL", "not a URL");
    concurrently(4, |n| {
        elsewhere.run(&[["migrate", "export"][n % 2], "--database-url", site.database_url()]).exits(0)
    });
    assert_eq!(site.sql("select count(*) from byline_document_paths"), "0");
}

#[test]
fn without_a_database_url_a_private_postgres_keeps_the_data() {
    let site = Site::bare();
    let pid_files =
        || Process::spawn(site.program("find").args([".", "-name", "postmaster.pid"])).finish().stdout;
    let first = site.serve_with(&["--sample"]);
    first.anonymous.try_create("posts", serde_json::json!({"data": {}})).fails("ERR_UNAUTHENTICATED");
    assert!(!first.anonymous.paths("pages", "locale=de").is_empty());
    let shown = first.process.stdout();
    let line =
        shown.lines().find(|line| line.contains("token")).unwrap_or_else(|| panic!("no token in {shown}"));
    let token = line.split_whitespace().last().unwrap();
    first.with_token(token).publish("posts", "kept");
    assert!(site.run(&["export"]).exits(0).stdout.contains("kept"));
    assert_ne!(pid_files(), "");
    first.stop();
    assert_eq!(pid_files(), "");

    let second = site.serve_with(&["--sample"]);
    second.with_token(token).by_path("posts", "kept", "status=any").ok();
    assert!(!second.stop().stdout.contains(token));
    assert_eq!(pid_files(), "");
}

#[test]
fn the_curl_examples_of_the_sample_site_work() {
    let server = Site::new("").serve_with(&["--sample"]);
    let readme = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../README.md")).unwrap();
    let blocks = readme.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let script = blocks.collect::<String>().replace("\\\n", "");
    let printed = server.process.stdout();
    for source in [&script, &printed] {
        let examples: Vec<_> =
            source.lines().map(str::trim).filter(|line| line.starts_with("curl ")).collect();
        assert!(!examples.is_empty(), "no example in {source}");
        for example in examples {
            let host = server.base_url.trim_start_matches("http://");
            let example = example.replace("127.0.0.1:7878", host).replace("localhost:7878", host);
            assert!(example.contains(host), "{example} is not for the sample site");
            let mut shell = server.site.program("sh");
            let strict = example.replacen("curl", "curl --fail-with-body", 1);
            let answer =
                Process::spawn(shell.env("TOKEN", EDITOR_TOKEN).args(["-c", &strict])).finish().exits(0);
            assert!(!answer.stdout.contains("not_found"), "{example}: {}", answer.stdout);
        }
    }
}
