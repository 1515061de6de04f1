//! Tokens with rights, collections and an end.

use serde_json::{Value, json};

use crate::support::{CONFIG, Client, Server, Site, each, serve, text, wait_until};

const RIGHTS: [&str; 8] =
    ["drafts", "write", "publish", "delete", "redirects", "import", "changes", "metrics"];

/// The rights of which one opens an operation. It is written apart from the server's table, to check that.
fn opened_by(method: &str, route: &str) -> Option<&'static [&'static str]> {
    let last = route.rsplit('/').next().unwrap();
    Some(match (method, last) {
        (_, "tokens") => &RIGHTS,
        (_, "versions" | "collections" | "path-preview") => &["drafts"],
        (_, "metrics") => &["metrics"],
        (_, "history" | "changes") => &["changes"],
        _ if route.starts_with("/v1/redirects") || last == "misses" => &["redirects"],
        (_, "import") => &["import"],
        (_, "sync") => &["write", "publish", "delete"],
        (_, "undo") => &["write", "redirects"],
        (_, "status") => &["publish"],
        ("DELETE", "{id}") | (_, "undelete") => &["delete"],
        ("GET", _) | (_, "resolve" | "links" | "suggest") => return None,
        _ => &["write"],
    })
}

fn named(server: &Server, name: &str, options: &str) -> Client {
    let args: Vec<_> = ["token", "create", name].into_iter().chain(options.split(' ')).collect();
    server.with_token(server.site.run(&args).exits(0).stdout.trim())
}

fn issued(issuer: &Client, body: Value) -> Client {
    issuer.with_token(text(&issuer.post("/v1/tokens", body).expect(201)["token"]))
}

fn with(server: &Server, rights: &[&str]) -> Client {
    issued(server, json!({"can": rights, "expiresIn": 600}))
}

#[test]
fn every_route_opens_to_its_rights_alone() {
    let server = serve();
    let tokens = RIGHTS.map(|right| (right, named(&server, right, &format!("--can {right}"))));
    let outsider = named(&server, "outsider", "--role editor --collection news");
    let specification = server.anonymous.get("/openapi.json").ok();
    for (template, operations) in specification["paths"].as_object().unwrap() {
        for (method, operation) in operations.as_object().unwrap() {
            let (method, id) = (method.to_uppercase(), server.create("posts", json!({"data": {}})).id);
            let route =
                template.replace("{collection}", "posts").replace("{id}", &id).replace(['{', '}'], "");
            let is_refused = |client: &Client| {
                let reply = client.send(&method, &route, if method == "GET" { "" } else { "{}" });
                assert!(reply.status < 500 && reply.status != 401, "{reply:?}");
                reply.status == 403
            };
            let rights = opened_by(&method, template);
            assert_eq!(operation["x-rights"], json!(rights.unwrap_or_default()), "{method} {template}");
            assert_eq!(
                is_refused(&outsider),
                rights.is_some() && template.contains("{collection}"),
                "{method} {template}"
            );
            for (right, client) in &tokens {
                let expected = rights.is_some_and(|rights| !rights.contains(right));
                assert_eq!(is_refused(client), expected, "{method} {template} with {right}");
            }
        }
    }
}

#[test]
fn a_token_for_the_widget_previews_and_changes_nothing() {
    let server = serve();
    let (post, widget) = (server.publish("posts", "story"), with(&server, &["drafts"]));
    let (before, body) = (server.site.stored(), json!({"data": {}, "path": "tale", "status": "published"}));
    assert_eq!(
        widget.post("/v1/collections/posts/path-preview", json!({"path": "story"})).ok()["holder"]["title"],
        "story"
    );
    assert_eq!(widget.put(&format!("{}?dryRun=true", post.route), body.clone()).ok()["url"], "/posts/tale");
    for query in ["", "?dryRun=false", "?dryRun=true&dryRun=false", "?locale=dryRun%3Dtrue"] {
        widget.put(&format!("{}{query}", post.route), body.clone()).fails("ERR_FORBIDDEN");
    }
    widget.post("/v1/tokens", json!({"can": ["drafts"], "expiresIn": 60})).fails("ERR_FORBIDDEN");
    assert_eq!(server.site.stored(), before);
    named(&server, "old", "--role preview")
        .put(&format!("{}?dryRun=true", post.route), body)
        .fails("ERR_FORBIDDEN");
}

#[test]
fn a_write_needs_each_right_that_its_effects_need() {
    let server = serve();
    let (post, author) = (server.publish("posts", "story"), with(&server, &["write", "import", "delete"]));
    author.put(&post.route, json!({"data": {"title": "A draft"}})).ok();
    server.create("posts", json!({"path": "chosen", "data": {"title": "Derived"}, "status": "published"}));
    let before = server.site.stored();
    let stated = |status| json!({"documents": [{"collection": "posts", "key": "1", "locales": {"en": {"status": status}}}]});
    for refused in [
        author.put(&post.route, json!({"data": {}, "status": "published"})),
        author.put(&post.route, json!({"data": {}, "path": "moved"})),
        author.delete(&post.route),
        author.post("/v1/sync", stated("published")),
        author.post("/v1/collections/posts/repath", json!({"all": true})),
        author.send("POST", "/v1/import?collection=posts&status=published&skipBadRows=true", "title\nNew\n"),
        author.send("POST", "/v1/import?collection=posts", "title,aliases\nNew,/elsewhere/old\n"),
    ] {
        refused.fails("ERR_FORBIDDEN");
    }
    assert_eq!(server.site.stored(), before);
    author.post("/v1/sync", stated("draft")).ok();
}

