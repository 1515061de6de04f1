//! `path-preview` says what a save would do, and does nothing.

use serde_json::{Value, json};

use crate::support::{Server, serve};

fn preview(server: &Server, collection: &str, body: Value) -> Value {
    let answer = server.post(&format!("/v1/collections/{collection}/path-preview"), body).ok();
    json!([answer["derived"], answer["suggested"], answer["available"], answer["alternative"]])
}

#[test]
fn a_preview_judges_the_typed_path_or_else_the_derived_one() {
    let server = serve();
    let holder = server.draft("posts", "taken");
    let before = server.site.stored();
    for (title, path, id, expected) in [
        ("Free", None, None, json!(["free", null, true, null])),
        ("Taken", None, None, json!(["taken", null, false, "taken-2"])),
        ("Taken", None, Some(&holder.id), json!(["taken", null, true, null])),
        ("Taken", Some("My Path"), None, json!(["taken", "my-path", true, null])),
        ("Free", Some("taken"), None, json!(["free", null, false, "taken-2"])),
        ("Free", Some("taken"), Some(&holder.id), json!(["free", null, true, null])),
    ] {
        let body = json!({"data": {"title": title}, "path": path, "id": id});
        assert_eq!(preview(&server, "posts", body), expected, "{title} {path:?}");
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_preview_agrees_with_the_save_in_a_tree_and_a_translation() {
    let server = serve();
    let about = server.publish("pages", "about");
    about.rename_in("de", "ueber");
    let body = json!({"data": {"title": "Our Team"}, "parent": about.id});
    assert_eq!(preview(&server, "pages", body.clone()), json!(["about/our-team", null, true, null]));
    let team = server.create("pages", body.clone());
    assert_eq!(team["path"], "about/our-team");
    assert_eq!(preview(&server, "pages", body)[3], "about/our-team-2");

    let german = json!({"data": {"title": "Köpfe"}, "locale": "de", "id": team.id});
    assert_eq!(preview(&server, "pages", german)[0], "ueber/koepfe");
    assert_eq!(team.retitle("de", "Köpfe", "draft")["path"], "ueber/koepfe");
}

#[test]
fn a_preview_keeps_the_sticky_path_that_the_save_keeps() {
    let server = serve();
    let post = server.publish("posts", "old");
    let form = json!({"data": {"title": "New"}, "id": post.id});
    let answer = server.post("/v1/collections/posts/path-preview", form).ok();
    assert_eq!([&answer["derived"], &answer["url"]], ["new", "/posts/old"]);
    assert_eq!(post.retitle("en", "New", "published")["url"], answer["url"]);
}
