use std::io::{Cursor, Write};

use docpath_formats::ReadOptions;
use serde_json::json;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::{documents, into_posts, posts, redirects, rule};

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// A workbook of these sheets, in which the style 1 is a date.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: String| {
        zip.start_file(name, SimpleFileOptions::default().compression_level(Some(2))).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    };
    let relation = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
    };
    let (mut names, mut relations) = (String::new(), String::new());
    for (name, rows) in sheets {
        names += &format!(r#"<sheet name="{name}" r:id="{name}"/>"#);
        relations += &relation(name, "worksheet", &format!("worksheets/{name}.xml"));
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        add(&format!("xl/worksheets/{name}.xml"), sheet);
    }
    let main = relation("main", "officeDocument", "xl/workbook.xml");
    add("_rels/.rels", format!("<Relationships>{main}</Relationships>"));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>"));
    let sheets = format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{names}</sheets></workbook>"#);
    add("xl/workbook.xml", sheets);
    let styles = r#"<cellXfs><xf numFmtId="0"></xf><xf numFmtId="14"></xf></cellXfs>"#;
    add("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>"));
    zip.finish().unwrap().into_inner()
}

pub fn row(texts: &[&str]) -> String {
    let cells = texts.iter().map(|text| format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#));
    format!("<row>{}</row>", cells.collect::<String>())
}

#[test]
fn typed_cells_convert_under_a_title_row() {
    let header = row(&["Title", "Published on", "starts", "opens", "price", "pinned"]);
    let cells = r#"<row r="5"><c><v>1984</v></c><c s="1"><v>47576</v></c><c s="1"><v>47576.75</v></c>
        <c s="1"><v>0.375</v></c><c><v>1.234</v></c><c t="b"><v>1</v></c></row>"#;
    let found = posts(workbook(&[("Posts", &(row(&["Our posts"]) + &header + cells))]));
    let expected = json!({
        "title": "1984", "published_on": "2030-04-03", "starts": "2030-04-03T18:00:00Z",
        "opens": "09:00:00", "price": 1.234, "pinned": true,
    });
    assert_eq!((json!(found.rows()[0].data), found.row_lines()), (expected, vec![5]));
}

#[test]
fn the_sheet_is_the_one_with_a_header_or_the_one_named() {
    let (notes, first, second) =
        (row(&["Read me"]), row(&["title"]) + &row(&["A"]), row(&["title"]) + &row(&["B"]));
    let found = posts(workbook(&[("Notes", &notes), ("Empty", ""), ("First", &first)]));
    assert_eq!(found.rows()[0].data["title"], "A");
    assert_eq!(found.left_out(), [(0, "left out the sheets without a header: \"Notes\"")]);
    let file = workbook(&[("First", &first), ("Second", &second)]);
    posts(&file).assert_errors(&[(1, "--sheet")]);
    let from = |name: &str| documents(&file[..], &ReadOptions { sheet: Some(name.into()), ..into_posts() });
    assert_eq!(from("second").rows()[0].data["title"], "B");
    from("Third").assert_errors(&[(1, "has \"First\", \"Second\"")]);
}

#[test]
fn redirects_need_no_header() {
    let file = workbook(&[("Moved", &row(&["/a", "/b"]))]);
    assert_eq!(redirects(file).rows(), [rule("/a", "/b", None, false)]);
}

#[test]
fn a_far_cell_or_a_failed_formula_is_one_bad_row() {
    let cells = r#"<row><c t="e"><v>#N/A</v></c></row><row><c><f>B1</f><v></v></c></row>
        <row r="1048576"><c r="XFD1048576"><v>1</v></c></row>"#;
    let found = posts(workbook(&[("Sparse", &(row(&["title"]) + cells))]));
    found.assert_errors(&[(2, "#N/A"), (3, "no saved result"), (1_048_576, "column 16384")]);
}

#[test]
fn a_zip_bomb_or_a_damaged_workbook_is_refused() {
    posts(workbook(&[("Bomb", &" ".repeat(33 << 20))])).assert_errors(&[(1, "200 times")]);
    posts(workbook(&[("Long", &row(&[&"x".repeat(6 << 20)]))])).assert_errors(&[(1, "5 MiB")]);
    let mut file = workbook(&[("Posts", &row(&["title"]))]);
    posts(&file[..file.len() / 2]).assert_errors(&[(1, "no readable .xlsx")]);
    let size_at = memchr::memmem::find(&file, b"PK\x01\x02").unwrap() + 24;
    for (declared, cause) in [(2_u32 << 30, "limit of 1024 MiB"), (1, "no readable .xlsx")] {
        file[size_at..size_at + 4].copy_from_slice(&declared.to_le_bytes());
        posts(&file).assert_errors(&[(1, cause)]);
    }
}
