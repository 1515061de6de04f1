//! Who may call what, and the tokens that say who is calling.

use serde_json::json;

use crate::support::{CONFIG, Client, EDITOR_TOKEN, Server, Site, serve, text, wait_until};

/// Every operation that is on neither list needs an editor, so a new one cannot be left open.
const OPEN: [&str; 16] = [
    "POST /v1/links",
    "GET /v1/urls",
    "GET /v1/gate",
    "GET /v1/gate/missing",
    "GET /v1/collections/{collection}/by-path/{path}",
    "GET /v1/collections/{collection}/documents",
    "GET /v1/collections/{collection}/documents/{id}",
    "GET /v1/resolve",
    "POST /v1/resolve",
    "POST /v1/slug/suggest",
    "GET /sitemap.xml",
    "GET /healthz",
    "GET /readyz",
    "GET /openapi.json",
    "GET /docs",
    "GET /admin",
];
const FOR_PREVIEW: [&str; 2] = ["GET /metrics", "GET /v1/collections/{collection}/documents/{id}/versions"];

fn new_token(server: &Server, name: &str, role: &str) -> String {
    let stdout = server.site.run(&["token", "create", name, "--role", role]).exits(0).stdout;
    assert_eq!(stdout.split_whitespace().count(), 1, "{stdout}");
    stdout.trim().to_owned()
}

#[test]
fn every_documented_operation_asks_for_the_right_token() {
    let server = serve();
    let (preview, editor) = (new_token(&server, "reader", "preview"), new_token(&server, "writer", "editor"));
    let post = server.publish("posts", "story");
    let specification = server.anonymous.get("/openapi.json").ok();
    let mut walked = Vec::new();
    for (template, operations) in specification["paths"].as_object().unwrap() {
        let route = template
            .replace("{collection}", "posts")
            .replace("{id}", &post.id)
            .replace("{path}", "story")
            .replace("{locale}", "de");
        for (method, operation) in operations.as_object().unwrap() {
            let name = format!("{} {template}", method.to_uppercase());
            let (role, expected) = match (OPEN.contains(&&*name), FOR_PREVIEW.contains(&&*name)) {
                (true, _) => ("anonymous", [None, None, None]),
                (_, true) => ("preview", [Some(401), None, None]),
                _ => ("editor", [Some(401), Some(403), None]),
            };
            let refusal = |client: &Client| {
                let reply =
                    client.send(&method.to_uppercase(), &route, if method == "get" { "" } else { "{}" });
                assert!(reply.status < 500 && reply.status != 405, "{reply:?}");
                Some(reply.status).filter(|status| [401, 403].contains(status))
            };
            let callers = [&server.anonymous, &server.with_token(&preview), &server.with_token(&editor)];
            assert_eq!(callers.map(refusal), expected, "{name}");
            assert_eq!(text(&operation["x-role"]), role, "{name}");
            walked.push(name);
        }
    }
    assert!(walked.len() > OPEN.len() + FOR_PREVIEW.len() + 15, "{walked:?}");
}

#[test]
fn a_preview_token_reads_drafts_until_it_is_revoked() {
    let server = serve();
    let token = new_token(&server, "reader", "preview");
    let (reader, draft) = (server.with_token(&token), server.draft("posts", "secret"));
    reader.by_path("posts", "secret", "status=any").ok();
    reader.put(&draft.route, json!({"data": {}})).fails("ERR_FORBIDDEN");
    let listed = server.site.run(&["token", "list"]).exits(0).stdout;
    assert!(listed.contains("reader") && listed.contains("preview") && !listed.contains(&token), "{listed}");
    server.site.run(&["token", "create", "reader", "--role", "editor"]).exits(1);

    server.site.run(&["token", "revoke", "reader"]).exits(0);
    wait_until("the token is refused", || reader.by_path("posts", "secret", "status=any").status == 401);
    server.site.run(&["token", "revoke", "reader"]).exits(1);
}

#[test]
fn a_wrong_token_is_refused() {
    let server = serve();
    let almost = [&EDITOR_TOKEN[1..], &format!("{EDITOR_TOKEN}x"), ""].map(|token| format!("Bearer {token}"));
    for header in almost.into_iter().chain([format!("Basic {EDITOR_TOKEN}"), EDITOR_TOKEN.to_owned()]) {
        let reply = server.with_header("authorization", &header).get("/v1/collections");
        assert!(reply.header("www-authenticate").starts_with("Bearer"), "{reply:?}");
        reply.fails("ERR_UNAUTHENTICATED");
    }
    server.with_header("authorization", &format!("bearer {EDITOR_TOKEN}")).get("/v1/collections").ok();
}

#[test]
fn secrets_reach_neither_the_log_nor_the_database() {
    let site = Site::new(CONFIG);
    let url = format!("{}&password=database-secret", site.database_url());
    let server = site.env("DATABASE_URL", &url).env("RUST_LOG", "trace").serve();
    let token = new_token(&server, "writer", "editor");
    server.with_token(&token).publish("posts", "one");
    server.publish("posts", "two");
    server.with_token("mistyped-secret").get("/v1/collections").fails("ERR_UNAUTHENTICATED");
    let rows = server.site.sql(
        "select query_to_xml(format('select t::text from %I t', tablename), false, true, '')
         from pg_tables where schemaname = current_schema",
    );
    assert!(rows.contains("writer"));
    let no_database = server.site.clone().env("DATABASE_URL", &url.replacen("/test_", "/missing_", 1));
    let failure = no_database.run(&["migrate"]).exits(1).stderr;
    let ended = server.stop();
    let as_bytes: String = token.bytes().map(|byte| format!("{byte:02x}")).collect();
    for secret in [&token, &as_bytes, EDITOR_TOKEN, "mistyped-secret", "database-secret"] {
        for (place, text) in [
            ("the rows", &rows),
            ("a failure", &failure),
            ("the log", &ended.stderr),
            ("stdout", &ended.stdout),
        ] {
            assert!(!text.contains(secret), "{secret} is in {place}");
        }
    }
}
