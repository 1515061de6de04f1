//! Writes of very much, and what they leave to others meanwhile.

use serde_json::json;

use super::memory::assert_bounded;
use crate::support::{Process, concurrently, serve};

#[test]
fn documents_of_tiny_objects_take_little_memory() {
    let server = serve();
    let body = format!(r#"{{"data": {{"extra": [{}{{}}]}}}}"#, r#"{"a":1},"#.repeat(250_000));
    concurrently(2, |_| {
        let created = server.send("POST", "/v1/collections/posts/documents", &body).expect(201);
        server.patch(&server.doc(created).route, json!([{"op": "add", "path": "/views", "value": 1}])).ok();
    });
    assert_bounded(&server);
}

#[test]
fn a_page_with_thousands_of_children_moves_whatever_the_statistics_say() {
    let server = serve();
    let (parent, rows) =
        (server.publish("pages", "wide"), String::from_iter((0..6000).map(|n| format!("wide/{n}\n"))));
    server.send("POST", "/v1/import?collection=pages&status=published", format!("path\n{rows}")).ok();
    assert_eq!(parent.rename("broad")["moves"]["count"], 6001 * 5);
    server.site.sql("ANALYZE");
    assert_eq!(parent.rename("vast")["moves"]["count"], 6001 * 5);
}

#[test]
fn during_an_import_of_its_tree_only_a_move_of_a_page_waits() {
    let server = serve();
    let page = server.publish("pages", "guide");
    // The import has the tree when it comes to wait for this row.
    let held = server.publish("pages", "held");
    let mut session = server.site.session();
    session.run(&format!("BEGIN; SELECT FROM docpath_documents WHERE id = '{}' FOR UPDATE", held.id));
    server.site.write("rows.csv", format!("id,path,title\n{},held,New\n,guide/step,Step\n", held.id));
    let import = Process::spawn(&mut server.site.command(&["import", "--collection", "pages", "rows.csv"]));
    server.site.wait_for_blocked_session();

    page.retitle("en", "A better text", "published");
    page.update(json!({"data": {"title": "Again"}, "slug": "guide", "parent": null})).ok();
    let stated =
        json!({"collection": "pages", "key": "1", "id": page.id, "locales": {"en": {"status": "published"}}});
    server.post("/v1/sync", json!({"documents": [stated]})).ok();
    page.update(json!({"data": {}, "slug": "manual"})).fails("ERR_UNAVAILABLE");
    session.run("COMMIT");
    import.finish().exits(0);
    assert_eq!(page.update(json!({"data": {}, "slug": "manual"})).ok()["path"], "manual");
    assert_eq!(server.paths("pages", "status=any&path_starts_with=manual"), ["manual", "manual/step"]);
}
