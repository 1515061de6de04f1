//! What holds for every route: problems, limits, CORS and the OpenAPI document.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{CONFIG, PATIENCE, Site, serve};

const DOCUMENTS: &str = "/v1/collections/posts/documents";

#[test]
fn the_openapi_document_is_the_one_in_the_docs() {
    let file = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/openapi.json")).unwrap();
    let served = serve().anonymous.get("/openapi.json").ok();
    assert!(
        served == serde_json::from_str::<Value>(&file).unwrap(),
        "docs/openapi.json differs from /openapi.json"
    );
}

#[test]
fn the_pages_and_probes_are_open() {
    let server = serve();
    for route in ["/healthz", "/readyz", "/docs/", "/admin/", "/admin/docpath-field.js"] {
        let reply = server.anonymous.get(route);
        assert!(reply.status == 200 && !reply.text.is_empty(), "{reply:?}");
    }
    for route in ["/docs", "/admin"] {
        assert!(server.anonymous.get(route).status < 400);
    }
}

#[test]
fn unknown_routes_and_malformed_requests_are_problems() {
    let server = serve();
    for route in ["/nothing", "/v1", "/v1/collections/posts/nothing", "/admin/nothing.js"] {
        server.get(route).fails("ERR_NOT_FOUND");
    }
    let deep = format!(r#"{{"data":{{"extra":{}"#, "[".repeat(100_000));
    for body in [
        &b""[..],
        b"{",
        b"[]",
        b"null",
        b"\xff\xfe",
        br#"{"data":{}} x"#,
        br#"{"data":{"title":"\ud800"}}"#,
        deep.as_bytes(),
    ] {
        server.send("POST", DOCUMENTS, body).fails("ERR_VALIDATION");
    }
    server.get("/v1/resolve").invalid("url");
    for (method, route) in [
        ("DELETE", "/v1/resolve"),
        ("GET", "/v1/collections/posts/documents/not-an-id"),
        ("GET", "/v1/collections/posts/by-path/%FF"),
        ("GET", "/v1/collections/posts/by-path/%00"),
        ("GET", "/v1/collections/%00/documents"),
        ("GET", "/v1/changes?after=%00"),
        ("GET", "/v1/changes?limit=99999999999999999999"),
        ("DELETE", "/v1/redirects/x"),
    ] {
        let reply = server.send(method, route, "");
        assert!((400..500).contains(&reply.status) && reply.json["code"].is_string(), "{reply:?}");
        assert_eq!(reply.header("content-type"), "application/problem+json");
    }
}

#[test]
fn input_is_taken_up_to_each_limit_and_refused_past_it() {
    let server = serve();
    let of_bytes = |size: usize| format!(r#"{{"data":{{"body":"{}"}}}}"#, "x".repeat(size - 20));
    let post = server.doc(server.send("POST", DOCUMENTS, of_bytes(2 << 20)).expect(201));
    let refusal = server.send("POST", DOCUMENTS, of_bytes((2 << 20) + 1)).fails("ERR_TOO_LARGE");
    assert!(refusal.to_string().contains("2 MiB"), "{refusal}");
    server
        .patch(&post.route, json!([{"op": "copy", "from": "/body", "path": "/title"}]))
        .fails("ERR_TOO_LARGE");

    let small = server.create("posts", json!({"data": {"extra": ["doubled by each copy"]}}));
    let doubling = vec![json!({"op": "copy", "from": "/extra", "path": "/extra/-"}); 60];
    server.patch(&small.route, doubling.into()).fails("ERR_TOO_LARGE");

    let nested = |depth| (0..depth).fold(json!(1), |inner, _| json!([inner]));
    server.create("posts", json!({"data": {"extra": nested(60)}}));
    let too_deep = server.try_create("posts", json!({"data": {"extra": nested(70)}}));
    assert!(matches!(too_deep.status, 400 | 413) && too_deep.text.contains("64"), "{too_deep:?}");

    let batch = |size| server.anonymous.post("/v1/resolve", json!({"urls": vec!["/x"; size]}));
    batch(1000).ok();
    assert!(batch(1001).fails("ERR_TOO_LARGE").to_string().contains("1000"));
    server.documents("posts", "limit=1001").invalid("limit");
    server.resolves(&[(&"/x".repeat(4000), "404"), (&"/x".repeat(5000), "404")]);
}

#[test]
fn hostile_titles_give_a_valid_path() {
    let server = serve();
    for title in ["<".repeat(400_000), format!("a{}", "\u{301}".repeat(100_000)), "word ".repeat(100_000)] {
        let post = server.titled("posts", &title);
        server.by_path("posts", post["path"].as_str().unwrap(), "status=any").ok();
    }
}

#[test]
fn only_configured_origins_may_call_from_a_page() {
    let server = Site::new(CONFIG).serve_with(&["--cors-origin", "https://cms.example"]);
    for (origin, allowed) in [("https://cms.example", "https://cms.example"), ("https://other.example", "")] {
        let page = server.anonymous.with_header("origin", origin);
        let preflight =
            page.with_header("access-control-request-method", "POST").send("OPTIONS", DOCUMENTS, "");
        for reply in [preflight, page.get(DOCUMENTS), page.post(DOCUMENTS, json!({}))] {
            assert_eq!(reply.header("access-control-allow-origin"), allowed, "{reply:?}");
        }
    }
}

#[test]
fn every_answer_has_its_own_request_id() {
    let server = serve();
    let [first, second] =
        [DOCUMENTS, "/nothing"].map(|route| server.get(route).header("x-request-id").to_owned());
    assert!(!first.is_empty() && !second.is_empty() && first != second, "{first:?} {second:?}");
}

#[test]
fn a_body_that_is_not_needed_does_not_silently_end_the_connection() {
    let server = serve();
    let mut stream = TcpStream::connect(server.base_url.trim_start_matches("http://")).unwrap();
    write!(stream, "POST {DOCUMENTS} HTTP/1.1\r\nhost: site\r\ncontent-length: 2\r\n\r\n").unwrap();
    // The server may refuse at once or wait for the body, so this waits only briefly for an answer.
    stream.set_read_timeout(Some(Duration::from_millis(300))).unwrap();
    let _ = stream.peek(&mut [0]);
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut answers = Vec::new();
    // Both fail if the server has closed the connection, which the answers then show.
    let _ = stream.write_all(b"{}GET /healthz HTTP/1.1\r\nhost: site\r\nconnection: close\r\n\r\n");
    let _ = stream.read_to_end(&mut answers);
    let answers = String::from_utf8(answers).unwrap();
    assert!(answers.starts_with("HTTP/1.1 401"), "{answers}");
    assert!(answers.contains("HTTP/1.1 200") || answers.contains("connection: close"), "{answers}");
}

#[test]
fn a_public_answer_is_cacheable_until_it_changes_and_a_private_one_never() {
    let server = serve();
    let post = server.publish("posts", "story");
    let routes =
        ["/v1/resolve?url=/posts/story", "/v1/collections/posts/by-path/story", &post.route, DOCUMENTS];
    for (round, route) in routes.into_iter().enumerate() {
        let first = server.anonymous.get(route);
        assert!(first.header("cache-control").starts_with("public"), "{first:?}");
        assert!(server.get(route).header("cache-control").contains("no-store"), "{route}");
        let revalidating = server.anonymous.with_header("if-none-match", first.header("etag"));
        revalidating.get(route).expect(304);
        post.retitle("en", &format!("Edit {round}"), "published");
        assert!(revalidating.get(route).text.contains(&format!("Edit {round}")), "{route}");
    }
}
