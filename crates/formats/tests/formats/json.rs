use docpath_core::config::Config;
use docpath_formats::{ReadOptions, read_documents};
use serde_json::json;

use crate::support::{Found, posts};

#[test]
fn every_layout_gives_the_same_rows() {
    let rows = [json!({"path": "a", "data": {"title": "}\"]\\"}}), json!({"title": "B", "id": null})];
    let expected = posts(format!("{}\n{}", rows[0], rows[1])).rows();
    assert_eq!(json!([expected[0].data, expected[1].data]), json!([{"title": "}\"]\\"}, {"title": "B"}]));
    for (file, lines) in [
        (format!("\u{feff}{}\r\n\r\n{}\r\n", rows[0], rows[1]), [1, 3]),
        (json!(rows).to_string(), [1, 1]),
        (format!("{:#}", json!(rows)), [2, 8]),
        (format!("{:#}\n{:#}", rows[0], rows[1]), [1, 7]),
    ] {
        let found = posts(&file);
        assert_eq!((found.rows(), found.row_lines()), (expected.clone(), lines.to_vec()), "{file}");
    }
}

#[test]
fn each_bad_row_is_reported_by_line() {
    let rows = [
        r#"{"title": }"#,
        r#"[1]"#,
        r#"{"titel": "A"}"#,
        r#"{"path": 7}"#,
        r#"{"title": "A", "data": {"title": "B"}}"#,
        r#"{"title": "fine"}"#,
    ];
    for file in [rows.join("\n"), format!("[{}]", rows.join(",\n"))] {
        let found = posts(file);
        found.assert_errors(&[
            (1, "not valid JSON"),
            (2, "not a JSON object"),
            (3, "unknown key \"titel\""),
            (4, "path: must be a string"),
            (5, "given twice"),
        ]);
        assert_eq!(found.row_lines(), [6]);
    }
}

#[test]
fn a_file_that_is_cut_short_or_has_extras_fails() {
    posts("[{\"title\": \"A\"},\n").assert_errors(&[(2, "ends before")]);
    posts("[\n{\"title\": \"A\"").assert_errors(&[(2, "ends inside")]);
    posts("// seed\n{\"title\": \"A\"}").assert_errors(&[(1, "comments")]);
    posts("```json\n{\"title\": \"A\"}\n```").assert_errors(&[(1, "code fence")]);
}

#[test]
fn the_only_collection_needs_no_name() {
    let config = Config::parse("[collections.notes]\nfields = []").unwrap();
    let found = Found::by(|emit| read_documents(&b"{}"[..], &config, &ReadOptions::default(), emit));
    assert_eq!(found.rows()[0].collection, "notes");
}
