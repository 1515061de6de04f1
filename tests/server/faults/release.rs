//! A database that release 0.1.0 wrote keeps working. `scripts/fixture` made it.
//!
//! The tests that run that release need its binary in `DOCPATH_RELEASED_BIN`. Without it they do nothing.

use std::env;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use serde_json::{Value, json};

use crate::support::{Client, Doc, EDITOR_TOKEN, Process, Server, Site, each, summary, text, wait_until};

const DUMP: &str = include_str!("../../fixtures/0.1.0.sql");
const CONFIG: &str = include_str!("../../fixtures/0.1.0.toml");
/// Rows without ids, which an import knows again only by the hashes that the release stored.
const IMPORTED: &str = include_str!("../../fixtures/0.1.0.csv");

pub const TOKEN: &str = "fixture-token";

pub const ANSWERS: [(&str, &str); 15] = [
    ("/", "200 Welcome"),
    ("/de", "200 Willkommen"),
    ("/company", "200 About"),
    ("/about", "301 /company"),
    ("/about/team", "301 /company/team"),
    ("/about-us", "301 /company"),
    ("/de-AT/ueber-uns/team", "200 Team"),
    ("/fr/a-propos", "200 À propos"),
    ("/posts/hello-world", "200 Hello, world"),
    ("/de/posts/a-weekend-in-cologne", "200 Ein Wochenende in Köln"),
    ("/posts/street-food-in-bangkok", "410"),
    ("/posts/K%C3%B6ln", "200 Cologne"),
    ("/posts/k%C3%B6ln", "301 /posts/K%C3%B6ln"),
    ("/blog/hello-world", "302 /posts/hello-world"),
    ("/summer-sale", "410"),
];

fn restored() -> Site {
    let site = Site::new(CONFIG);
    site.sql(DUMP);
    site
}

fn released() -> Server {
    restored().serve_with(&["--sample"])
}

/// A server of the release itself, without a cache, and its editor.
fn serve_release(site: &Site) -> Option<(Process, Client)> {
    let binary = env::var("DOCPATH_RELEASED_BIN").ok().filter(|binary| !binary.is_empty())?;
    let flags = ["--listen", "127.0.0.1:0", "--pool-size", "4", "--cache-mb", "0"];
    let process = Process::spawn(site.program(&binary).arg("serve").args(flags));
    let url = || Some(process.stdout().split_once("listening on ")?.1.split_once('\n')?.0.trim().to_owned());
    wait_until("the release listens", || url().is_some());
    let editor = Client::new(&url()?).with_token(EDITOR_TOKEN);
    Some((process, editor))
}

fn sample(server: &Server, collection: &str, number: u8) -> Doc {
    server.doc(json!({"collection": collection, "id": format!("01900000-0000-7000-8000-{number:012}")}))
}

#[test]
fn its_urls_resolve_as_they_did() {
    released().resolves(&ANSWERS);
}

#[test]
fn its_versions_history_and_token_are_kept() {
    let server = released();
    let hello = sample(&server, "posts", 4);
    let draft = hello.read("en");
    assert_eq!((text(&draft["data"]["title"]), &draft["publishedVersion"]), ("Hello again", &json!(1)));
    assert_eq!(each(&hello.get("versions")["items"], "status"), ["published", "draft"]);

    let history = sample(&server, "pages", 3).get("history")["items"].take();
    let moved = history.as_array().unwrap().last().unwrap();
    let facts = ["action", "actor", "from", "to"].map(|key| text(&moved[key]));
    assert_eq!(facts, ["path_changed", "cms", "about/team", "company/team"]);

    let collections = server.with_token(TOKEN).get("/v1/collections").ok();
    assert_eq!([0, 1].map(|index| &collections["items"][index]["version"]), [1, 1]);

    let mut cursor = DUMP.lines().find_map(|line| line.strip_prefix("-- Cursor: ")).unwrap().to_owned();
    assert_eq!(
        each(&Value::from(server.changes(&mut cursor, 100)), "action"),
        ["deleted", "redirect_changed"]
    );
}

#[test]
fn its_documents_can_be_edited() {
    let server = released();
    sample(&server, "posts", 6).undelete().ok();
    sample(&server, "posts", 4).set_status("published");
    sample(&server, "pages", 2).rename("firm");
    server.try_create("posts", json!({"data": {"title": "Hello world"}})).fails("ERR_PATH_CONFLICT");
    server.resolves(&[
        ("/th/posts/street-food-in-bangkok", "200 อาหารริมทางในกรุงเทพฯ"),
        ("/posts/hello-world", "200 Hello again"),
        ("/about/team", "301 /firm/team"),
        ("/about-us", "301 /firm"),
    ]);
}

#[test]
fn importing_its_rows_again_changes_nothing() {
    let site = released().site.clone();
    let before = site.stored();
    for (command, rows) in [
        ("import", IMPORTED.to_owned()),
        ("import", site.run(&["export"]).exits(0).stdout),
        ("import-redirects", "from,to,status\n/about-us,/company,301\n/summer-sale,,410\n".to_owned()),
    ] {
        site.write("rows", &rows);
        let report = site.run(&[command, "rows", "--json"]).exits(0).json();
        assert!(report["unchanged"].as_u64() >= Some(2), "{report}");
        assert_eq!(site.stored(), before, "{report} for {rows}");
    }
}

