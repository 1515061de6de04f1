//! Whatever is asked, and however little of it is read, a server stays within its cache and 300 MB.

use std::fs;
use std::io::Read;

use serde_json::json;

use crate::faults::rig::Wire;
use crate::support::{CONFIG, Server, Site, concurrently, list, wait_until};

const MAX_MEGABYTES: u64 = 300;

#[track_caller]
fn assert_bounded(server: &Server) {
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.pid())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let megabytes = peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() >> 10;
    println!("the server has had {megabytes} MB");
    assert!(megabytes <= MAX_MEGABYTES, "the server has had {megabytes} MB");
}

/// Asks on many connections at once, and reads only the status of each answer.
fn leave_unread(server: &Server, count: usize, target: &str) -> (Vec<Wire>, Vec<String>) {
    let wires: Vec<_> = (0..count).map(|_| Wire::to(server).get(target)).collect();
    let status = |mut wire: Wire| {
        let mut start = [0; "HTTP/1.1 200".len()];
        wire.0.read_exact(&mut start).unwrap();
        (wire, String::from_utf8_lossy(&start[9..]).into_owned())
    };
    wires.into_iter().map(status).unzip()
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
    let statuses = concurrently(8, |_| resolve(300).status);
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
fn unread_lists_leave_room_for_page_views_and_writes() {
    let (site, body) = (Site::new(CONFIG), "x".repeat(20_000));
    import(
        &site,
        "posts.csv",
        (0..1000).fold("title,body\n".to_owned(), |file, n| file + &format!("{n},{body}\n")),
    );
    let (server, target) =
        (site.serve_with(&["--pool-size", "16"]), "/v1/collections/posts/documents?limit=1000");

    let (mut unread, statuses) = leave_unread(&server, 64, target);
    assert!(statuses.iter().all(|status| status == "200" || status == "503"), "{statuses:?}");
    wait_until("the budget is used up", || {
        let (wires, statuses) = leave_unread(&server, 1, target);
        unread.extend(wires);
        statuses == ["503"]
    });
    assert_eq!(server.anonymous.resolve("/posts/7")["document"]["data"]["body"], *body);
    assert_eq!(
        server.create("posts", json!({"data": {"title": "new", "body": body}}))["data"]["body"],
        *body
    );
    assert_bounded(&server);

    drop(unread);
    wait_until("the budget is free", || leave_unread(&server, 1, target).1 == ["200"]);
}

#[test]
fn unread_views_of_a_large_page() {
    let server = Site::new(CONFIG).serve_with(&["--cache-mb", "0"]);
    let data = json!({"title": "Large", "body": "x".repeat(2_000_000)});
    server.create("posts", json!({"path": "large", "status": "published", "data": data}));
    let (_unread, statuses) = leave_unread(&server, 200, "/v1/resolve?url=/posts/large");
    assert!(statuses.iter().any(|status| status == "200"), "{statuses:?}");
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
    let (_unread, statuses) =
        leave_unread(&server, 32, "/sitemap.xml?to=00000000-0000-4000-8000-000000000299");
    assert!(statuses.iter().all(|status| status == "200"), "{statuses:?}");
    assert_bounded(&server);
}
