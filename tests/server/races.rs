//! Writers that get in each other's way.

use std::collections::HashMap;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::{IMPORTS, Server, concurrently, list, serve, text};

/// Each path is its parent's plus one segment in every locale, which also rules out a cycle.
#[track_caller]
fn assert_sound_tree(server: &Server) {
    for locale in ["en", "de"] {
        let page = server.documents("pages", &format!("status=any&limit=1000&locale={locale}")).ok();
        let pages = list(&page["items"]);
        let paths: HashMap<_, _> =
            pages.iter().map(|page| (text(&page["id"]), text(&page["path"]))).collect();
        for page in pages {
            let directory = text(&page["path"]).rsplit_once('/').map(|(directory, _)| directory);
            assert_eq!(directory, page["parent"].as_str().map(|id| paths[id]), "{page}");
        }
    }
}

#[test]
fn two_opposite_moves_never_make_a_cycle() {
    let server = serve();
    for round in 0..15 {
        let pair = ["a", "b"].map(|name| server.publish("pages", &format!("{name}{round}")));
        let mut statuses = concurrently(2, |n| pair[n].put_path(json!({"parent": pair[1 - n].id})).status);
        statuses.sort_unstable();
        assert_eq!(statuses, [200, 400]);
    }
    assert_sound_tree(&server);
}

#[test]
fn a_child_created_during_a_rename_gets_the_new_prefix() {
    let server = serve();
    let [top, parent] = ["top", "top/parent"].map(|path| server.publish("pages", path));
    concurrently(4, |writer| {
        for round in 0..15 {
            if writer == 0 {
                top.rename(&format!("top-{round}"));
            } else {
                server.create(
                    "pages",
                    json!({"parent": parent.id, "data": {"title": format!("{writer} {round}")}}),
                );
            }
        }
    });
    assert_eq!(server.paths("pages", "status=any&limit=100&path_starts_with=top-14/parent/").len(), 45);
    assert_sound_tree(&server);
}

#[test]
fn a_parent_is_not_deleted_from_under_a_new_child() {
    let server = serve();
    for round in 0..15 {
        let parent = server.publish("pages", &format!("p{round}"));
        let statuses = concurrently(2, |n| match n {
            0 => server.delete(&parent.route).status,
            _ => server.try_create("pages", json!({"parent": parent.id, "data": {}})).status,
        });
        assert!(statuses == [204, 400] || statuses == [409, 201], "{statuses:?}");
    }
}

#[test]
fn two_documents_that_want_each_others_path_both_get_a_conflict() {
    let server = serve();
    let pair = ["a", "b"].map(|path| server.publish("posts", path));
    for _ in 0..4 {
        concurrently(2, |n| {
            pair[n].put_path(json!({"path": pair[1 - n]["path"]})).fails("ERR_PATH_CONFLICT")
        });
    }
}

#[test]
fn a_storm_of_writes_gives_no_server_error_and_breaks_no_url() {
    let server = serve();
    let names = ["a", "b", "c", "d", "e", "f"];
    let docs = ["pages", "news"].map(|collection| names.map(|path| server.publish(collection, path)));
    let answers = concurrently(6, |writer| {
        let mut rng = StdRng::seed_from_u64(writer as u64);
        // The last kind of write is an import, which is rightly shed if too many writers make one.
        let kinds = if writer < IMPORTS { 8 } else { 7 };
        let write = |_| {
            let peers = &docs[rng.random_range(0..2)];
            let [doc, other] = [(); 2].map(|()| &peers[rng.random_range(0..peers.len())]);
            let name = ["a", "b", "c", "g", "h"][rng.random_range(0..5)];
            let row = |doc: &Value, path: &Value| json!({"collection": doc["collection"], "id": doc["id"], "path": path, "data": doc["data"]});
            let reply = match rng.random_range(0..kinds) {
                0 | 1 => doc.put_path(json!({"parent": other.id})),
                2 => doc.put_path(json!({"path": name})),
                3 => doc.put_path(json!({"path": name, "locale": "de"})),
                4 => doc.update(json!({"path": name, "status": "published", "data": {"title": name}})),
                5 => server.delete(&doc.route),
                6 => doc.undelete(),
                _ => {
                    let swap =
                        format!("{}\n{}", row(&doc.json, &other["path"]), row(&other.json, &doc["path"]));
                    server.send("POST", "/v1/import?status=published", swap)
                }
            };
            assert!(reply.status < 500, "{reply:?}");
            reply.json["url"].as_str().map(str::to_owned)
        };
        (0..60).filter_map(write).collect::<Vec<_>>()
    });
    assert_sound_tree(&server);
    let once_public = answers.concat();
    assert!(once_public.len() > 30, "only {} writes succeeded", once_public.len());
    for (url, verdict) in once_public.iter().zip(server.anonymous.resolve_all(&once_public)) {
        assert_ne!(verdict["kind"], "not_found", "{url}");
    }
}

#[test]
fn creates_at_one_moment_each_get_their_own_answer() {
    let server = serve();
    for round in 0..5 {
        let path = |writer: usize| format!("{round}-{}", writer.min(9));
        server.redirect(&format!("/posts/{}", path(0)), "https://other.example/");
        // Writers from 9 on want one path, which fails any group that has two of them.
        let writers = if round % 2 == 0 { 16 } else { 9 };
        let replies = concurrently(writers, |writer| {
            let body = json!({"path": path(writer), "status": "published", "data": {"title": path(writer)}});
            server.try_create("posts", body)
        });
        let (created, refused): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 201);
        assert_eq!(created.len(), writers.min(10));
        refused.into_iter().for_each(|reply| drop(reply.fails("ERR_PATH_CONFLICT")));
        for (writer, reply) in created.iter().enumerate() {
            assert_eq!(list(&reply.json["warnings"]).len(), usize::from(writer == 0));
            let found = server.by_path("posts", &path(writer), "").ok();
            assert_eq!((&found["id"], &found["data"]), (&reply.json["id"], &reply.json["data"]));
        }
    }
}
