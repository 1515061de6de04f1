//! Keeping the list of missed URLs useful.

use crate::support::{CONFIG, Server, Site, each, encode, serve};

fn miss(server: &Server, urls: &[&str]) {
    for url in urls {
        assert_eq!(server.anonymous.resolve(url)["kind"], "not_found", "{url}");
    }
}

fn listed(server: &Server, query: &str) -> Vec<String> {
    each(&server.get(&format!("/v1/misses?{query}")).ok()["items"], "url")
        .into_iter()
        .map(Into::into)
        .collect()
}

#[test]
fn what_scanners_ask_for_is_ignored_unless_the_site_says_otherwise() {
    let urls = ["/wp-login.php", "/favicon.ico", "/.env", "/tmp/a"];
    let server = serve();
    miss(&server, &urls);
    assert_eq!(listed(&server, ""), ["/tmp/a"]);

    let server =
        Site::new(&format!("{CONFIG}\n[misses]\nignore = [\"/tmp/*\", \"*.ico\", \"/.*\"]\n")).serve();
    miss(&server, &urls);
    assert_eq!(listed(&server, ""), ["/wp-login.php"]);
}

#[test]
fn one_miss_or_all_can_be_dismissed() {
    let server = serve();
    miss(&server, &["/köln", "/b", "/b", "/c"]);
    server.delete(&format!("/v1/misses?url={}", encode("/köln"))).expect(204);
    assert_eq!(listed(&server, ""), ["/b", "/c"]);
    server.anonymous.delete("/v1/misses").fails("ERR_UNAUTHENTICATED");
    server.delete("/v1/misses").expect(204);
    miss(&server, &["/c"]);
    assert_eq!(listed(&server, ""), ["/c"]);
}

#[test]
fn the_list_has_pages_and_a_search_and_drops_what_is_answered() {
    let server = serve();
    miss(&server, &["/a", "/a", "/a", "/a", "/fixed", "/fixed", "/fixed", "/blog_1", "/blog_1", "/blogs1"]);
    server.redirect("/fixed", "https://other.example/");
    let first = server.get("/v1/misses?limit=2").ok();
    assert_eq!(each(&first["items"], "url"), ["/a", "/blog_1"]);
    assert_eq!(
        listed(&server, &format!("limit=2&after={}", encode(first["next"].as_str().unwrap()))),
        ["/blogs1"]
    );
    assert_eq!(listed(&server, "q=BLOG"), ["/blog_1", "/blogs1"]);
    assert_eq!(listed(&server, "q=g_"), ["/blog_1"]);
}

#[test]
fn old_misses_make_room_for_a_new_one() {
    let server = serve();
    server.site.sql(
        "insert into docpath_misses (site, url, count, last_seen_at)
         select '', '/old/' || n, 50, now() - interval '1 day' from generate_series(1, 10000) n",
    );
    for _ in 0..12 {
        miss(&server, &["/new"]);
        assert_eq!(listed(&server, "q=new"), ["/new"]);
    }
    assert_eq!(server.get("/v1/misses?q=new").ok()["items"][0]["count"], 12);
}
