use docpath_formats::ReadOptions;
use serde_json::{Value, json};

use crate::support::{documents, into_posts, posts};

fn file(field: &str, cell: &str) -> String {
    format!("path\t{field}\na\t{cell}\n")
}

#[test]
fn cells_convert_by_their_fields_type() {
    let cases: [(&str, &[&str], Value); 18] = [
        ("price", &["1234.5", "1,234.5", "1.234,5", "1\u{a0}234,5", "1234,50", "1.2345E+3"], json!(1234.5)),
        ("price", &["-12", "-12.0", "−12", "'-12"], json!(-12)),
        ("price", &["1,234,567", "1.234.567", "12,34,567", "1'234'567"], json!(1_234_567)),
        ("price", &["0,125", "0.125", ".125"], json!(0.125)),
        ("pinned", &["true", "TRUE", "Yes", "1"], json!(true)),
        ("pinned", &["False", "n", "0"], json!(false)),
        ("published_on", &["2030/1/31", "1/31/2030", "31-Jan-2030", "January 31, 2030"], json!("2030-01-31")),
        ("published_on", &["03.04.2030", "2030-04-03 00:00:00", "2030-04-03T00:00:00Z"], json!("2030-04-03")),
        (
            "starts",
            &["2030-01-31 18:00", "1/31/2030 6:00 PM", "47514.75", "2030-01-31 18:00:00+00"],
            json!("2030-01-31T18:00:00Z"),
        ),
        (
            "starts",
            &["2030-01-31T18:00:00+02:00", "2030-01-31 18:00:00+02"],
            json!("2030-01-31T18:00:00+02:00"),
        ),
        ("opens", &["9:05", "9:05 am"], json!("09:05")),
        ("kind", &["report", "Report"], json!("report")),
        ("kind", &["RÉSUMÉ", "re\u{301}sume\u{301}"], json!("résumé")),
        ("extra", &["{\"a\": [1]}"], json!({"a": [1]})),
        ("title", &["'=1+1", "=1+1"], json!("=1+1")),
        ("title", &["'Tis"], json!("'Tis")),
        ("title", &["json: 1"], json!("json: 1")),
        ("title", &["007"], json!("007")),
    ];
    for (field, cells, expected) in cases {
        for cell in cells {
            assert_eq!(posts(file(field, cell)).rows()[0].data[field], expected, "{cell}");
        }
    }
}

#[test]
fn a_doubtful_cell_names_its_cause() {
    for (field, cell, cause) in [
        ("published_on", "03/04/2030", "--date-order"),
        ("published_on", "31/01/30", "four digits"),
        ("published_on", "31 Jan 30", "four digits"),
        ("published_on", "31/02/2030", "not a date"),
        ("published_on", "2030", "not a date"),
        ("published_on", "2030-01-31 09:00", "time of day"),
        ("price", "1,234", "ambiguous"),
        ("price", "1,2,3", "not a number"),
        ("price", "NaN", "not a number"),
        ("price", "1e999", "not a number"),
        ("pinned", "maybe", "neither true nor false"),
        ("extra", "{", "not valid JSON"),
        ("title", "#REF!", "formula"),
    ] {
        posts(file(field, cell)).assert_errors(&[(2, cause)]);
    }
    posts("path;price\na;1.234").assert_errors(&[(2, "ambiguous")]);
}

#[test]
fn the_date_order_settles_a_date() {
    let read = |order: &str, cell| {
        let options = ReadOptions { date_order: Some(order.parse().unwrap()), ..into_posts() };
        documents(file("published_on", cell).as_bytes(), &options)
    };
    assert_eq!(read("dmy", "03/04/2030").rows()[0].data["published_on"], "2030-04-03");
    assert_eq!(read("mdy", "03/04/2030").rows()[0].data["published_on"], "2030-03-04");
    read("mdy", "31/01/2030").assert_errors(&[(2, "month first")]);
}
