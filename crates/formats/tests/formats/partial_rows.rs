//! Rows that say something about only a part of a document.

use docpath_formats::ReadOptions;

use crate::support::{documents, posts};

fn kept(file: &str, ignored: &[&str]) -> String {
    let ignore_columns = ignored.iter().map(|&name| name.into()).collect();
    let options = ReadOptions { collection: Some("pages".into()), ignore_columns, ..ReadOptions::default() };
    documents(file.as_bytes(), &options).rows()[0].kept_fields.join(" ")
}

#[test]
fn a_field_without_a_column_is_kept_and_an_empty_cell_is_not() {
    assert_eq!(kept("path,aliases\na,/b", &[]), "title date price status ID data");
    assert_eq!(kept("path,Title,price,data.status\na,A,,", &[]), "date ID data");
    assert_eq!(kept("path,title,price\na,A,1", &["price"]), "date price status ID data");
    assert_eq!(kept("path,data\na,{}", &[]), "");
}

#[test]
fn a_json_row_without_fields_keeps_them_all() {
    for row in [r#"{"path": "a", "aliases": ["/b"]}"#, r#"{"path": "a", "data": null}"#] {
        assert_eq!(kept(row, &[]), "title date price status ID data");
    }
    for row in [r#"{"title": "A"}"#, r#"{"data": {"title": "A"}}"#, r#"{"data": {}}"#] {
        assert_eq!(kept(row, &[]), "");
    }
    assert_eq!(kept(r#"{"title": "A", "price": "1"}"#, &["price"]), "price");
}

#[test]
fn every_alias_in_a_cell_is_read_with_its_query() {
    for file in ["path,aliases\na,\"/a.html, /al.php?id=5\"", r#"{"aliases": "/a.html,/al.php?id=5"}"#] {
        assert_eq!(posts(file).rows()[0].aliases, ["/a.html", "/al.php?id=5"]);
    }
}
