//! Too many callers, slow callers, and a stop in the middle of requests.

use std::io::Write;
use std::net::TcpStream;
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::Signal;
use serde_json::json;

use super::rig::{Wire, lookup, relayed, unavailable};
use crate::support::{IMPORTS, Reply, Server, concurrently, serve, wait_until};

const CREATE: &str = "/v1/collections/posts/documents";
const IN_FLIGHT: usize = 1024;
const CONNECTIONS: usize = 8192;

/// A server that starts later inherits the limit.
fn allow_many_sockets() {
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
    setrlimit(Resource::RLIMIT_NOFILE, soft.max(16_384).min(hard), hard).unwrap();
}

#[track_caller]
fn assert_shed(answer: &str, cause: &str) {
    let is_shed = answer.starts_with("HTTP/1.1 503") && answer.contains("\r\nretry-after: ");
    assert!(is_shed && answer.contains(cause), "{answer}");
}

fn create(server: &Server) -> Reply {
    server.try_create("posts", json!({"data": {}}))
}

#[test]
fn requests_past_the_limit_are_shed_while_pages_are_served() {
    allow_many_sockets();
    let server = serve();
    server.publish("posts", "page");
    let unfinished: Vec<_> = (0..IN_FLIGHT).map(|_| Wire::to(&server).begin("POST", CREATE, 100)).collect();
    unavailable(|| create(&server));
    server.anonymous.get("/healthz").ok();
    assert_eq!(lookup(&server, "/posts/page").ok()["kind"], "document");
    drop(unfinished);
    wait_until("writes work again", || create(&server).status == 201);
}

#[test]
fn lookups_that_pile_up_behind_the_database_are_shed() {
    allow_many_sockets();
    let (server, relay) = relayed(&[]);
    let idle: Vec<_> = (0..IN_FLIGHT + 200).map(|_| Wire::to(&server)).collect();
    relay.stall();
    let waiting: Vec<_> = idle.into_iter().map(|wire| wire.get("/v1/resolve?url=/page")).collect();
    let answers: Vec<_> = waiting.into_iter().map(Wire::answer).collect();
    answers.iter().for_each(|answer| assert_shed(answer, "ERR_UNAVAILABLE"));
    assert!(answers.iter().any(|answer| answer.contains("too many lookups")));
    relay.restore();
    wait_until("lookups work again", || lookup(&server, "/page").status == 200);
}

#[test]
fn connections_past_the_limit_are_shed() {
    allow_many_sockets();
    let server = serve();
    let idle: Vec<_> = (0..CONNECTIONS).map(|_| Wire::to(&server)).collect();
    assert_shed(&Wire::to(&server).get("/v1/resolve?url=/").answer(), "too many connections");
    assert!(Wire::to(&server).get("/healthz").answer().starts_with("HTTP/1.1 200"));
    drop(idle);
    wait_until("connections are served again", || lookup(&server, "/").status == 200);
}

#[test]
fn bodies_and_imports_past_their_limits_are_shed() {
    const BODY: usize = 2 << 20;
    let server = serve();
    let all_but_a_byte = vec![b' '; BODY - 1];
    let mut unfinished: Vec<_> = (0..33).map(|_| Wire::to(&server).begin("POST", CREATE, BODY)).collect();
    // The server may close the one that it sheds before all is written.
    unfinished.iter_mut().for_each(|wire| drop(wire.0.write_all(&all_but_a_byte)));
    let has_answer = |wire: &Wire| {
        wire.0.set_nonblocking(true).unwrap();
        let answered = wire.0.peek(&mut [0]).is_ok();
        wire.0.set_nonblocking(false).unwrap();
        answered
    };
    wait_until("a body is refused", || unfinished.iter().any(has_answer));
    assert_shed(&unfinished.into_iter().find(has_answer).unwrap().answer(), "too many request bodies");

    let import = || server.post("/v1/import?collection=posts", json!({"data": {}}));
    let uploads: Vec<_> = (0..IMPORTS).map(|_| Wire::to(&server).begin("POST", "/v1/import", 100)).collect();
    unavailable(import);
    drop(uploads);
    wait_until("imports work again", || import().status == 200);
}

/// The clients wait side by side, as each takes the server's whole patience of 30 seconds.
#[test]
fn slow_and_idle_clients_time_out() {
    let server = serve();
    let big = json!({"path": "big", "status": "published", "data": {"body": "x".repeat(1 << 20)}});
    server.create("posts", big);
    let head = "GET /healthz HTTP/1.1\r\nhost: test\r\n";
    let is_cut_off = |mut wire: Wire, drip: &str| {
        wait_until("the server hangs up", || {
            thread::sleep(Duration::from_millis(200));
            wire.0.write_all(drip.as_bytes()).is_err()
        });
    };
    let is_told = |wire: Wire| {
        let answer = wire.answer();
        assert!(answer.starts_with("HTTP/1.1 400") && answer.contains("within 30 seconds"), "{answer}");
    };
    let unread = "GET /v1/resolve?url=/posts/big HTTP/1.1\r\nhost: test\r\n\r\n";
    let clients: &[&(dyn Fn(Wire) + Sync)] = &[
        &|silent| assert_eq!(silent.answer(), ""),
        &|idle| assert!(idle.send(head).send("\r\n").answer().starts_with("HTTP/1.1 200")),
        &|dripping_head| is_cut_off(dripping_head.send(head).send("x-slow: "), "x"),
        &|dripping_body| is_cut_off(dripping_body.begin("POST", CREATE, 10_000), " "),
        &|paused_body| is_told(paused_body.begin("POST", CREATE, 100).send("{")),
        &|paused_upload| is_told(paused_upload.begin("POST", "/v1/import", 100).send("title\n")),
        &|never_reading| is_cut_off(never_reading.send(unread.repeat(64)), unread),
    ];
    concurrently(clients.len(), |index| {
        let start = Instant::now();
        clients[index](Wire::to(&server));
        assert!((29..60).contains(&start.elapsed().as_secs()), "client {index} had {:?}", start.elapsed());
    });
}

#[test]
fn sigterm_finishes_the_requests_in_flight_and_takes_no_more() {
    let (server, relay) = relayed(&[]);
    let body = |title| json!({"data": {"title": title}}).to_string();
    let begin = |title| Wire::to(&server).begin("POST", CREATE, body(title).len());
    let idle = Wire::to(&server);
    let uploading = begin("uploading");
    let committing = relay.hold_answer_to("committing", || begin("committing").send(body("committing")));

    server.process.signal(Signal::SIGTERM);
    assert_eq!(idle.answer(), "");
    assert!(TcpStream::connect(server.base_url.trim_start_matches("http://")).is_err());
    relay.restore();
    for answer in [committing.answer(), uploading.send(body("uploading")).answer()] {
        assert!(answer.starts_with("HTTP/1.1 201"), "{answer}");
    }
    let site = server.site.clone();
    server.stop();
    assert_eq!(site.sql("select path from byline_document_paths order by 1"), "committing\nuploading");
}
