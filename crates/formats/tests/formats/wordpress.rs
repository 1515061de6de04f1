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

pub fn parent(id: u32) -> String {
    format!("<wp:post_parent>{id}</wp:post_parent>")
}

pub fn meta(key: &str, value: &str) -> String {
    format!(
        "<wp:postmeta><wp:meta_key>{key}</wp:meta_key>\
         <wp:meta_value>{value}</wp:meta_value></wp:postmeta>"
    )
}

fn old_slug(slug: &str) -> String {
    meta("_wp_old_slug", slug)
}

pub const DRAFT: &str = "<wp:status>draft</wp:status>";

fn read(file: &str) -> Found<DocumentRow> {
    documents(file.as_bytes(), &ReadOptions::default())
}

pub fn paths(rows: &[DocumentRow]) -> Vec<&str> {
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
    assert_eq!(rows[0].aliases, ["/cities/k%c3%b6ln/", "/?page_id=3", "/?p=3"]);
    read(&export(&[item("page", 1, "a", "/a/", &parent(1))])).assert_errors(&[(2, "loop")]);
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
    assert_eq!(
        aliases,
        ["/?p=1", "/hello/ /hi/ /?p=2", "/bye/ /ciao/ /?p=3", "/4-x.html /4-y.html /?p=4", "/?p=5"]
    );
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

/// Asserts that some warning has each of `parts`.
#[track_caller]
pub fn assert_warnings(found: &Found<DocumentRow>, parts: &[&str]) {
    let warnings = found.left_out();
    for part in parts {
        assert!(warnings.iter().any(|(_, text)| text.contains(part)), "no {part:?} in {warnings:?}");
    }
}

pub fn read_for(config: &str, file: &str, types: &[&str]) -> Found<DocumentRow> {
    let config = Config::parse(config).unwrap();
    let types = types.iter().map(|text| text.parse().unwrap()).collect();
    let options = ReadOptions { types, ..ReadOptions::default() };
    Found::by(|emit| read_documents(file.as_bytes(), &config, &options, emit))
}

#[test]
fn former_urls_have_the_form_of_the_link() {
    let dated =
        "<wp:post_date>2019-05-04 10:00:00</wp:post_date>".to_owned() + &meta("_wp_old_date", "2018-01-02");
    let rows = read(&export(&[
        item("post", 1, "hi", "/2019/05/04/hi/", &dated),
        item("post", 11, "my-post", "/my-post/11/", &old_slug("my-old")),
        item("post", 12, "plain", "/?p=12", &old_slug("plainer")),
    ]))
    .rows();
    let aliases: Vec<_> = rows.iter().map(|row| row.aliases.join(" ")).collect();
    assert_eq!(
        aliases,
        ["/2019/05/04/hi/ /2018/01/02/hi/ /?p=1", "/my-post/11/ /my-old/11/ /?p=11", "/?p=12"]
    );
}

#[test]
fn a_site_in_a_folder_has_short_links_there_too() {
    let file = export(&[item("post", 1, "a", "/a/", "")]).replace("site.example", "site.example/blog");
    assert_eq!(read(&file).rows()[0].aliases, ["/blog/a/", "/blog/?p=1", "/?p=1"]);
}

#[test]
fn a_custom_type_goes_to_the_collection_chosen_for_it() {
    let file = export(&[
        item("product", 1, "rake", "/?post_type=product&amp;p=1", ""),
        item("product", 2, "tine", "/product/rake/tine/", &parent(1)),
    ]);
    let config = "[collections.products]\nfields = [{ name = 'title', type = 'text' }, { name = 'sku', type = 'text' }]";
    let found = read_for(config, &file, &["product=products", "event = products"]);
    let rows = found.rows();
    assert_eq!((paths(&rows), rows[0].collection.as_str()), (vec!["rake", "rake/tine"], "products"));
    assert_eq!(rows[0].aliases, ["/?post_type=product&p=1", "/?p=1"]);
    assert_eq!(rows[0].kept_fields, ["sku"]);
    assert_warnings(&found, &["--type names \"event\""]);
    assert_warnings(&read_for(config, &file, &[]), &["\"product\", which --type"]);
    read_for(config, &file, &["product=wares"]).assert_errors(&[(2, "choose one with --type")]);
    assert!("product".parse::<docpath_formats::PostType>().is_err());
}

#[test]
fn titles_are_decoded_and_surprises_are_named() {
    let file = export(&[
        item("post", 1, "a", "/a/", "<title><![CDATA[Tom &amp; Jerry&#8217;s cut&notch]]></title>"),
        item("post", 2, "b", "/b/", "<title>Secret</title><wp:post_password>p</wp:post_password>"),
        item("page", 3, "welcome", "/", ""),
    ]);
    let found = read_for(STARTER, &file, &[]);
    assert_eq!(found.rows()[0].data["title"], "Tom & Jerry’s cut&notch");
    assert_warnings(&found, &["\"Secret\" has a password, so it is made a draft", "home = \"welcome\""]);
    let settled = read_for(&STARTER.replace("home = \"home\"", "home = \"welcome\""), &file, &[]);
    assert_eq!(settled.left_out().len(), 1);
}

#[test]
fn a_slug_that_cannot_be_a_path_costs_a_warning() {
    let long = "x".repeat(200);
    let found = read_for(
        STARTER,
        &export(&[
            item("post", 1, "%e42", "/%e42/", "<title>Ä 2</title>"),
            item("post", 2, "..", "/b/", ""),
            item("page", 3, "de", "/de/", ""),
            item("page", 4, "team", "/de/team/", &parent(3)),
            item("page", 5, "posts", "/posts/", ""),
            item("page", 6, &long, "/c/", ""),
            item("page", 7, &long, "/d/", &parent(6)),
        ]),
        &[],
    );
    let rows = found.rows();
    assert_eq!(paths(&rows)[..5], ["a-2", "2", "de-3", "de-3/team", "posts"]);
    assert_eq!(paths(&rows)[6], format!("{long}/{}-7", &long[..52]));
    assert_eq!(rows[0].aliases, ["/?p=1"]);
    assert_warnings(&found, &["slug \"%e42\"", "URLs that are malformed", "at \"de-3\"", "is too long"]);

    let strict = "[collections.posts]\nfields = []\nslugs = { style = 'strict' }";
    let file = export(&[item("post", 1, "k%c3%b6ln_1", "/a/", ""), item("post", 2, "admin", "/admin/", "")]);
    assert_eq!(paths(&read_for(strict, &file, &[]).rows()), ["koln-1", "admin-2"]);
}

#[test]
fn a_nul_or_a_huge_custom_field_costs_a_warning() {
    let huge = meta("_builder", &format!("<![CDATA[{}]]>", "x".repeat(9 << 20)));
    let values = format!("<title>A&#0;B</title><content:encoded><![CDATA[c\0d]]></content:encoded>{huge}");
    let found = read(&export(&[item("post", 1, "a", "/a/", &(values + &old_slug("b")))]));
    let row = &found.rows()[0];
    assert_eq!(json!(row.data), json!({"title": "AB", "body": "cd"}));
    assert_eq!(row.aliases, ["/a/", "/b/", "/?p=1"]);
    assert_warnings(&found, &["NUL characters in \"AB\"", "too large to read: 1"]);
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
    let aliases = || rows.iter().flat_map(|row| &row.aliases);
    assert_eq!(aliases().filter(|url| !url.contains('?')).count(), 79);
    assert_eq!(aliases().filter(|url| url.starts_with("/?p=")).count(), 79);
    assert_eq!(aliases().filter(|url| url.starts_with("/?page_id=")).count(), 21);
    assert_eq!(found.left_out().iter().map(|(skipped, _)| skipped).sum::<u64>(), 107);
}
