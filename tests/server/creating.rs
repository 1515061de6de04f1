//! Creating a document: where its path comes from, and what is refused.

use serde_json::{Value, json};

use crate::support::{concurrently, serve, text, warnings};

const ID: &str = "01980000-0000-7000-8000-000000000001";

#[test]
fn a_create_answers_with_the_whole_document() {
    let server = serve();
    let post = server.titled("posts", "Köln, am Rhein!");
    let expected = json!({
        "collection": "posts", "locale": "en", "path": "koln-am-rhein", "pathLocale": "en",
        "url": "/posts/koln-am-rhein", "parent": null, "status": "draft", "version": 1,
        "data": {"title": "Köln, am Rhein!"}, "warnings": [],
    });
    let read = post.read("en");
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(post.json.get(key), Some(value), "{key}");
        assert_eq!(read.get(key), (key != "warnings").then_some(value), "{key}");
    }
    assert_eq!(text(&read["createdAt"]), text(&post["createdAt"]));
    assert_eq!(text(&read["updatedAt"]), text(&post["updatedAt"]));
    let row = server.site.sql("select document_id, locale, path from byline_document_paths");
    assert_eq!(row, format!("{}|en|koln-am-rhein", post.id));
}

#[test]
fn the_path_is_explicit_or_derived_or_a_uuid() {
    let server = serve();
    let path = |path: Value, title: Value| {
        text(&server.create("posts", json!({"path": path, "data": {"title": title}}))["path"]).to_owned()
    };
    assert_eq!(path(json!("My Post/Part 1!"), json!("Ignored")), "My Post/Part 1!");
    assert_eq!(path(json!(null), json!("From null")), "from-null");
    assert_eq!(path(json!(""), json!("From empty")), "from-empty");
    for title in [json!("!!!"), json!(""), json!(null)] {
        let groups: Vec<_> = path(json!(null), title).split('-').map(str::len).collect();
        assert_eq!(groups, [8, 4, 4, 4, 12]);
    }
}

#[test]
fn a_path_that_had_to_be_normalized_is_warned_of() {
    let server = serve();
    for (given, stored) in [(" /a/b/ ", "a/b"), ("ko\u{308}ln", "köln"), ("//c", "c")] {
        let post = server.draft("posts", given);
        assert_eq!((text(&post["path"]), warnings(&post.json)), (stored, vec!["path_normalized"]));
    }
    assert!(warnings(&server.draft("posts", "As It/Is").json).is_empty());
}

