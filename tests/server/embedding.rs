//! The library: a program's own slugifier, path generator and suffix maker.

use docpath::{Builder, Config, PathRequest, SlugContext};
use serde_json::json;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;

use crate::support::{CONFIG, Client, Database, EDITOR_TOKEN};

fn builder(database: &Database) -> Builder {
    Builder::new(Config::parse(CONFIG).unwrap()).database_url(&database.url).token(EDITOR_TOKEN)
}

fn with_server(builder: Builder, test: impl FnOnce(Client)) {
    let runtime = Runtime::new().unwrap();
    let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let client = Client::new(&format!("http://{}", listener.local_addr().unwrap())).with_token(EDITOR_TOKEN);
    let server = runtime.block_on(builder.start()).unwrap();
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let serving = runtime.spawn(server.serve(listener, async { drop(stopped.await) }));
    test(client);
    drop(stop);
    runtime.block_on(serving).unwrap().unwrap();
}

#[test]
fn a_collections_slugifier_comes_before_the_sites() {
    let database = Database::create("");
    let builder = builder(&database)
        .slugifier(|text: &str, _: &SlugContext<'_>| text.to_uppercase())
        .slugifier_for("news", |text: &str, context: &SlugContext<'_>| format!("{text}.{}", context.locale))
        .suffix_maker(|_: &str, number: u32| format!("v{number}"));
    with_server(builder, |client| {
        assert_eq!([(); 3].map(|()| client.titled("notes", "a")["path"].clone()), ["A", "A-v2", "A-v3"]);
        assert_eq!(client.titled("news", "a").retitle("de", "b", "draft")["path"], "b.de");
        assert_eq!(client.post("/v1/slug/suggest", json!({"input": "a"})).ok()["slug"], "A");
        client.send("POST", "/v1/import?collection=posts", "title\nimported\n").ok();
        assert_eq!(client.paths("posts", "status=any"), ["IMPORTED"]);
        client.try_create("posts", json!({"data": {"title": ".."}})).invalid("path");
    });
}

#[test]
fn a_path_generator_is_given_the_new_data_and_the_existing_document() {
    let database = Database::create("");
    let builder = builder(&database).path_generator_for("posts", |request: &PathRequest<'_>| {
        let version = request.existing.map_or(0, |document| document.version);
        Some(format!("{version}/{}", request.slugify(request.data.get("body")?.as_str()?)))
    });
    with_server(builder, |client| {
        let post = client.create("posts", json!({"data": {"title": "Unused", "body": "The Body"}}));
        assert_eq!(post["path"], "0/the-body");
        assert_eq!(post.put_path(json!({"regenerate": true})).ok()["path"], "1/the-body");
        assert_eq!(client.titled("news", "Built in")["path"], "built-in");
    });
}

#[test]
fn a_hook_for_an_unknown_collection_is_refused() {
    let database = Database::create("");
    let builder = builder(&database).suffix_maker_for("typo", |_: &str, number: u32| number.to_string());
    let refusal = Runtime::new().unwrap().block_on(builder.start()).err().unwrap();
    assert!(refusal.to_string().contains("typo"), "{refusal}");
}
