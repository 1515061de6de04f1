use docpath_core::config::{Config, STARTER};
use docpath_core::rows::{DocumentRow, Status};
use docpath_formats::{ReadOptions, read_documents};
use serde_json::json;

use crate::support::{Found, documents, real_site};

pub fn export(items: &[String]) -> String {
    format!(
        r#"<!-- note --><rss xmlns:wp="http://wordpress.org/export/1.2/" xmlns:content="http://purl.org/rss/1.0/modules/content/" xmlns:excerpt="http://wordpress.org/export/1.2/excerpt/"><channel><link>http://site.example</link>
{}</channel></rss>"#,
        items.join("\n")
    )
}

pub fn item(kind: &str, id: u32, slug: &str, link: &str, more: &str) -> String {
    format!(
        "<item><link>http://site.example{link}</link><wp:post_id>{id}</wp:post_id>\
         <wp:post_type>{kind}</wp:post_type><wp:post_name>{slug}</wp:post_name>\
         <wp:status>publish</wp:status>{more}</item>"
    )
}

fn parent(id: u32) -> String {
    format!("<wp:post_parent>{id}</wp:post_parent>")
}

fn old_slug(slug: &str) -> String {
    format!(
        "<wp:postmeta><wp:meta_key>_wp_old_slug</wp:meta_key>\
         <wp:meta_value>{slug}</wp:meta_value></wp:postmeta>"
    )
}

const DRAFT: &str = "<wp:status>draft</wp:status>";

fn read(file: &str) -> Found<DocumentRow> {
    documents(file.as_bytes(), &ReadOptions::default())
}

fn paths(rows: &[DocumentRow]) -> Vec<&str> {
    rows.iter().map(|row| row.path.as_deref().unwrap_or("derived")).collect()
}

#[test]
fn values_go_to_declared_fields_and_the_rest_is_counted() {
    let values = "<title>Q &amp; A&#33;</title><content:encoded><![CDATA[<p>&amp;</p>]]></content:encoded>\
        <excerpt:encoded>Short</excerpt:encoded><wp:post_date>2030-01-31 23:30:00</wp:post_date>\
        <wp:post_date_gmt>2030-02-01 04:30:00</wp:post_date_gmt><wp:comment/><wp:comment/>";
    let found = read(&export(&[
        item("post", 1, "qa", "/2030/qa/", values),
        item("page", 2, "faq", "/faq/", values),
        item("page", 3, "bare", "/bare/", ""),
        item("attachment", 4, "a", "/a/", ""),
        item("attachment", 5, "b", "/b/", ""),
    ]));
    let data: Vec<_> = found.rows().into_iter().map(|row| (row.collection, row.data)).collect();
    let expected = json!([
        ["posts", {"title": "Q & A!", "body": "<p>&amp;</p>", "published_on": "2030-01-31"}],
        ["pages", {"title": "Q & A!", "date": "2030-02-01T04:30:00Z"}],
        ["pages", {"title": "Untitled"}],
    ]);
    assert_eq!(json!(data), expected);
    assert_eq!(found.row_lines(), [2, 3, 4]);
    let left_out = [
        (0, "left out comments: 4"),
        (0, "left out contents, for which pages has no field: 1"),
        (0, "left out excerpts, for which pages has no field: 1"),
        (0, "left out excerpts, for which posts has no field: 1"),
        (2, "left out items of the type \"attachment\": 2"),
    ];
    assert_eq!(found.left_out(), left_out);
}

