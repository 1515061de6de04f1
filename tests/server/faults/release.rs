//! A database that release 0.1.0 wrote keeps working. `scripts/fixture` made it.

use serde_json::{Value, json};

use crate::support::{Doc, Server, Site, each, text};

const DUMP: &str = include_str!("../../fixtures/0.1.0.sql");
const CONFIG: &str = include_str!("../../fixtures/0.1.0.toml");
/// Rows without ids, which an import knows again only by the hashes that the release stored.
const IMPORTED: &str = include_str!("../../fixtures/0.1.0.csv");

const TOKEN: &str = "fixture-token";

fn released() -> Server {
    let site = Site::new(CONFIG);
    site.sql(DUMP);
    site.serve_with(&["--sample"])
}

fn sample(server: &Server, collection: &str, number: u8) -> Doc {
    server.doc(json!({"collection": collection, "id": format!("01900000-0000-7000-8000-{number:012}")}))
}

#[test]
fn its_urls_resolve_as_they_did() {
    released().resolves(&[
        ("/", "200 Welcome"),
        ("/de", "200 Willkommen"),
        ("/company", "200 About"),
        ("/about", "301 /company"),
        ("/about/team", "301 /company/team"),
        ("/about-us", "301 /company"),
        ("/de-AT/ueber-uns/team", "200 Team"),
        ("/fr/a-propos", "200 À propos"),
        ("/posts/hello-world", "200 Hello, world"),
        ("/de/posts/a-weekend-in-cologne", "200 Ein Wochenende in Köln"),
        ("/posts/street-food-in-bangkok", "410"),
        ("/posts/K%C3%B6ln", "200 Cologne"),
        ("/posts/k%C3%B6ln", "301 /posts/K%C3%B6ln"),
        ("/blog/hello-world", "302 /posts/hello-world"),
        ("/summer-sale", "410"),
    ]);
}

#[test]
fn its_versions_history_and_token_are_kept() {
    let server = released();
    let hello = sample(&server, "posts", 4);
    let draft = hello.read("en");
    assert_eq!((text(&draft["data"]["title"]), &draft["publishedVersion"]), ("Hello again", &json!(1)));
    assert_eq!(each(&hello.get("versions")["items"], "status"), ["published", "draft"]);

    let history = sample(&server, "pages", 3).get("history")["items"].take();
    let moved = history.as_array().unwrap().last().unwrap();
    let facts = ["action", "actor", "from", "to"].map(|key| text(&moved[key]));
    assert_eq!(facts, ["path_changed", "cms", "about/team", "company/team"]);

    let collections = server.with_token(TOKEN).get("/v1/collections").ok();
    assert_eq!([0, 1].map(|index| &collections["items"][index]["version"]), [1, 1]);

    let mut cursor = DUMP.lines().find_map(|line| line.strip_prefix("-- Cursor: ")).unwrap().to_owned();
    assert_eq!(
        each(&Value::from(server.changes(&mut cursor, 100)), "action"),
        ["deleted", "redirect_changed"]
    );
}

#[test]
fn its_documents_can_be_edited() {
    let server = released();
    sample(&server, "posts", 6).undelete().ok();
    sample(&server, "posts", 4).set_status("published");
    sample(&server, "pages", 2).rename("firm");
    server.try_create("posts", json!({"data": {"title": "Hello world"}})).fails("ERR_PATH_CONFLICT");
    server.resolves(&[
        ("/th/posts/street-food-in-bangkok", "200 อาหารริมทางในกรุงเทพฯ"),
        ("/posts/hello-world", "200 Hello again"),
        ("/about/team", "301 /firm/team"),
        ("/about-us", "301 /firm"),
    ]);
}

#[test]
fn importing_its_rows_again_changes_nothing() {
    let site = released().site.clone();
    let before = site.stored();
    for (command, rows) in [
        ("import", IMPORTED.to_owned()),
        ("import", site.run(&["export"]).exits(0).stdout),
        ("import-redirects", "from,to,status\n/about-us,/company,301\n/summer-sale,,410\n".to_owned()),
    ] {
        site.write("rows", &rows);
        let report = site.run(&[command, "rows", "--json"]).exits(0).json();
        assert!(report["unchanged"].as_u64() >= Some(2), "{report}");
        assert_eq!(site.stored(), before, "{report} for {rows}");
    }
}
