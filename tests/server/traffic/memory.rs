//! Whatever is asked, and however little of it is read, a server stays within its cache and 300 MB.

use std::fs;
use std::io::Read;

use serde_json::json;

use crate::faults::rig::Wire;
use crate::support::{CONFIG, Server, Site, concurrently, list, wait_until};

const MAX_MEGABYTES: u64 = 300;
const OK: &str = "HTTP/1.1 200";

#[track_caller]
pub fn assert_bounded(server: &Server) {
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.pid())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let megabytes = peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() >> 10;
    println!("the server has had {megabytes} MB");
    assert!(megabytes <= MAX_MEGABYTES, "the server has had {megabytes} MB");
}

/// What arrives first: the head of an answer, and all of a refusal.
fn read_start(wire: &mut Wire) -> String {
    let mut start = [0; 1024];
    let length = wire.0.read(&mut start).unwrap();
    String::from_utf8_lossy(&start[..length]).into_owned()
}

/// Asks on `count` connections at once, and again where it is told to, until all have an answer to leave unread.
fn leave_unread(server: &Server, count: usize, ask: impl Fn(Wire) -> Wire) -> Vec<Wire> {
    let mut unread = Vec::new();
    wait_until("all are being answered", || {
        for mut wire in Vec::from_iter((unread.len()..count).map(|_| ask(Wire::to(server)))) {
            match read_start(&mut wire) {
                start if start.starts_with(OK) => unread.push(wire),
                start => assert!(start.starts_with("HTTP/1.1 503"), "{start}"),
            }
        }
        unread.len() == count
    });
    unread
}

fn import(site: &Site, file: &str, text: String) {
    site.write(file, text);
    site.run(&["import", file, "--collection", "posts", "--status", "published"]).exits(0);
}

#[test]
fn a_batch_that_names_a_large_document_many_times() {
    let server = Site::new(CONFIG).serve();
    let blocks = vec![json!({"type": "p", "text": "hello"}); 8000];
    let body = json!({"path": "large", "status": "published", "data": {"title": "Large", "extra": blocks}});
    let large = server.create("posts", body);
    let resolve = |times| server.anonymous.post("/v1/resolve", json!({"urls": vec!["/posts/large"; times]}));

    // On a busy machine the database's deadline may come first.
    wait_until("the batch is refused for its size", || resolve(300).text.contains("ask for fewer"));
    let statuses = concurrently(4, |_| resolve(300).status);
    assert!(statuses.iter().all(|status| [413, 503].contains(status)), "{statuses:?}");
    assert_eq!(list(&resolve(3).ok()["items"]).len(), 3);
    let refs = vec![json!({"collection": "posts", "id": large.id}); 1000];
    assert_eq!(
        server.anonymous.post("/v1/links", json!({"refs": refs})).ok()["items"][999]["title"],
        "Large"
    );
    assert_bounded(&server);
}

#[test]
fn unread_lists_of_large_documents() {
    let (site, body) = (Site::new(CONFIG), "x".repeat(20_000));
    import(
        &site,
        "posts.csv",
        (0..1000).fold("title,body\n".to_owned(), |file, n| file + &format!("{n},{body}\n")),
    );
    let server = site.serve_with(&["--pool-size", "16"]);
    let _unread = leave_unread(&server, 64, |wire| wire.get("/v1/collections/posts/documents?limit=1000"));
    assert_bounded(&server);
}

#[test]
fn unread_batches_use_up_the_budget_but_leave_room_for_page_views_and_writes() {
    let (server, body) = (Site::new(CONFIG).serve(), "x".repeat(1_000_000));
    let large = |path| json!({"path": path, "status": "published", "data": {"title": "Large", "body": body}});
    server.create("posts", large("large"));
    let urls = json!({"urls": vec!["/posts/large"; 12]}).to_string();
    let request =
        format!("POST /v1/resolve HTTP/1.1\r\nhost: test\r\ncontent-length: {}\r\n\r\n{urls}", urls.len());
    let ask = || {
        let mut wire = Wire::to(&server).send(&request);
        let start = read_start(&mut wire);
        (wire, start)
    };

    let mut unread = Vec::new();
    wait_until("the budget is used up", || unread.push_mut(ask()).1.contains("too many large answers"));
    assert!(server.anonymous.resolve("/posts/large")["document"]["data"]["body"] == *body);
    assert!(server.create("posts", large("another"))["data"]["body"] == *body);
    assert_bounded(&server);
    drop(unread);
    wait_until("the budget is free", || ask().1.starts_with(OK));
}

#[test]
fn unread_views_of_a_large_page() {
    let server = Site::new(CONFIG).serve_with(&["--cache-mb", "0"]);
    let data = json!({"title": "Large", "body": "x".repeat(2_000_000)});
    server.create("posts", json!({"path": "large", "status": "published", "data": data}));
    let _unread = leave_unread(&server, 64, |wire| wire.get("/v1/resolve?url=/posts/large"));
    assert_bounded(&server);
}

#[test]
fn unread_sitemaps_with_forty_locales() {
    let locales: Vec<_> =
        ('a'..='t').flat_map(|letter| [format!("a{letter}"), format!("b{letter}")]).collect();
    let site = Site::new(&format!(
        "[locales]\ndefault = 'aa'\navailable = {locales:?}
        [collections.posts]\nuse_as_path = 'title'\nfields = [{{ name = 'title', type = 'text', localized = true }}]"
    ));
    let rows = (0..300).flat_map(|n| {
        locales.iter().map(move |locale| format!("00000000-0000-4000-8000-{n:012},{locale},{n}\n"))
    });
    import(&site, "posts.csv", "id,locale,title\n".to_owned() + &rows.collect::<String>());
    let server = site.serve();
    let _unread =
        leave_unread(&server, 32, |wire| wire.get("/sitemap.xml?to=00000000-0000-4000-8000-000000000299"));
    assert_bounded(&server);
}
