//! The library: a program's own slugifier, path generator and suffix maker.

use std::sync::{Arc, Barrier};
use std::thread;

use docpath::{Builder, Config, PathRequest, SlugContext};
use serde_json::json;
use tokio::net::TcpListener;
use tokio::runtime::{self, Runtime};

use crate::support::{CONFIG, Client, Database, EDITOR_TOKEN};

#[path = "../../crates/docpath/examples/seed.rs"]
#[expect(dead_code, reason = "the test takes the place of its main")]
mod seed;

#[test]
fn the_seed_example_works_in_process_and_sees_what_a_server_changes() {
    let site = crate::support::Site::new(seed::CONFIG);
    let (server, runtime) = (site.serve(), Runtime::new().unwrap());
    let builder = Builder::new(Config::parse(seed::CONFIG).unwrap()).database_url(site.database_url());
    let handle = runtime.block_on(builder.open()).unwrap();
    let expected = [
        "created /posts/hello-world",
        "created /posts/hello-world-2",
        "/posts/hello-world is a 301 to /posts/welcome",
        "found version 2",
    ];
    assert_eq!(runtime.block_on(seed::seed(&handle)).unwrap(), expected);

    server.add_redirect(json!({"from": "/old/:name", "match": "pattern", "status": 410}));
    let verdict = runtime.block_on(handle.resolve("/old/page?utm_source=mail")).unwrap();
    assert!(matches!(verdict, docpath::Verdict::Gone { status: 410, .. }), "{verdict:?}");
    let missing = runtime.block_on(handle.update("posts", "key:9", docpath::Save::new(json!({}))));
    assert_eq!(missing.unwrap_err().kind(), docpath::ErrorKind::NotFound);
    runtime.block_on(handle.close());
}

fn builder(database: &Database) -> Builder {
    Builder::new(Config::parse(CONFIG).unwrap()).database_url(&database.url).token(EDITOR_TOKEN)
}

fn with_server(builder: Builder, test: impl FnOnce(Client)) {
    let runtime = runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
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
    let everywhere = |request: &PathRequest<'_>| Some(format!("in-{}", request.collection));
    with_server(builder(&database).path_generator(everywhere), |client| {
        assert_eq!(client.titled("notes", "Unused")["path"], "in-notes");
    });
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
fn a_write_that_occupies_every_worker_holds_up_no_page_view() {
    let database = Database::create("");
    let gate = Arc::new(Barrier::new(2));
    let in_the_hook = gate.clone();
    let builder = builder(&database).slugifier_for("news", move |text: &str, _: &SlugContext<'_>| {
        in_the_hook.wait();
        in_the_hook.wait();
        text.to_owned()
    });
    with_server(builder, |client| {
        client.publish("posts", "page");
        let visitor = Client::new(&client.base_url);
        thread::scope(|scope| {
            scope.spawn(|| client.titled("news", "slow"));
            gate.wait();
            let answer = visitor.try_send("GET", "/v1/resolve?url=/posts/page", b"");
            gate.wait();
            assert_eq!(answer.unwrap().ok()["kind"], "document");
        });
    });
}

#[test]
fn a_hook_for_an_unknown_collection_is_refused() {
    let database = Database::create("");
    let builder = builder(&database).suffix_maker_for("typo", |_: &str, number: u32| number.to_string());
    let refusal = Runtime::new().unwrap().block_on(builder.start()).err().unwrap();
    assert!(refusal.to_string().contains("typo"), "{refusal}");
}