#[test]
fn pages_keep_their_tree_in_any_order() {
    let rows = read(&export(&[
        item("page", 3, "k%c3%b6ln", "//cities/k%c3%b6ln/", &parent(2)),
        item("page", 2, "cities", "/cities/", ""),
        item("page", 4, "", "/?page_id=4", &(parent(2) + DRAFT)),
        item("page", 5, "orphan", "/lost/orphan/", &parent(99)),
    ]))
    .rows();
    assert_eq!(paths(&rows), ["cities/köln", "cities", "cities/page-4", "orphan"]);
    assert_eq!(rows[0].aliases, ["/cities/k%c3%b6ln/"]);
    read(&export(&[item("page", 1, "a", "/a/", &parent(1))])).assert_errors(&[(2, "loop")]);
    read(&export(&[item("page", 1, "k%f6ln", "/a/", "")])).assert_errors(&[(2, "U+FFFD")]);
}

#[test]
fn a_public_post_wins_a_shared_slug_or_url() {
    let rows = read(&export(&[
        item("post", 1, "hello", "/hello/", DRAFT),
        item("post", 2, "hello", "/hello/", &old_slug("hi")),
        item("post", 3, "bye", "/bye/", &(old_slug("hello") + &old_slug("ciao"))),
        item("post", 4, "x", "/4-x.html", &(old_slug("y") + "<wp:post_password>p</wp:post_password>")),
        item("post", 5, "", "/?p=5", DRAFT),
    ]))
    .rows();
    assert_eq!(paths(&rows), ["hello-1", "hello", "bye", "x", "derived"]);
    let aliases: Vec<_> = rows.iter().map(|row| row.aliases.join(" ")).collect();
    assert_eq!(aliases, ["", "/hello/ /hi/", "/bye/ /ciao/", "/4-x.html /4-y.html", ""]);
    let public: Vec<_> = rows.iter().map(|row| row.status == Some(Status::Published)).collect();
    assert_eq!(public, [false, true, true, false, false]);
}

#[test]
fn an_id_depends_on_the_site_and_the_post_alone() {
    let file = export(&[item("post", 1, "a", "/a/", "")]);
    let id = |file: &str| read(file).rows()[0].id.unwrap().to_string();
    assert_eq!(id(&file), "73a17d3f-99a6-52fb-8739-1448d914c39b");
    assert_eq!(id(&file.replace("http:", "https:")), id(&file));
    assert_ne!(id(&file.replace("site.", "other.")), id(&file));
}

#[test]
fn flags_choose_collections_and_nothing_private_is_published() {
    let config = Config::parse("[collections.news]\ndrafts = false\nfields = []").unwrap();
    let file = export(&[item("post", 1, "a", "/a/", ""), item("post", 2, "b", "/b/", DRAFT)]);
    let read = |options| Found::by(|emit| read_documents(file.as_bytes(), &config, &options, emit));
    read(ReadOptions::default()).assert_errors(&[(2, "--posts-collection")]);
    let found = read(ReadOptions { posts_collection: Some("news".into()), ..Default::default() });
    assert_eq!((paths(&found.rows()), found.left_out()[0].0), (vec!["a"], 1));
}

#[test]
fn entities_and_other_xml_are_refused() {
    let doctype = r#"<!DOCTYPE rss [<!ENTITY outside SYSTEM "outside.txt">]>"#;
    let file = export(&[item("post", 1, "a", "/a/", "<title>&outside;</title>")]);
    read(&format!("{doctype}{file}")).assert_errors(&[(2, "entity \"outside\"")]);
    read("<rss><channel/></rss>").assert_errors(&[(1, "not a WordPress export")]);
}

#[test]
fn the_theme_test_export_gives_79_documents() {
    let Some(file) = real_site("wordpress-theme-test.xml") else {
        return;
    };
    let (config, options) = (Config::parse(STARTER).unwrap(), ReadOptions::default());
    let found = Found::by(|emit| read_documents(&file[..], &config, &options, emit));
    let rows = found.rows();
    assert_eq!(rows.len(), 79);
    assert_eq!(rows.iter().filter(|row| row.status == Some(Status::Draft)).count(), 3);
    assert_eq!(rows.iter().map(|row| row.aliases.len()).sum::<usize>(), 79);
    assert_eq!(found.left_out().iter().map(|(skipped, _)| skipped).sum::<u64>(), 107);
}
