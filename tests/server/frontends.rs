//! Links, ancestors and the list of all URLs.

use serde_json::{Value, json};

use crate::support::{Client, Doc, Server, each, encode, list, serve, text};

fn child(server: &Server, parent: &Doc, title: &str, status: &str) -> Doc {
    server.create("pages", json!({"parent": parent.id, "status": status, "data": {"title": title}}))
}

/// The title and the URL of each ancestor, which a batch must agree with.
#[track_caller]
fn breadcrumbs(visitor: &Client, url: &str) -> Value {
    let verdict = visitor.get(&format!("/v1/resolve?url={}&include=ancestors", encode(url))).ok();
    let batch = visitor.post("/v1/resolve", json!({"urls": [url], "include": "ancestors"})).ok();
    assert_eq!(batch["items"][0], verdict);
    list(&verdict["ancestors"]).iter().map(|ancestor| json!([ancestor["title"], ancestor["url"]])).collect()
}

#[test]
fn links_come_in_order_with_null_for_what_is_not_public() {
    let server = serve();
    let about =
        server.create("pages", json!({"key": "7", "status": "published", "data": {"title": "About"}}));
    about.retitle("de", "Über", "published");
    about.retitle("de", "Entwurf", "draft");
    let (post, draft, deleted) =
        (server.publish("posts", "a"), server.draft("posts", "b"), server.publish("posts", "c"));
    deleted.delete();
    post.rename("moved");

    let refs = [("pages", "key:7"), ("posts", &post.id), ("pages", &about.id), ("posts", &draft.id)];
    let refs = refs.into_iter().chain([("posts", &*deleted.id), ("news", &post.id), ("posts", "key:7")]);
    let refs: Vec<_> = refs.map(|(collection, id)| json!({"collection": collection, "id": id})).collect();
    let links = server.anonymous.post("/v1/links", json!({"refs": refs, "locale": "de"})).ok();
    let link =
        |url, title| json!({"url": url, "absoluteUrl": format!("https://example.org{url}"), "title": title});
    let about = link("/de/ueber", "Über");
    assert_eq!(links["items"], json!([about, link("/de/posts/moved", "a"), about, null, null, null, null]));
}

#[test]
fn a_bad_request_for_links_names_its_cause() {
    let server = serve();
    let links = |body| server.anonymous.post("/v1/links", body);
    let one = |collection, id| json!({"collection": collection, "id": id});
    assert_eq!(links(json!({"refs": []})).ok(), json!({"items": []}));
    links(json!({"refs": [one("nope", "key:1")]})).invalid("nope");
    links(json!({"refs": [one("posts", "1")]})).invalid("refs[0].id");
    links(json!({"refs": [], "locale": "xx"})).invalid("locale");
    links(json!({"refs": vec![one("posts", "key:1"); 1001]})).fails("ERR_TOO_LARGE");
}

#[test]
fn cached_ancestors_follow_every_change_to_one_of_them() {
    let server = serve();
    let (visitor, company) = (&server.anonymous, server.publish("pages", "company"));
    let team = child(&server, &company, "Team", "draft");
    child(&server, &team, "Ada", "published");
    assert_eq!(breadcrumbs(visitor, "/company"), json!([]));
    assert_eq!(breadcrumbs(visitor, "/company/team/ada"), json!([["company", "/company"], [null, null]]));
    assert!(visitor.resolve("/company/team/ada").get("ancestors").is_none());
    let preview = server.get("/v1/resolve?url=/company/team/ada&include=ancestors&status=any").ok();
    assert_eq!(each(&preview["ancestors"], "title"), ["company", "Team"]);
    assert_eq!(each(&preview["ancestors"], "id"), [&company.id, &team.id]);

    team.set_status("published");
    assert_eq!(breadcrumbs(visitor, "/company/team/ada")[1], json!(["Team", "/company/team"]));
    company.retitle("en", "Our company", "published");
    assert_eq!(breadcrumbs(visitor, "/company/team/ada")[0], json!(["Our company", "/company"]));
    company.retitle("de", "Firma", "published");
    company.rename("about");
    assert_eq!(
        breadcrumbs(visitor, "/about/team/ada"),
        json!([["Our company", "/about"], ["Team", "/about/team"]])
    );
    assert_eq!(breadcrumbs(visitor, "/de/firma/team"), json!([["Firma", "/de/firma"]]));
    visitor.get("/v1/resolve?url=/about&include=children").invalid("include");
}

#[test]
fn the_list_of_urls_has_each_canonical_one_once_whatever_the_size_of_a_page() {
    let server = serve();
    let about =
        server.create("pages", json!({"key": "7", "status": "published", "data": {"title": "About"}}));
    about.retitle("fr", "Nous", "published");
    about.retitle("de", "Über", "published");
    server.draft("posts", "draft");
    server.publish("posts", "deleted").delete();
    server.publish("posts", "old").rename("new");

    let all = server.anonymous.get("/v1/urls").ok();
    assert_eq!(each(&all["items"], "url"), ["/de/ueber", "/about", "/fr/nous", "/posts/new"]);
    let (absolute, id) = ("https://example.org/about", &about.id);
    let expected = json!({"url": "/about", "absoluteUrl": absolute, "id": id, "key": "7", "collection": "pages", "locale": "en"});
    assert_eq!((&all["items"][1], &all["next"]), (&expected, &Value::Null));
    for limit in 1..=4 {
        let mut page = server.anonymous.get(&format!("/v1/urls?limit={limit}")).ok();
        let mut paged = list(&page["items"]).to_vec();
        while !page["next"].is_null() {
            page =
                server.anonymous.get(&format!("/v1/urls?limit={limit}&after={}", text(&page["next"]))).ok();
            paged.extend_from_slice(list(&page["items"]));
        }
        assert_eq!(paged, list(&all["items"]));
    }
    server.anonymous.get("/v1/urls?after=x").invalid("after");
}
