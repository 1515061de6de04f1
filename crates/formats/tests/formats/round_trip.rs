use docpath_core::rows::{DocumentRow, Status};
use docpath_formats::{DocumentFormat, DocumentWriter, ReadOptions};
use proptest::prelude::*;
use proptest::{collection, option, sample};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::support::{SITE, documents, seeded};

fn written(rows: &[DocumentRow], format: DocumentFormat) -> std::io::Result<String> {
    let mut file = Vec::new();
    let collections: Vec<_> = SITE.collections.values().collect();
    let mut writer = DocumentWriter::new(&mut file, format, &collections)?;
    rows.iter().try_for_each(|row| writer.write(row))?;
    writer.finish()?;
    Ok(String::from_utf8(file).unwrap())
}

fn text(pieces: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    let awkward = [
        "'",
        "=",
        "-",
        "@",
        "\"",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        " ",
        "\u{a0}",
        "\u{feff}",
        "json:",
        "null",
        "1",
        "[",
        "/",
        "ü",
        "#N/A",
        "title",
        "Total",
        "03/04/2030",
        "Report",
    ];
    collection::vec(sample::select(awkward.to_vec()), pieces).prop_map(|pieces| pieces.concat())
}

fn value() -> impl Strategy<Value = Value> {
    prop_oneof![
        4 => text(0..4).prop_map(Value::from),
        1 => text(0..3).prop_map(|text| json!([{ "a": text }])),
        1 => any::<f64>().prop_map(Value::from),
        1 => sample::select(vec![json!(null), json!(true), json!(-5), json!(2.0), json!(u64::MAX)]),
    ]
}

prop_compose! {
    fn row()(
        name in sample::select(vec!["posts", "pages"]),
        id in option::of(any::<u128>()),
        path in option::of(text(1..4)),
        status in option::of(sample::select(vec![Status::Draft, Status::Published])),
        aliases in collection::vec(text(0..3), 0..3),
        values in collection::vec(option::of(value()), 9),
    ) -> DocumentRow {
        let fields = SITE.collections[name].fields.iter().zip(values);
        let data = fields.filter_map(|(field, value)| Some((field.name.clone(), value?))).collect();
        let (id, locale) = (id.map(Uuid::from_u128), id.map(|_| "de".into()));
        DocumentRow { collection: name.into(), id, path, locale, status, aliases, data, ..DocumentRow::default() }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_rows_come_back_exactly(rows in collection::vec(row(), 0..5)) {
        for format in [DocumentFormat::Ndjson, DocumentFormat::Csv] {
            let file = written(&rows, format).unwrap();
            prop_assert_eq!(&documents(file.as_bytes(), &ReadOptions::default()).rows(), &rows);
        }
    }

    #[test]
    fn no_cell_is_a_formula(rows in collection::vec(row(), 1..5)) {
        let file = written(&rows, DocumentFormat::Csv).unwrap();
        for record in csv::Reader::from_reader(file.as_bytes()).records() {
            for cell in &record.unwrap() {
                let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']);
                prop_assert!(!is_formula || cell.parse::<f64>().is_ok(), "{cell:?}");
            }
        }
    }
}

fn page(data: Value) -> [DocumentRow; 1] {
    let data = serde_json::from_value(data).unwrap();
    [DocumentRow { collection: "pages".into(), data, ..DocumentRow::default() }]
}

#[test]
fn ordinary_cells_stay_plain() {
    let rows = page(json!({"title": "=SUM(A1)", "price": "", "status": "new", "ID": -5}));
    let file = written(&rows, DocumentFormat::Csv).unwrap();
    let header = "collection,id,path,locale,status,aliases,title,date,price,data.status,data.ID,";
    assert!(file.starts_with(header), "{file}");
    assert!(file.contains("\npages,,,,,,'=SUM(A1),,\"json:\"\"\"\"\",new,-5,"), "{file}");
}

#[test]
fn csv_refuses_to_lose_an_undeclared_value() {
    let error = written(&page(json!({"retired": 1})), DocumentFormat::Csv).unwrap_err();
    assert!(error.to_string().contains("\"retired\""));
}
