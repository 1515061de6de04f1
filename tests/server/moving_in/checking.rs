//! `check-urls` as the guard of a deployment.

use serde_json::json;

use super::{load, warned};
use crate::support::{CONFIG, Site, each};

fn site() -> Site {
    let site = Site::new(CONFIG);
    load(
        &site,
        "import --collection pages --status published",
        "path,title,aliases\nhome,Home,/?p=1\nabout,About,/?p=2\n",
    );
    load(
        &site,
        "import-redirects",
        "from,to,status\n/dead,/nowhere,\n/out,https://other.example/,\n/sale,,410\n/old-sale,/sale,\n",
    );
    site
}

#[test]
fn a_redirect_to_nothing_is_broken_unless_that_is_allowed() {
    let site = site();
    site.write("urls", "/about\n/dead\n/out\n/old-sale\n");
    let outcome = site.run(&["check-urls", "urls", "--json"]).exits(1).json();
    assert_eq!(outcome["broken"], json!([{"line": 2, "url": "/dead", "location": "/nowhere"}]));
    assert!(site.run(&["check-urls", "urls"]).exits(1).stdout.contains("line 2: dead end: /dead"));
    site.run(&["check-urls", "urls", "--allow-dead-ends"]).exits(0);
}

#[test]
fn a_query_that_only_the_home_page_answers_is_warned_of() {
    let urls = "/\n/?p=99999\n/?p=1\n/?p=2\n/about?x=1\nhttps://example.org/de/?p=7\n";
    let outcome = load(&site(), "check-urls", urls);
    assert_eq!(each(&outcome["warnings"], "code"), ["query_ignored"; 2]);
    assert_eq!((warned(&outcome, "p=99999"), warned(&outcome, "p=7")), (2, 6));
}

#[test]
fn logs_and_lists_are_checked_together_and_nothing_is_stored() {
    let site = site();
    let requests = [
        ("GET /about", 200),
        ("GET /lost", 301),
        ("GET /lost", 200),
        ("GET /junk", 404),
        ("POST /form", 200),
    ];
    let line = |(request, status)| {
        format!("192.0.2.1 - - [31/Jan/2030:10:00:00 +0000] \"{request} HTTP/1.1\" {status} 5\n")
    };
    site.write("log", requests.map(line).concat());
    site.write("list", "/missing\n");
    let before = site.stored();
    let outcome = site.run(&["check-urls", "log", "list", "--json"]).exits(1).json();
    let broken =
        json!([{"file": "log", "line": 2, "url": "/lost"}, {"file": "list", "line": 1, "url": "/missing"}]);
    assert_eq!((&outcome["broken"], site.stored()), (&broken, before));
}

#[test]
fn an_empty_file_among_several_fails_the_check() {
    let site = site();
    site.write("list", "/about\n");
    site.write("empty", "");
    assert!(site.run(&["check-urls", "list", "empty"]).exits(1).stderr.contains("error: empty: "));
}
