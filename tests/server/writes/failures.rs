//! What a write or a read is answered when a proxy or the stored data is not as expected.

use serde_json::json;

use crate::support::{Site, concurrently, serve, summary};

#[test]
fn a_tag_that_a_proxy_has_made_weak_still_matches() {
    let server = serve();
    let post = server.publish("posts", "a");
    let tag = server.get(&format!("{}?status=any", post.route)).header("etag").to_owned();
    assert!(tag.starts_with('"'), "{tag}");
    let behind_gzip = server.with_header("If-Match", &format!("W/{tag}"));
    let save = || behind_gzip.put(&post.route, json!({"data": {"title": "B"}}));
    save().ok();
    save().fails("ERR_STALE");
}

#[test]
fn an_unreadable_row_fails_only_the_requests_for_it() {
    let server = serve();
    let posts = Vec::from_iter((0..8).map(|number| server.publish("posts", &format!("p{number}"))));
    let site: Site = server.site.clone();
    server.stop();
    site.sql(&format!("update docpath_documents set data = '[1]' where id = '{}'", posts[0].id));

    // Lookups that arrive together share a statement.
    let server = site.serve_with(&["--cache-mb", "0"]);
    concurrently(posts.len(), |number| {
        for _ in 0..20 {
            let reply = server.anonymous.get(&format!("/v1/resolve?url=/posts/p{number}"));
            match number {
                0 => assert_eq!(reply.expect(500)["code"], "ERR_INTERNAL"),
                _ => assert_eq!(summary(&reply.ok()), format!("200 p{number}")),
            }
        }
    });
}
