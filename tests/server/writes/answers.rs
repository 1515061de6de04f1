//! What the answer to a write tells: moves, waiting paths, the holder of a path, and warnings.

use serde_json::json;

use super::moves;
use crate::support::{Site, each, serve, warnings};

#[test]
fn a_url_that_appears_or_is_withdrawn_has_one_end() {
    let server = serve();
    let post = server.draft("posts", "a");
    assert_eq!(post["moves"], json!({"count": 0, "items": []}));
    assert_eq!(post.rename("b")["moves"]["count"], 0);
    let published = post.set_status("published");
    let first = json!({"documentId": post.id, "locale": "en", "from": null, "to": "/posts/b"});
    assert_eq!((&published["moves"]["count"], &published["moves"]["items"][0]), (&json!(5), &first));
    assert_eq!(post.retitle("en", "Other", "published")["moves"]["count"], 0);
    assert_eq!(moves(&server.delete(&format!("{}?dryRun=true", post.route)).ok())[0], "en /posts/b -");
    assert_eq!(moves(&post.set_status("draft"))[1], "de /de/posts/b -");
}

#[test]
fn moves_count_public_descendants_and_list_the_first_twenty() {
    let server = serve();
    let guide = server.publish("pages", "guide");
    (0..5).for_each(|step| drop(server.publish("pages", &format!("guide/step-{step}"))));
    server.draft("pages", "guide/draft");
    let renamed = guide.rename("manual");
    let listed = each(&renamed["moves"]["items"], "documentId");
    assert_eq!((renamed["moves"]["count"].as_u64(), listed.len()), (Some(30), 20));
    assert_eq!(listed[..5], [guide.id.as_str(); 5]);
    assert_eq!(guide.rename_in("de", "anleitung")["moves"]["count"], 12);
}

#[test]
fn moves_include_the_url_that_a_translated_path_takes_from_another_document() {
    let server = serve();
    server.publish("news", "gift");
    let renamed = server.publish("news", "poison").rename_in("de", "gift");
    let expected = [
        "de /de/news/poison /de/news/gift",
        "de-AT /de-AT/news/poison /de-AT/news/gift",
        "de /de/news/gift /news/gift",
        "de-AT /de-AT/news/gift /news/gift",
    ];
    assert_eq!(moves(&renamed), expected);
}

#[test]
fn a_path_that_waits_is_shown_only_with_drafts() {
    let server = serve();
    let item = server.publish("news", "a");
    let saved = item.retitle("de", "Neu", "draft");
    assert_eq!((&saved["pendingPaths"], &saved["moves"]["count"]), (&json!({"de": "neu"}), &json!(0)));
    assert_eq!(item.read("en")["pendingPaths"], json!({"de": "neu"}));
    assert_eq!(server.documents("news", "status=any").ok()["items"][0]["pendingPaths"], json!({"de": "neu"}));
    let public = server.anonymous.get(&item.route).ok();
    assert!(public.get("pendingPaths").is_none() && public.get("translations").is_none(), "{public}");

    let published = item.set_status("published");
    assert_eq!(published["pendingPaths"], json!({}));
    assert_eq!(moves(&published)[0], "de /de/news/a /de/news/neu");
}

#[test]
fn a_conflict_names_its_holder_also_in_another_collection() {
    let collection = |name: &str| {
        format!(
            "[collections.{name}]\nurl_prefix = '/'\nuse_as_title = 'title'
            fields = [{{ name = 'title', type = 'text' }}]\n"
        )
    };
    let server = Site::new(&(collection("pages") + &collection("posts"))).serve();
    server.create("pages", json!({"path": "about", "data": {"title": "About us"}}));
    for name in ["pages", "posts"] {
        let refusal =
            server.try_create(name, json!({"path": "about", "data": {}})).fails("ERR_PATH_CONFLICT");
        let details = &refusal["details"];
        assert_eq!([&details["holderCollection"], &details["holderTitle"]], ["pages", "About us"], "{name}");
    }
}

#[test]
fn a_path_that_differs_only_in_case_is_warned_of() {
    let server = serve();
    let first = server.publish("posts", "about");
    assert!(warnings(&first.rename("About")).is_empty());
    assert_eq!(warnings(&server.draft("posts", "ABOUT").json), ["path_differs_in_case"]);
    server.publish("posts", "team");
    assert_eq!(warnings(&server.publish("posts", "other").rename("Team")), ["path_differs_in_case"]);
}

#[test]
fn publishing_under_a_draft_is_warned_of() {
    let server = serve();
    let parent = server.draft("pages", "secret");
    let child = server.draft("pages", "secret/plan");
    assert!(warnings(&child.json).is_empty());
    assert_eq!(warnings(&child.set_status("published")), ["parent_not_public"]);
    assert_eq!(warnings(&server.publish("pages", "secret/other").json), ["parent_not_public"]);
    parent.set_status("published");
    assert!(warnings(&server.publish("pages", "secret/third").json).is_empty());
}