#[test]
fn its_first_start_records_the_file_as_it_is() {
    let site = restored();
    let plan = site.run(&["plan", "--json"]).exits(0).json();
    assert!(plan["moved"] == 0 && plan["unchanged"].as_u64() > Some(0), "{plan}");
    site.serve().stop();
    site.configure(&CONFIG.replace("[collections.posts]", "[collections.posts]\nurl_prefix = '/news'"));
    site.serve().resolves(&[
        ("/posts/hello-world", "301 /news/hello-world"),
        ("/blog/hello-world", "302 /news/hello-world"),
    ]);
}

#[test]
fn the_starter_is_not_applied_to_other_collections() {
    let site = restored();
    site.sql("update docpath_collections set name = 'articles' where name = 'posts'");
    let Err(refusal) = Server::start(&Site::on("", site.database_url()), &[]) else { panic!("it started") };
    let message = refusal.exits(1).stderr;
    assert!(message.contains("articles") && message.contains("--config"), "{message}");
    assert_eq!(site.sql("select count(*) from docpath_configurations"), "0");
}

#[test]
fn a_path_in_its_romanization_stays_under_a_policy_that_regenerates() {
    let site = Site::new(
        "locales.default = 'uk'\nslugs.style = 'ascii'\n[collections.posts]
        use_as_path = 'title'\nregenerate = 'always'
        fields = [{ name = 'title', type = 'text' }, { name = 'body', type = 'text' }]",
    );
    let server = site.serve();
    let post = server.titled("posts", "Київ");
    assert_eq!(post["path"], "kyiv");
    site.sql(
        "update byline_document_paths set path = 'kiyiv';
        update docpath_documents set places = replace(places::text, 'kyiv', 'kiyiv')::json",
    );
    let edit = json!({"status": "published", "data": {"title": "Київ", "body": "Місто"}});
    assert_eq!(post.update(edit).ok()["path"], "kiyiv");
    assert_eq!(post.retitle("uk", "Харків", "published")["path"], "kharkiv");
}

#[test]
fn its_server_reads_on_through_the_upgrade_and_its_writes_are_right_or_fail() {
    let site = restored();
    let Some((_process, old)) = serve_release(&site) else { return };
    let about = text(&old.by_path("pages", "company", "").ok()["id"]).to_owned();
    let create = |title: &str| {
        old.try_create("pages", json!({"parent": about, "status": "published", "data": {"title": title}}))
    };
    let assert_reads = || {
        for (url, expected) in ANSWERS {
            assert_eq!(summary(&old.resolve(url)), expected, "for {url}");
        }
    };
    create("before").expect(201);
    let upgraded = AtomicBool::new(false);
    let (new, written) = std::thread::scope(|scope| {
        let traffic = scope.spawn(|| {
            let titles =
                (0..2000).take_while(|_| !upgraded.load(SeqCst)).map(|round| format!("during-{round}"));
            let attempts = titles.map(|title| {
                assert_reads();
                (create(&title).status == 201, title)
            });
            Vec::from_iter(attempts)
        });
        let new = Server::start(&site, &[]);
        upgraded.store(true, SeqCst);
        (new.unwrap(), traffic.join().unwrap())
    });
    for (is_stored, title) in written.into_iter().chain([(true, "before".to_owned())]) {
        let expected = if is_stored { format!("200 {title}") } else { "404".to_owned() };
        new.resolves(&[(&format!("/de/ueber-uns/{title}"), &expected)]);
    }

    assert_reads();
    assert_eq!(old.get("/sitemap.xml").status, 200);
    assert!(!old.paths("posts", "status=any").is_empty());
    let (before, page) = (site.stored(), old.doc(json!({"collection": "pages", "id": about})));
    let redirect = text(&old.get("/v1/redirects").ok()["items"][0]["id"]).to_owned();
    for reply in [
        create("after"),
        old.try_create("posts", json!({"data": {"title": "after"}})),
        page.put_path(json!({"path": "firm"})),
        page.update(json!({"data": {"title": "Firm"}})),
        old.post("/v1/redirects", json!({"from": "/a", "to": "/company"})),
        old.delete(&format!("/v1/redirects/{redirect}")),
    ] {
        assert!(reply.status >= 500, "{reply:?}");
    }
    assert_eq!(site.stored(), before);

    new.publish("posts", "newer");
    assert_eq!(summary(&old.resolve("/posts/newer")), "200 newer");
    assert!(!old.changes(&mut String::new(), 100).is_empty());
}

#[test]
fn what_its_server_writes_between_the_migration_and_the_first_start_is_right() {
    let site = restored();
    let Some((_process, old)) = serve_release(&site) else { return };
    site.run(&["migrate"]).exits(0);
    let post =
        old.try_create("posts", json!({"path": "Late", "status": "published", "data": {"title": "late"}}));
    if post.status != 201 {
        return site.serve().resolves(&[("/posts/Late", "404")]);
    }
    let post = old.doc(post.json);
    post.retitle("de", "spät", "published");
    post.rename("later");
    old.redirect("/Recent", "/posts/later");
    let new = site.serve();
    new.resolves(&[
        ("/posts/Late", "301 /posts/later"),
        ("/Recent", "301 /posts/later"),
        ("/de/posts/later", "200 spät"),
    ]);
    assert_eq!(each(&new.resolve("/posts/later")["alternates"], "locale"), ["en", "de"]);
}
