//! What release 0.2.0 added to a database keeps working. `scripts/fixture` made it.

use serde_json::json;

use super::release::{ANSWERS, TOKEN};
use crate::support::{Server, Site, each};

const DUMP: &str = include_str!("../../fixtures/0.2.0.sql");

fn released() -> Server {
    let site = Site::new(include_str!("../../fixtures/0.2.0.toml"));
    site.sql(DUMP);
    site.serve()
}

#[test]
fn its_urls_rules_and_former_layout_answer() {
    let server = released();
    server.resolves(&ANSWERS);
    server.resolves(&[
        ("/articles/hello-world", "301 /posts/hello-world"),
        ("/news/2019/hello-world", "301 /posts/hello-world"),
        ("/de/impressum", "200 Impressum"),
        ("/impressum", "404"),
    ]);
    assert_eq!(server.paths("pages", "q=willkommen"), ["home"]);
}

#[test]
fn its_keys_versions_tokens_and_cursor_hold() {
    let server = released();
    let late = |key| json!({"collection": "pages", "key": key, "sourceVersion": 4, "locales": {"en": {}}});
    let answer = server.post("/v1/sync", json!({"documents": [late("7"), late("8")]})).ok();
    assert_eq!(each(&answer["items"], "result"), ["outdated", "outdated"]);

    let reader = server.with_token(&format!("{TOKEN}-reader"));
    assert_eq!(["posts", "pages"].map(|name| reader.documents(name, "status=any").status), [200, 403]);
    let cursor = DUMP.lines().find_map(|line| line.strip_prefix("-- Cursor: ")).unwrap();
    assert_eq!(server.with_token(TOKEN).changes(&mut cursor.to_owned(), 100)[0]["action"], "deleted");
}