#[test]
fn a_token_sees_the_drafts_and_changes_of_its_own_collections() {
    let server = serve();
    let posts = named(&server, "posts", "--can drafts,changes --collection posts");
    let [own, other] = ["posts", "news"].map(|collection| server.draft(collection, "secret"));
    server.publish("notes", "open");
    server.redirect("/a", "/b");
    let urls = json!({"urls": [own["url"], other["url"], "/notes/open"], "status": "any"});
    assert_eq!(
        each(&posts.post("/v1/resolve", urls).ok()["items"], "kind"),
        ["document", "not_found", "document"]
    );
    assert_eq!(posts.get("/v1/resolve?url=/news/secret&status=any").ok()["status"], 404);
    posts.documents("posts", "status=any&topic.path=secret").fails("ERR_FORBIDDEN");
    assert_eq!(each(&posts.get("/v1/collections").ok()["items"], "name"), ["posts"]);

    let seen = |client: &Client| {
        Vec::from_iter(client.changes(&mut String::new(), 1).iter().map(|one| one["to"].clone()))
    };
    assert_eq!(seen(&posts), ["secret"]);
    assert_eq!(seen(&with(&server, &["changes"])), ["open", "/b"]);
    let blind = with(&server, &["write"]);
    let title = |collection, path| {
        blind.try_create(collection, json!({"path": path, "data": {}})).json["details"]["holderTitle"].clone()
    };
    server.publish("posts", "known").retitle("en", "Unfinished", "draft");
    assert_eq!([title("posts", "secret"), title("posts", "known")], [Value::Null, json!("known")]);
    assert_eq!(blind.put(&format!("{}/path", own.route), json!({"path": "x"})).ok()["data"], json!({}));
}

#[test]
fn a_short_lived_token_has_no_more_than_its_issuer_and_ends_with_it() {
    let server = serve();
    let backend = named(&server, "backend", "--can drafts,write --collection posts --expires 1h");
    let ask = |can, collections: Value| {
        backend.post("/v1/tokens", json!({"can": [can], "collections": collections, "expiresIn": 86400}))
    };
    ask("publish", Value::Null).fails("ERR_FORBIDDEN");
    ask("write", json!(["news"])).fails("ERR_FORBIDDEN");
    backend.post("/v1/tokens", json!({"can": ["write"], "expiresIn": 86401})).invalid("expiresIn");
    let token = |client: &Client| client.get("/v1/collections").ok()["token"].clone();
    assert_eq!(ask("write", Value::Null).expect(201)["expiresAt"], token(&backend)["expiresAt"]);

    let brief = issued(&backend, json!({"can": ["drafts"], "expiresIn": 1}));
    let browser = issued(&backend, json!({"can": ["drafts"], "expiresIn": 600, "name": "desk 4"}));
    wait_until("the brief token ends", || brief.get("/v1/collections").status == 401);
    assert_eq!(
        (&token(&browser)["name"], &token(&browser)["collections"]),
        (&json!("desk 4"), &json!(["posts"]))
    );

    server
        .site
        .configure(&CONFIG.replace("[collections.posts]", "[collections.stories]\nrenamed_from = 'posts'"));
    server.site.run(&["apply"]).exits(0);
    wait_until("the token follows its collection", || {
        backend.documents("stories", "status=any").status == 200
    });
    server.site.run(&["token", "revoke", "backend"]).exits(0);
    wait_until("the browser's token ends", || browser.get("/v1/collections").status == 401);
}

#[test]
fn a_token_without_drafts_learns_of_no_withheld_text_waiting_path_or_id() {
    let server = serve();
    let locale = |title, status| json!({"data": {"title": title}, "status": status});
    let documents = json!([
        {"collection": "news", "key": "1", "locales": {"en": locale("Open", "published"), "de": locale("Geheim", "draft")}},
        {"collection": "news", "key": "2", "locales": {"en": locale("Draft", "draft")}},
    ]);
    server.post("/v1/sync", json!({"documents": documents})).ok();
    let (route, publisher) = ("/v1/collections/news/documents", with(&server, &["publish"]));
    let answer =
        publisher.put(&format!("{route}/key:1/status"), json!({"locale": "de", "status": "draft"})).ok();
    assert_eq!((&answer["data"], &answer["pendingPaths"]), (&json!({}), &Value::Null));

    let stranger = with(&server, &["metrics"]);
    let refusal =
        |key| text(&stranger.get(&format!("{route}/key:{key}")).expect(404)["detail"]).replace(key, "");
    assert_eq!(refusal("2"), refusal("3"));
}

#[test]
fn an_undelete_to_a_path_is_a_move() {
    let server = serve();
    let (post, remover) = (server.draft("posts", "story"), with(&server, &["delete"]));
    let undelete = |body| remover.post(&format!("{}/undelete", post.route), body);
    undelete(json!({"path": "other"})).fails("ERR_FORBIDDEN");
    post.delete();
    undelete(json!({"path": "other"})).fails("ERR_FORBIDDEN");
    assert_eq!(undelete(json!({})).ok()["path"], "story");
}

#[test]
fn a_filter_through_a_relation_in_a_group_needs_the_related_collection() {
    let topic = "{ name = 'topic', type = 'relation', collection = 'news' }";
    let config = format!(
        "{CONFIG}\n[collections.songs]\nfields = [{{ name = 'meta', type = 'group', fields = [{topic}] }}]"
    );
    let server = Site::new(&config).serve();
    let songs = named(&server, "songs", "--can drafts --collection songs");
    songs.documents("songs", "status=any&meta.topic.path_starts_with=s").fails("ERR_FORBIDDEN");
    songs.documents("songs", "meta.topic.path_starts_with=s").ok();
}