#[test]
fn invalid_paths_are_refused_by_every_write() {
    let server = serve();
    let post = server.draft("posts", "kept");
    let before = server.site.stored();
    let too_long = "ก".repeat(256);
    for path in ["..", ".", "a/../b", "a//b", "a\0b", "a\nb", "a\u{7f}", "a\u{85}b", "admin", &too_long] {
        server.try_create("posts", json!({"path": path, "data": {}})).invalid("path");
        post.update(json!({"path": path, "data": {}})).invalid("path");
        post.put_path(json!({"path": path})).invalid("path");
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_path_may_not_fall_under_another_prefix() {
    let server = serve();
    for path in ["de", "en", "de-AT"] {
        server.try_create("pages", json!({"path": path, "data": {}})).invalid("path");
    }
    server.try_create("pages", json!({"data": {"title": "DE"}})).invalid("de");
    server.publish("pages", "posts");
    server.publish("pages", "design");
    server.publish("pages", "design/de");
    server.publish("posts", "de");
    server.resolves(&[("/posts", "200 posts"), ("/design/de", "200 design/de"), ("/posts/de", "200 de")]);
}

#[test]
fn a_create_is_checked_against_the_configuration() {
    let server = serve();
    let before = server.site.stored();
    for (body, cause) in [
        (json!({"locale": "de", "data": {"title": "Hallo"}}), "locale"),
        (json!({"locale": "xx", "data": {}}), "locale"),
        (json!({"data": {"title": 5}}), "title"),
        (json!({"data": {"title": "a\0b"}}), "title"),
        (json!({"data": {"extra": {"a\0": 1}}}), "extra"),
        (json!({"data": {"colour": "red"}}), "colour"),
        (json!({"data": {"path": "x"}}), "path"),
        (json!({"data": {"topic": "not an id"}}), "topic"),
        (json!({"data": {"topic": ID}}), "topic"),
        (json!({"data": {}, "slug": "x"}), "slug"),
        (json!({"data": {}, "status": "live"}), "status"),
        (json!({"data": {}, "id": "7"}), "id"),
        (json!({"data": {}, "parent": ID}), "parent"),
        (json!({"data": []}), "data"),
        (json!({}), "data"),
    ] {
        server.try_create("posts", body).invalid(cause);
    }
    server.try_create("nothing", json!({"data": {}})).fails("ERR_NOT_FOUND");
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_repeated_create_with_an_id_makes_one_document() {
    let server = serve();
    let body = json!({"id": ID, "status": "published", "data": {"title": "Once"}});
    let mut statuses = concurrently(8, |_| server.try_create("notes", body.clone()).status);
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 200, 200, 200, 200, 200, 200, 201]);
    let before = server.site.stored();
    let again = server.try_create("notes", body.clone()).ok();
    assert_eq!([&again["id"], &again["path"]], [ID, "once"]);
    for (key, value) in [("data", json!({"title": "Twice"})), ("path", json!("elsewhere"))] {
        let mut other = body.clone();
        other[key] = value;
        server.try_create("notes", other).fails("ERR_ID_CONFLICT");
    }
    server.try_create("posts", body).fails("ERR_ID_CONFLICT");
    assert_eq!(server.site.stored(), before);
}

#[test]
fn one_of_many_concurrent_creates_wins_the_path() {
    let server = serve();
    let replies = concurrently(32, |_| server.try_create("posts", json!({"path": "same", "data": {}})));
    let (won, lost): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 201);
    assert_eq!((won.len(), lost.len()), (1, 31), "{lost:?}");
    let details = json!({
        "collection": "posts", "locale": "en", "path": "same",
        "holder": won[0].json["id"], "suggestion": "same-2",
        "holderCollection": "posts", "holderTitle": null,
    });
    for reply in lost {
        assert_eq!(reply.fails("ERR_PATH_CONFLICT")["details"], details);
    }

    let alone = serve();
    alone.create("posts", json!({"path": "same", "data": {}}));
    let counts = |stored: String| -> Vec<String> {
        stored.lines().filter(|line| !line.contains("<md5>")).map(Into::into).collect()
    };
    assert_eq!(counts(server.site.stored()), counts(alone.site.stored()));
    server.draft("posts", "same-2");
}

#[test]
fn a_conflict_leaves_nothing_behind() {
    let server = serve();
    let holder = server.draft("posts", "taken");
    server.draft("posts", "taken-2");
    let other = server.publish("posts", "other");
    let before = server.site.stored();
    for reply in [
        server.try_create("posts", json!({"data": {"title": "Taken"}})),
        other.update(json!({"path": "taken", "data": {"title": "New"}})),
        other.put_path(json!({"path": "taken"})),
    ] {
        let details = &reply.fails("ERR_PATH_CONFLICT")["details"];
        assert_eq!([&details["holder"], &details["suggestion"]], [&*holder.id, "taken-3"]);
    }
    assert_eq!(server.site.stored(), before);
    server.draft("posts", "Taken");
    server.draft("news", "taken");
}

#[test]
fn only_the_path_constraint_is_a_path_conflict() {
    let server = serve();
    server.site.sql("create unique index another on byline_document_paths (length(path))");
    server.draft("posts", "one");
    let reply = server.try_create("posts", json!({"path": "two", "data": {}}));
    assert!(reply.status >= 400 && reply.json["code"] != "ERR_PATH_CONFLICT", "{reply:?}");
}

#[test]
fn the_paths_table_has_the_documented_shape() {
    let site = serve().site.clone();
    let columns = site.sql(
        "select attname, format_type(atttypid, atttypmod) from pg_attribute
         where attrelid = 'byline_document_paths'::regclass
           and attname in ('document_id', 'collection_id', 'path') order by 1",
    );
    assert_eq!(columns, "collection_id|uuid\ndocument_id|uuid\npath|character varying(255)");
    let keys = site.sql(
        "select conname, pg_get_constraintdef(oid) from pg_constraint
         where conrelid = 'byline_document_paths'::regclass",
    );
    assert!(keys.contains("|PRIMARY KEY (document_id, locale)"), "{keys}");
    assert!(keys.contains("idx_document_paths_collection_locale_path|UNIQUE (collection_id, locale, path)"));
}
