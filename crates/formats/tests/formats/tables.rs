use docpath_core::rows::Status;
use docpath_formats::{ReadOptions, read_documents};
use serde_json::json;

use crate::support::{SITE, documents, into_posts, posts};

const CLEAN: &str = "path,title,published_on\nköln,\"Grüße, Köln\",2030-01-31\nb,Two,\n";

#[test]
fn a_clean_file_gives_its_cells() {
    let rows = posts(CLEAN).rows();
    assert_eq!((rows[0].collection.as_str(), rows[0].path.as_deref()), ("posts", Some("köln")));
    assert_eq!(json!(rows[0].data), json!({"title": "Grüße, Köln", "published_on": "2030-01-31"}));
    assert_eq!(json!(rows[1].data), json!({"title": "Two"}));
}

#[test]
fn files_as_people_save_them_read_like_a_clean_one() {
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n\n , \n"),
        format!("Title\nExported on,Monday\n\n{CLEAN}"),
        "Path ;TITLE;Published on\nköln;Grüße, Köln;31.01.2030\nb;Two".into(),
        "sep=~\npath~title~published_on\nköln~Grüße, Köln~31/1/2030\nb~Two~".into(),
        "title\tpath\tpublished-on\nGrüße, Köln\tköln\t47514\n\"Two\"\tb\t\n".into(),
        "path, title, data.published_on\nköln, \"Grüße, Köln\" , 31 Jan 2030\nb, Two".into(),
    ];
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{CLEAN}").encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()
    };
    let encoded = [
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
    ];
    for file in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(posts(&file).rows(), posts(CLEAN).rows(), "{}", file.escape_ascii());
    }
}

#[test]
fn an_encoding_is_found_wherever_ascii_ends() {
    for padding in 65_510..65_530 {
        let text = format!("title\r\n{}\r\nGrüße aus Köln\r\n", "x".repeat(padding));
        for file in [text.as_bytes(), &encoding_rs::WINDOWS_1252.encode(&text).0] {
            let found = posts(file);
            assert_eq!(found.rows()[1].data["title"], "Grüße aus Köln");
            assert_eq!(found.row_lines(), [2, 3]);
        }
    }
}

#[test]
fn another_encoding_needs_its_option() {
    let file = encoding_rs::WINDOWS_1251.encode("title\nfirst\nПривет из Москвы\n").0;
    posts(&file).assert_errors(&[(3, "--encoding")]);
    let with = |name: &str| ReadOptions { encoding: Some(name.into()), ..into_posts() };
    assert_eq!(documents(&*file, &with("cp1251")).rows()[1].data["title"], "Привет из Москвы");
    documents(&*file, &with("klingon")).assert_errors(&[(1, "unknown")]);
    posts(b"title\nK\xc3\xb6ln\nK\xf6ln\n").assert_errors(&[(3, "not valid UTF-8")]);
}

#[test]
fn a_lost_character_never_reaches_a_path() {
    let found = posts("path,title,body\nk\u{fffd}ln,A\n,K\u{fffd}ln\nok,K\u{fffd}ln\n,B,\u{fffd}");
    found.assert_errors(&[(2, "U+FFFD"), (3, "U+FFFD")]);
    assert_eq!(found.row_lines(), [4, 5]);
}

#[test]
fn columns_are_never_dropped_silently() {
    let file = "title,Notes,\nA,call back,\nB,,stray\n";
    posts(file).assert_errors(&[(1, "unknown column \"Notes\"")]);
    let ignoring = |names: &[&str]| {
        let ignore_columns = names.iter().map(|name| name.to_string()).collect();
        documents(file.as_bytes(), &ReadOptions { ignore_columns, ..into_posts() })
    };
    ignoring(&["notes"]).assert_errors(&[(3, "--ignore-column 3")]);
    assert_eq!(ignoring(&["notes", "3"]).rows().len(), 2);
    posts("title,Title\nA,B").assert_errors(&[(1, "mean the same")]);
    posts("heading,text\nA,B").assert_errors(&[(1, "\"heading\", \"text\"")]);
    posts("collection,body\npages,A").assert_errors(&[(2, "pages has no such field")]);
}

#[test]
fn a_row_of_totals_is_no_document() {
    posts("title,price\nA,1\nB,2\nTotal,3\n").assert_errors(&[(4, "totals")]);
    assert_eq!(posts("title,price\nTotal,3\nB,2\n").rows().len(), 2);
    assert_eq!(posts("path,title\na,A\nTotal,Total\n").rows().len(), 2);
}

#[test]
fn lines_count_the_breaks_inside_cells_and_reading_goes_on() {
    let found = posts("title,price\n\"a\r\nb\",1\n\nc,x\n\"d, \"e\" f\",2\n\"G\" said h,3\n\"i,4\nj,5");
    found.assert_errors(&[(5, "not a number"), (6, "do not pair up"), (8, "never closed")]);
    assert_eq!(found.row_lines(), [2, 7]);
}

#[test]
fn a_rows_collection_wins_and_one_is_needed() {
    let rows = posts("collection,title\npages,A\n,B").rows();
    assert_eq!([&rows[0].collection, &rows[1].collection], ["pages", "posts"]);
    documents(&b"title\nA\nB"[..], &ReadOptions::default()).assert_errors(&[(1, "--collection")]);
    posts("collection,title\nnews,A").assert_errors(&[(2, "\"news\" is not one of")]);
}

#[test]
fn keys_and_a_data_column_are_read() {
    let file = "status,aliases,data\nPublished,/a /b,\"{\"\"title\"\":\"\"A\"\"}\"\n,\"[\"\"/c d\"\"]\",";
    let rows = posts(file).rows();
    assert_eq!((rows[0].status, &rows[0].data["title"]), (Some(Status::Published), &json!("A")));
    assert_eq!(rows[0].aliases, ["/a", "/b"]);
    assert_eq!(rows[1].aliases, ["/c d"]);
    posts("id,status\n7,\n,live").assert_errors(&[(2, "not a UUID"), (3, "data.status")]);
}

#[test]
fn reading_stops_when_asked() {
    let mut calls = 0;
    read_documents(CLEAN.as_bytes(), &SITE, &into_posts(), &mut |_| {
        calls += 1;
        false
    });
    assert_eq!(calls, 1);
}
