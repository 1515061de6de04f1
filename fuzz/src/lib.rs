//! What must hold for a file of any format.

use std::sync::LazyLock;

use docpath_core::config::Config;
use docpath_core::rows::{DocumentRow, Entry, Finding};
use docpath_formats::{
    DocumentFormat, DocumentWriter, ReadOptions, RedirectFormat, RedirectWriter, read_documents,
    read_redirects,
};

static SITE: LazyLock<Config> =
    LazyLock::new(|| Config::parse(include_str!("../seeds/config/site.toml")).unwrap());

/// The rows that `read` finds. Each finding must have a line, and each problem a message.
pub fn entries<Row>(read: impl FnOnce(&mut dyn FnMut(Entry<Row>) -> bool)) -> Vec<Row> {
    let mut rows = Vec::new();
    read(&mut |Entry { line, finding }| {
        assert!(line > 0);
        match finding {
            Finding::Row(row) => rows.push(row),
            Finding::Sync(_) | Finding::Foreign => {}
            Finding::Invalid(message) | Finding::TooLarge(message) | Finding::LeftOut { message, .. } => {
                assert!(!message.is_empty());
            }
        }
        true
    });
    rows
}

/// Every document names a collection of the site, and comes back unchanged from an export.
pub fn check_documents(file: &[u8]) {
    let rows = documents(file);
    assert!(rows.iter().all(|row| SITE.collections.contains_key(&row.collection)));
    let mut export = Vec::new();
    let mut writer = DocumentWriter::new(&mut export, DocumentFormat::Ndjson, &[]).unwrap();
    rows.iter().for_each(|row| writer.write(row).unwrap());
    writer.finish().unwrap();
    // An export has a place for every field, and none for how a row is to be applied.
    let whole = |row| DocumentRow { kept_fields: Vec::new(), withheld: false, ..row };
    assert_eq!(documents(&export), rows.into_iter().map(whole).collect::<Vec<_>>());
}

fn documents(file: &[u8]) -> Vec<DocumentRow> {
    let options = ReadOptions { collection: Some("posts".into()), ..ReadOptions::default() };
    entries(|emit| read_documents(file, &SITE, &options, emit))
}

/// Every redirect has a source, in which no character was lost, and can be exported.
pub fn check_redirects(file: &[u8]) {
    let rows = entries(|emit| read_redirects(file, &ReadOptions::default(), emit));
    for format in [RedirectFormat::Csv, RedirectFormat::Nginx, RedirectFormat::Netlify] {
        let mut writer = RedirectWriter::new(std::io::sink(), format).unwrap();
        for unexpressed in rows.iter().filter_map(|row| writer.write(row).unwrap()) {
            assert!(!unexpressed.to_string().contains(char::is_control));
        }
        writer.finish().unwrap();
    }
    for row in rows {
        assert!(!row.from.is_empty() && !row.from.contains(char::REPLACEMENT_CHARACTER));
    }
}
