//! A collection too large to look at one by one, where each list takes another way to the same answer.

use serde_json::json;

use super::paths;
use super::tags::TAGGED;
use crate::support::Site;

const POSTS: usize = 2400;

#[test]
fn every_way_to_the_documents_finds_the_same() {
    let server = Site::new(TAGGED).serve();
    let [common, rare] = ["common", "rare"].map(|path| server.publish("tags", path).id);
    let is_late = |n: usize| n >= POSTS - 5;
    let is_public = |n: usize| n % 600 == 599 || n == POSTS - 2;
    let rows = (0..POSTS).map(|n| {
        let title = format!("{} {:04}", if is_late(n) { "Läte" } else { "Early" }, POSTS - n);
        let data =
            json!({"title": title, "tags": if is_late(n) { vec![&common, &rare] } else { vec![&common] }});
        let status = if is_public(n) { "published" } else { "draft" };
        format!("{}\n", json!({"path": format!("p{n:04}"), "status": status, "data": data}))
    });
    server.send("POST", "/v1/import?collection=posts", String::from_iter(rows)).ok();
    server.doc(server.by_path("posts", "p2399", "").ok()).rename_in("de", "a");

    let numbered = |numbers: &[usize]| Vec::from_iter(numbers.iter().map(|n| format!("p{n:04}")));
    let (late, public) =
        (numbered(&[2395, 2396, 2397, 2398, 2399]), numbered(&[599, 1199, 1799, 2398, 2399]));
    for (query, expected) in [
        ("status=any&q=L%C3%84TE", &late[..]),
        ("status=any&tags.path=rare", &late),
        ("status=any&path_contains=239&path_not_in=p2390&tags.path=common&q=l%C3%A4", &late),
        ("q=p2", &late[3..]),
        ("path_ends_with=99&path_starts_with=p1", &public[1..3]),
        ("status=any&path_i=P2399", &late[4..]),
        ("path_starts_with_i=P1", &public[1..3]),
        ("tags.path=common", &public),
        ("state=published", &public),
        ("tags.path_not=rare", &public[..3]),
    ] {
        let sorted = |sort| paths(&server, "posts", &format!("{query}&limit=2&sort={sort}"));
        assert_eq!(sorted("path"), expected, "{query}");
        assert!(sorted("-path").iter().rev().eq(expected), "{query}");
        assert_eq!(sorted("updatedAt").len(), expected.len(), "{query}");
    }
    assert_eq!(
        paths(&server.anonymous, "posts", "sort=title&limit=2"),
        numbered(&[1799, 1199, 599, 2399, 2398])
    );
    assert_eq!(
        paths(&server.anonymous, "posts", "locale=de&limit=2"),
        ["a", "p0599", "p1199", "p1799", "p2398"]
    );
    assert_eq!(paths(&server, "posts", "locale=de&status=any&path_contains=239&limit=3").len(), 12);
    assert_eq!(server.documents("posts", "status=any&count=true").ok()["total"], POSTS);
}
