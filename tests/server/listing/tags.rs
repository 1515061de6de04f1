//! A relation to many.

use serde_json::json;

use super::paths;
use crate::support::{Server, Site, list};

pub const TAGGED: &str = r#"
[locales]
available = ["en", "de"]

[collections.tags]
use_as_title = "title"
use_as_path = "title"
fields = [{ name = "title", type = "text" }]

[collections.posts]
use_as_title = "title"
use_as_path = "title"
localized_paths = true
fields = [
  { name = "title", type = "text", localized = true },
  { name = "tags", type = "relation", collection = "tags", many = true, localized = true },
  { name = "note", type = "text" },
]
"#;

fn tagged(server: &Server, path: &str, tags: &[&String]) -> crate::support::Doc {
    server.create("posts", json!({"path": path, "status": "published", "data": {"tags": tags}}))
}

#[test]
fn a_filter_matches_if_any_target_does() {
    let server = Site::new(TAGGED).serve();
    let [splats, rust] = ["gaussian-splats", "rust"].map(|path| server.publish("tags", path).id);
    let secret = server.draft("tags", "secret").id;
    tagged(&server, "both", &[&rust, &splats.to_uppercase(), &secret]);
    tagged(&server, "none", &[]).update(json!({"status": "published", "data": {"note": rust}})).ok();
    tagged(&server, "retagged", &[&rust]).update(json!({"data": {"tags": [splats]}})).ok();
    let local = json!({"locale": "de", "status": "published", "data": {"tags": [splats]}});
    tagged(&server, "local", &[&rust]).update(local).ok();
    for (query, expected) in [
        ("tags.path=gaussian-splats", &["both"][..]),
        ("tags.path=gaussian-splats&status=any", &["both", "retagged"]),
        ("tags.path=gaussian-splats&locale=de", &["both", "local"]),
        ("tags.path=rust&limit=1&sort=-path", &["retagged", "local", "both"]),
        ("tags.path=rust&tags.path_contains_i=SPLAT", &["both"]),
        ("tags.path_in=rust&tags.path_in=gaussian-splats&path_not=local", &["both", "retagged"]),
        ("tags.path_not=rust", &["none"]),
        ("tags.path=secret", &[]),
        ("tags.path=secret&status=any", &["both"]),
    ] {
        assert_eq!(paths(&server, "posts", query), expected, "{query}");
    }
}

#[test]
fn a_value_is_a_list_of_existing_targets() {
    let server = Site::new(&TAGGED.replace("many = true", "many = true, required = true")).serve();
    let tag = server.publish("tags", "tag").id;
    let post = tagged(&server, "post", &[&tag]).id;
    for (tags, cause) in [
        (json!(tag), "data.tags must be a list"),
        (json!([]), "data.tags is required"),
        (json!([tag, null]), "data.tags[1] must be"),
        (json!([tag, post]), "data.tags[1]"),
        (json!(vec![&tag; 1001]), "limit of 1000"),
    ] {
        server.try_create("posts", json!({"data": {"tags": tags}})).invalid(cause);
    }
    let site = server.get("/v1/collections").ok();
    let many = Vec::from_iter(list(&site["items"][0]["fields"]).iter().map(|field| field.get("many")));
    assert_eq!(many, [None, Some(&json!(true)), None]);
}

#[test]
fn a_table_holds_the_ids_in_one_cell_and_an_export_drops_the_deleted() {
    let server = Site::new(TAGGED).serve();
    let [a, b, gone] = ["a", "b", "gone"].map(|path| server.publish("tags", path));
    let table =
        format!("path,status,tags\none,published,{}; {} | {}\ntwo,published,[]\n", b.id, gone.id, a.id);
    server.send("POST", "/v1/import?collection=posts", table).ok();
    gone.delete();
    let export = server.site.run(&["export", "--format", "csv"]).exits(0).stdout;
    assert!(export.contains(&format!("\"{}, {}\"", b.id, a.id)), "{export}");

    let copy = Site::new(TAGGED).serve();
    copy.send("POST", "/v1/import", export).ok();
    let tags = |path| copy.by_path("posts", path, "").ok()["data"]["tags"].clone();
    assert_eq!([tags("one"), tags("two")], [json!([b.id, a.id]), json!([])]);
}
