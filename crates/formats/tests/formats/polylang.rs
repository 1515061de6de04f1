//! WordPress exports in several languages.

use docpath_core::config::STARTER;
use docpath_core::rows::{DocumentRow, Status};
use serde_json::json;

use crate::support::{Found, real_site};
use crate::wordpress::{DRAFT, assert_warnings, export, item, parent, paths, read_for};

fn translated(language: &str, group: &str) -> String {
    format!(
        r#"<title>In {language}</title><wp:post_date>2030-01-31 10:00:00</wp:post_date>
        <category domain="language" nicename="{language}"/><category domain="post_translations" nicename="{group}"/>"#
    )
}

fn read(items: &[String]) -> Found<DocumentRow> {
    read_for(STARTER, &export(items), &[])
}

fn locales(rows: &[DocumentRow]) -> Vec<&str> {
    rows.iter().map(|row| row.locale.as_deref().unwrap_or("default")).collect()
}

#[test]
fn translations_share_a_document_and_keep_their_slugs() {
    let rows = read(&[
        item("page", 1, "contact", "/de/contact/", &translated("de", "a")),
        item("page", 2, "contact", "/contact/", &translated("en", "a")),
    ])
    .rows();
    assert_eq!((locales(&rows), paths(&rows)), (vec!["de", "default"], vec!["contact", "contact"]));
    assert_eq!(rows[0].id, rows[1].id);
    assert_eq!(rows[1].id, read(&[item("page", 2, "contact", "/contact/", "")]).rows()[0].id);
    assert_eq!(rows[0].aliases, ["/de/contact/", "/?page_id=1", "/?p=1"]);
    assert_eq!(rows[1].aliases, ["/contact/", "/?page_id=2", "/?p=2"]);
}

#[test]
fn a_translation_stands_below_the_parent_of_its_original() {
    let rows = read(&[
        item("page", 1, "about", "/about/", &translated("en", "a")),
        item("page", 2, "ueber", "/de/ueber/", &translated("de", "a")),
        item("page", 3, "team", "/about/team/", &(translated("en", "b") + &parent(1))),
        item("page", 4, "leute", "/de/ueber/leute/", &(translated("de", "b") + &parent(2))),
        item("page", 5, "equipe", "/fr/equipe/", &translated("fr", "b")),
        item("page", 6, "leit", "/de-at/leit/", &translated("de-at", "b")),
    ])
    .rows();
    assert_eq!(paths(&rows), ["about", "ueber", "about/team", "ueber/leute", "about/equipe", "ueber/leit"]);
}

#[test]
fn a_translation_has_only_what_is_localized() {
    let found = read(&[
        item("post", 1, "hi", "/hi/", &translated("en", "a")),
        item("post", 2, "salut", "/fr/salut/", &translated("fr", "a")),
    ]);
    let french = &found.rows()[1];
    assert_eq!((&french.path, json!(french.data)), (&None, json!({"title": "In fr"})));
    assert_warnings(&found, &["published_on of posts is not localized"]);
}

#[test]
fn an_item_without_an_original_gets_a_withheld_one() {
    let rows = read(&[item("page", 1, "impressum", "/de/impressum/", &translated("de", ""))]).rows();
    assert_eq!((locales(&rows), paths(&rows)), (vec!["default", "de"], vec!["impressum", "impressum"]));
    assert_eq!(rows[0].id, rows[1].id);
    assert_eq!((rows[0].withheld, rows[0].aliases.len(), rows[1].withheld), (true, 0, false));
}

#[test]
fn a_hidden_item_never_joins_a_public_document() {
    for (english, german) in [("", DRAFT), (DRAFT, "")] {
        let rows = read(&[
            item("page", 1, "a", "/a/", &(translated("en", "a") + english)),
            item("page", 2, "b", "/de/b/", &(translated("de", "a") + german)),
        ])
        .rows();
        let (public, hidden): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| row.status == Some(Status::Published));
        assert!(!public.is_empty() && !hidden.is_empty());
        assert!(public.iter().all(|row| hidden.iter().all(|other| other.id != row.id)));
    }
}

#[test]
fn a_language_without_a_locale_is_left_out_and_another_taxonomy_is_no_language() {
    let found = read(&[
        item("post", 1, "hola", "/es/hola/", &translated("es", "a")),
        item("post", 2, "traits", "/traits/", &translated("rust", "")),
    ]);
    assert_eq!(paths(&found.rows()), ["traits"]);
    assert_warnings(&found, &["language \"es\", which is not among the locales: 1"]);
}

#[test]
fn the_polylang_export_gives_three_documents_in_two_languages() {
    let Some(file) = real_site("wordpress-polylang.xml") else {
        return;
    };
    let rows = read_for(STARTER, &String::from_utf8(file).unwrap(), &[]).rows();
    assert_eq!(locales(&rows), ["default", "fr"].repeat(3));
    assert!(rows.chunks(2).all(|pair| pair[0].id == pair[1].id));
    assert_eq!(paths(&rows)[2..4], ["home", "accueil"]);
    let base = "/wordpress/test-import";
    assert_eq!(rows[1].aliases, [format!("{base}/fr/essai/"), format!("{base}/?p=400"), "/?p=400".into()]);
}
