//! Keys, and a CMS that states how its documents should be.

use serde_json::{Value, json};

use crate::support::{Reply, Server, concurrently, each, list, serve, warnings};

fn page(key: &str, version: i64, slug: &str) -> Value {
    let en = json!({"data": {"title": key}, "slug": slug, "status": "published"});
    json!({"collection": "pages", "key": key, "sourceVersion": version, "locales": {"en": en}})
}

fn under(parent: &str, mut document: Value) -> Value {
    document["parent"] = json!(format!("key:{parent}"));
    document
}

fn deleted(key: &str, version: i64) -> Value {
    json!({"collection": "pages", "key": key, "sourceVersion": version, "deleted": true})
}

fn sync(server: &Server, documents: &[Value]) -> Reply {
    server.post("/v1/sync", json!({"documents": documents}))
}

#[track_caller]
fn results(server: &Server, documents: &[Value]) -> String {
    each(&sync(server, documents).ok()["items"], "result").join(" ")
}

#[test]
fn a_key_stands_wherever_an_id_does() {
    let server = serve();
    let body = json!({"key": "a/b c", "data": {"title": "Tools"}});
    let tools = server.create("pages", body.clone());
    assert_eq!(server.try_create("pages", body).ok()["id"], tools["id"]);
    server.try_create("pages", json!({"key": "a/b c", "data": {}})).fails("ERR_ID_CONFLICT");
    let saw = server.create("pages", json!({"parent": "key:a/b c", "slug": "saw", "data": {}}));
    assert_eq!((&saw["path"], saw.json.get("key")), (&json!("tools/saw"), None));

    let route = "/v1/collections/pages/documents/key:a%2Fb%20c";
    assert!(!server.anonymous.get(route).fails("ERR_NOT_FOUND").to_string().contains(&tools.id));
    server.put(&format!("{route}/status"), json!({"status": "published"})).ok();
    assert_eq!(server.anonymous.get(route).ok()["key"], "a/b c");

    let topic = server.create("news", json!({"key": "a/b c", "data": {}}));
    assert_eq!(server.create("posts", json!({"data": {"topic": "key:a/b c"}}))["data"]["topic"], topic["id"]);
    server
        .try_create("posts", json!({"data": {"topic": "key:none"}}))
        .invalid("key:none is no document of news");
}

#[test]
fn a_dry_run_answers_as_the_sync_does_and_a_repeat_stores_nothing() {
    let server = serve();
    server.redirect("/about/team", "https://elsewhere.example/");
    let mut team = under("7", page("42", 1, "team"));
    team["locales"]["de"] = json!({"data": {"title": "Leute"}, "status": "published"});
    team["locales"]["fr"] = json!({"data": {"title": "Nous"}, "slug": "nous", "status": "draft"});
    let (documents, before) = ([team, page("7", 1, "about")], server.site.stored());
    let dry = server.post("/v1/sync?dryRun=true", json!({"documents": documents})).ok();
    assert_eq!(server.site.stored(), before);

    let real = sync(&server, &documents).ok();
    for answer in [&dry["items"][0], &real["items"][0]] {
        assert_eq!(
            ["de-AT", "fr"].map(|locale| &answer["urls"][locale]),
            ["/de-AT/about/leute", "/fr/about/team"]
        );
        assert_eq!(
            (answer["result"].as_str(), warnings(answer)),
            (Some("created"), vec!["redirect_displaced"])
        );
    }
    server.resolves(&[
        ("/de/about/leute", "200 Leute"),
        ("/fr/about/team", "200 42"),
        ("/fr/about/nous", "404"),
    ]);
    let stored = server.site.stored();
    assert_eq!(results(&server, &documents), "unchanged unchanged");
    assert_eq!(server.site.stored(), stored);
    assert_eq!(results(&server, &[page("7", 2, "company")]), "updated");
    server.resolves(&[("/de/about/leute", "301 /de/company/leute")]);
}

#[test]
fn a_late_delivery_does_no_harm() {
    let server = serve();
    for (document, result, answer) in [
        (deleted("1", 3), "deleted", "404"),
        (page("1", 3, "a"), "outdated", "404"),
        (page("1", 4, "a"), "created", "200 1"),
        (page("1", 6, "a"), "unchanged", "200 1"),
        (page("1", 5, "b"), "outdated", "200 1"),
        (deleted("1", 5), "outdated", "200 1"),
        (deleted("1", 6), "deleted", "410"),
        (deleted("1", 6), "unchanged", "410"),
        (page("1", 7, "b"), "updated", "301 /b"),
    ] {
        assert_eq!(results(&server, std::slice::from_ref(&document)), result, "{document}");
        server.resolves(&[("/a", answer)]);
    }
}

#[test]
fn of_deliveries_that_race_the_highest_version_stands() {
    let server = serve();
    for (collection, key) in [("pages", "1"), ("posts", "2"), ("posts", "3")] {
        concurrently(6, |version| {
            let version = version as i64;
            let mut document =
                if version == 2 { deleted(key, 2) } else { page(key, version, &format!("{key}-v{version}")) };
            document["collection"] = json!(collection);
            sync(&server, &[document]).ok()
        });
        let stored = server.get(&format!("/v1/collections/{collection}/documents/key:{key}")).ok();
        assert_eq!(stored["path"], format!("{key}-v5"));
    }
}

#[test]
fn a_refusal_names_its_document_and_stores_nothing() {
    let server = serve();
    let existing = server.publish("pages", "taken");
    let mut clashing = page("2", 1, "free");
    server.publish("pages", "other").rename_in("de", "wir");
    clashing["locales"]["de"] = json!({"slug": "wir"});
    let (before, many) =
        (server.site.stored(), Vec::from_iter((0..1001).map(|n| page(&n.to_string(), 1, "a"))));

    let details = &sync(&server, &[page("1", 1, "fine"), clashing]).fails("ERR_PATH_CONFLICT")["details"];
    assert_eq!(
        ["key", "locale", "suggestion", "holderTitle"].map(|key| &details[key]),
        ["2", "de", "wir-2", "other"]
    );
    assert_eq!(
        sync(&server, &[under("9", page("1", 1, "a"))]).fails("ERR_VALIDATION")["details"]["key"],
        "1"
    );
    assert_eq!(sync(&server, &many).fails("ERR_TOO_LARGE")["details"]["key"], "1000");
    assert_eq!(server.site.stored(), before);

    let mut adopting = page("1", 1, "taken");
    adopting["id"] = json!(existing.id);
    let answer = sync(&server, &[adopting]).ok();
    assert_eq!(
        (each(&answer["items"], "result"), &list(&answer["items"])[0]["id"]),
        (vec!["updated"], &existing["id"])
    );
}
