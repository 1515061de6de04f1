//! Nested collections.

use serde_json::{Value, json};

use crate::support::{list, serve};

#[test]
fn the_parent_is_the_document_at_the_directory() {
    let server = serve();
    let about = server.draft("pages", "about");
    assert_eq!(server.publish("pages", "about/team")["parent"], about.id);
    let derived = server.create("pages", json!({"parent": about.id, "data": {"title": "Our Jobs"}}));
    assert_eq!([&derived["path"], &derived["parent"]], ["about/our-jobs", &about.id]);
    server.resolves(&[("/about/team", "200 about/team"), ("/about", "404")]);

    server.try_create("pages", json!({"path": "missing/child", "data": {}})).invalid("missing");
    let post = server.draft("posts", "no-page");
    server.try_create("pages", json!({"parent": post.id, "data": {}})).invalid("parent");
    server
        .try_create("pages", json!({"parent": derived.id, "path": "about/x", "data": {}}))
        .invalid("parent");
}

#[test]
fn a_rename_moves_every_descendant_without_a_version() {
    let server = serve();
    let [a, child, _] = ["a", "a/b", "a/b/c"].map(|path| server.publish("pages", path));
    let draft = server.draft("pages", "a/draft");
    server.publish("pages", "ab");
    server.resolves(&[("/a/b/c", "200 a/b/c")]);
    a.rename("z");
    assert_eq!(server.paths("pages", "status=any"), ["ab", "z", "z/b", "z/b/c", "z/draft"]);
    for page in [&child, &draft] {
        let now = page.read("en");
        assert_eq!((&now["version"], &now["status"]), (&page["version"], &page["status"]));
        let last = list(&page.get("history")["items"]).last().cloned().unwrap();
        assert_eq!(
            [&last["action"], &last["from"], &last["to"]],
            [&json!("path_changed"), &page["path"], &now["path"]]
        );
    }
    server.resolves(&[("/a/b/c", "301 /z/b/c"), ("/z/b/c", "200 a/b/c"), ("/a/draft", "404")]);
}

#[test]
fn a_move_keeps_the_segment() {
    let server = serve();
    let [_, other, moved, leaf] = ["a", "b", "a/x", "a/x/leaf"].map(|path| server.publish("pages", path));
    let under = moved.put_path(json!({"parent": other.id})).ok();
    assert_eq!([&under["path"], &under["parent"]], ["b/x", &other.id]);
    let root = moved.put_path(json!({"parent": null})).ok();
    assert_eq!([&root["path"], &root["parent"]], [&json!("x"), &Value::Null]);
    assert_eq!(leaf.rename("b/twig")["parent"], other.id);
    server.resolves(&[("/a/x/leaf", "301 /b/twig"), ("/b/x", "301 /x")]);
}

#[test]
fn an_impossible_change_fails_whole() {
    let server = serve();
    let longest = format!("a/b/{}", "x".repeat(251));
    let [a, b, _, _] = ["a", "a/b", &longest, "z"].map(|path| server.publish("pages", path));
    let before = server.site.stored();
    for body in
        [json!({"parent": a.id}), json!({"parent": b.id}), json!({"path": "a/b/a"}), json!({"path": "a/a"})]
    {
        a.put_path(body).fails("ERR_VALIDATION");
    }
    a.put_path(json!({"path": "aa"})).invalid("255");
    b.put_path(json!({"path": "z"})).fails("ERR_PATH_CONFLICT");
    server.delete(&a.route).fails("ERR_HAS_CHILDREN");
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_subtree_may_move_onto_paths_that_it_leaves() {
    let server = serve();
    let [top, inner, _, _] = ["a", "a/a", "a/a/a", "a/a/a/a"].map(|path| server.publish("pages", path));
    top.rename("b");
    inner.rename("a");
    server.resolves(&[("/a", "200 a/a"), ("/a/a", "200 a/a/a"), ("/a/a/a/a", "301 /a/a/a")]);
}

#[test]
fn each_locale_joins_the_parents_path_and_the_own_segment() {
    let server = serve();
    let [about, team, lead] =
        ["about", "about/team", "about/team/lead"].map(|path| server.publish("pages", path));
    about.retitle("de", "Über", "published");
    lead.retitle("de", "Chefin", "published");
    team.rename_in("de-AT", "ueber/leut");
    let rows = |id: &str| {
        let sql = format!(
            "select locale || ':' || path from byline_document_paths where document_id = '{id}' order by locale collate \"C\""
        );
        server.site.sql(&sql).replace('\n', " ")
    };
    assert_eq!(rows(&team.id), "de:ueber/team de-AT:ueber/leut en:about/team");
    assert_eq!(rows(&lead.id), "de:ueber/team/chefin de-AT:ueber/leut/chefin en:about/team/lead");
    let late = server.publish("pages", "about/team/late");
    assert_eq!(rows(&late.id), "de:ueber/team/late de-AT:ueber/leut/late en:about/team/late");

    about.rename_in("de", "wir");
    team.rename("about/crew");
    assert_eq!(rows(&lead.id), "de:wir/crew/chefin de-AT:wir/leut/chefin en:about/crew/lead");
    late.put_path(json!({"parent": null})).ok();
    assert_eq!(rows(&late.id), "en:late");
    server.resolves(&[
        ("/de/ueber/team/chefin", "301 /de/wir/crew/chefin"),
        ("/de/about/team/lead", "301 /de/wir/crew/chefin"),
        ("/de-AT/ueber/leut/late", "301 /de-AT/late"),
        ("/fr/about/team", "301 /fr/about/crew"),
    ]);
    team.put_path(json!({"locale": "de", "path": "late/team"})).fails("ERR_VALIDATION");
}

#[test]
fn a_clash_in_an_inherited_locale_is_a_conflict() {
    let server = serve();
    let [parent, sibling, stray] = ["p", "p/sibling", "x"].map(|path| server.publish("pages", path));
    parent.rename_in("de", "q");
    sibling.rename_in("de", "q/x");
    let before = server.site.stored();
    for reply in [
        stray.put_path(json!({"parent": parent.id})),
        server.try_create("pages", json!({"path": "p/x", "data": {}})),
    ] {
        let details = &reply.fails("ERR_PATH_CONFLICT")["details"];
        assert_eq!([&details["locale"], &details["path"], &details["holder"]], ["de", "q/x", &sibling.id]);
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn undeleting_takes_the_segment_under_where_the_parent_is_now() {
    let server = serve();
    let [parent, child] = ["a", "a/child"].map(|path| server.publish("pages", path));
    child.delete();
    parent.rename("b");
    parent.delete();
    let orphan = child.undelete();
    assert!(matches!(orphan.status, 400 | 409), "{orphan:?}");
    parent.undelete().ok();
    assert_eq!(child.undelete().ok()["path"], "b/child");
    server.resolves(&[("/a/child", "301 /b/child")]);
}
