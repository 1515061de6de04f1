//! What is odd in WordPress exports.

use super::{counts, load, reached, serve, warned};
use crate::support::{CONFIG, Site};

fn export(items: &[String]) -> String {
    format!(
        r#"<rss xmlns:wp="http://wordpress.org/export/1.2/" xmlns:content="http://purl.org/rss/1.0/modules/content/">
<channel><link>http://old.example</link>{}</channel></rss>"#,
        items.join("\n")
    )
}

fn item(kind: &str, id: u32, slug: &str, link: &str, title: &str, more: &str) -> String {
    format!(
        "<item><title>{title}</title><link>http://old.example{link}</link><wp:post_id>{id}</wp:post_id>\
         <wp:post_type>{kind}</wp:post_type><wp:post_name>{slug}</wp:post_name>\
         <wp:status>publish</wp:status>{more}</item>"
    )
}

fn meta(key: &str, value: &str) -> String {
    format!(
        "<wp:postmeta><wp:meta_key>{key}</wp:meta_key><wp:meta_value>{value}</wp:meta_value></wp:postmeta>"
    )
}

fn language(tag: &str, group: &str) -> String {
    format!(
        r#"<category domain="language" nicename="{tag}"/><category domain="post_translations" nicename="{group}"/>"#
    )
}

#[test]
fn each_of_polylangs_urls_has_its_own_language() {
    let site = Site::new("");
    let file = export(&[
        item("page", 2, "contact", "/de/contact/", "Kontakt", &language("de", "a")),
        item("page", 1, "contact", "/contact/", "Contact", &language("en", "a")),
        item("page", 3, "impressum", "/de/impressum/", "Impressum", &language("de", "b")),
        item("post", 4, "hi", "/hi/", "Hi", &language("en", "c")),
        item("post", 5, "salut", "/fr/salut/", "Salut", &language("fr", "c")),
    ]);
    load(&site, "import", &file);
    assert_eq!(counts(&load(&site, "import", &file))[..2], [0, 0]);
    serve(&site).resolves(&[
        ("/contact", "200 Contact"),
        ("/de/contact/", "301 /de/contact"),
        ("/de/contact", "200 Kontakt"),
        ("/?page_id=2", "301 /de/contact"),
        ("/de/impressum", "200 Impressum"),
        ("/?p=3", "301 /de/impressum"),
        ("/impressum", "404"),
        ("/fr/salut/", "301 /fr/posts/hi"),
        ("/fr/posts/hi", "200 Salut"),
    ]);
}

#[test]
fn old_dates_and_slugs_take_the_form_of_the_sites_permalinks() {
    let site = Site::new("");
    let dated =
        "<wp:post_date>2019-05-04 10:00:00</wp:post_date>".to_owned() + &meta("_wp_old_date", "2018-01-02");
    load(&site, "import", export(&[item("post", 1, "hi", "/2019/05/04/hi/", "Hi", &dated)]));
    load(
        &site,
        "import",
        export(&[item("post", 11, "my-post", "/my-post/11/", "Mine", &meta("_wp_old_slug", "my-old"))]),
    );
    serve(&site).resolves(&[
        ("/2018/01/02/hi/", "301 /posts/hi"),
        ("/2019/05/04/hi/", "301 /posts/hi"),
        ("/my-old/11/", "301 /posts/my-post"),
        ("/my-post/my-old/", "404"),
    ]);
}

#[test]
fn the_report_says_how_to_serve_the_front_page_at_the_root() {
    let site = Site::new(CONFIG);
    let report = load(&site, "import", export(&[item("page", 1, "welcome", "/", "Welcome", "")]));
    warned(&report, r#"home = "welcome""#);
    site.configure(&CONFIG.replace(r#"home = "home""#, r#"home = "welcome""#));
    serve(&site).resolves(&[("/", "200 Welcome"), ("/?page_id=1", "301 /")]);
}

#[test]
fn damaged_and_oversized_items_cost_a_warning() {
    let site = Site::new("");
    let report = load(
        &site,
        "import",
        export(&[
            item("post", 1, "%e42", "/%e42/", "Broken", ""),
            item("post", 2, "nul", "/nul/", "Nul", "<content:encoded><![CDATA[a\0b]]></content:encoded>"),
            item("post", 3, "huge", "/huge/", "Huge", &meta("_builder", &"x".repeat(9 << 20))),
            item("page", 4, "de", "/de/", "Delaware", ""),
        ]),
    );
    assert_eq!(counts(&report)[0], 4);
    for words in ["%e42", "NUL", "custom field", "\"de\""] {
        warned(&report, words);
    }
    let server = serve(&site);
    for (id, title) in (1..).zip(["Broken", "Nul", "Huge", "Delaware"]) {
        assert_eq!(reached(&server, &format!("/?p={id}"))["data"]["title"], title);
    }
}

#[test]
fn a_page_may_be_at_a_collections_prefix_unless_it_has_children() {
    let site = Site::new(CONFIG);
    let file = export(&[
        item("page", 1, "posts", "/posts/", "Blog", ""),
        item("page", 2, "news", "/news/", "News", ""),
        item("page", 3, "press", "/news/press/", "Press", "<wp:post_parent>2</wp:post_parent>"),
    ]);
    warned(&load(&site, "import", file), "news-2");
    serve(&site).resolves(&[
        ("/posts", "200 Blog"),
        ("/news/", "301 /news-2"),
        ("/news/press/", "301 /news-2/press"),
    ]);
}

#[test]
fn titles_are_decoded_and_a_password_makes_a_draft() {
    let site = Site::new("");
    let file = export(&[
        item("post", 1, "tom", "/tom/", "<![CDATA[Tom &amp; Jerry]]>", ""),
        item("post", 2, "locked", "/locked/", "Locked", "<wp:post_password>p</wp:post_password>"),
    ]);
    let report = load(&site, "import", file);
    warned(&report, "\"Locked\" has a password");
    assert_eq!(report["drafts"], 1);
    serve(&site).resolves(&[
        ("/posts/tom", "200 Tom & Jerry"),
        ("/posts/locked", "404"),
        ("/locked/", "404"),
    ]);
}

#[test]
fn a_custom_post_type_goes_to_the_named_collection() {
    let site = Site::new(CONFIG);
    let file = export(&[
        item("product", 1, "lamp", "/shop/lamp/", "Lamp", ""),
        item("post", 2, "a", "/a/", "A", ""),
    ]);
    warned(&load(&site, "import", &file), "product");
    assert_eq!(counts(&load(&site, "import --type product=notes", &file)), [1, 0, 1, 0]);
    serve(&site).resolves(&[("/shop/lamp/", "301 /notes/lamp"), ("/?p=1", "301 /notes/lamp")]);
}
