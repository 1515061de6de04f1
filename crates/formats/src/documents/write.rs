//! Writes documents so that reading gives them back exactly.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use docpath_core::Data;
use docpath_core::config::Collection;
use docpath_core::field::Field;
use docpath_core::rows::DocumentRow;
use serde::Serialize;
use uuid::Uuid;

use super::aliases;
use super::row::{FIELD_PREFIX, KEY_COLUMNS, RowMember, is_key_column, status_word};
use crate::cell;
use crate::csv_writer::CsvWriter;
use crate::report::quoted;

/// The formats that documents are exported in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DocumentFormat {
    /// One JSON object on each line.
    Ndjson,
    /// One column for each field.
    Csv,
    /// The same, and a last one for the documents' keys.
    CsvWithKeys,
}

/// Writes what [`read_documents`](crate::read_documents) reads back. It buffers its output.
pub struct DocumentWriter<W: Write>(Output<W>);

enum Output<W: Write> {
    /// With the collections that have a field named `key`.
    Ndjson(BufWriter<W>, Vec<String>),
    Csv(Box<CsvOutput<W>>),
}

impl<W: Write> DocumentWriter<W> {
    /// Starts a file for rows of `collections`.
    pub fn new(out: W, format: DocumentFormat, collections: &[&Collection]) -> io::Result<Self> {
        Ok(Self(match format {
            DocumentFormat::Ndjson => {
                let clashing = collections.iter().filter(|own| !is_key_column(own, KEY_COLUMNS[0]));
                Output::Ndjson(BufWriter::new(out), clashing.map(|own| own.name.clone()).collect())
            }
            DocumentFormat::Csv | DocumentFormat::CsvWithKeys => Output::Csv(Box::new(CsvOutput::new(
                out,
                collections,
                format == DocumentFormat::CsvWithKeys,
            )?)),
        }))
    }

    /// Adds a row. CSV refuses a value that the row's collection declares no field for.
    pub fn write(&mut self, row: &DocumentRow) -> io::Result<()> {
        match &mut self.0 {
            Output::Ndjson(out, clashing) => {
                let mut object = JsonRow::from(row);
                object.document_key = object.key.take_if(|_| clashing.contains(&row.collection));
                serde_json::to_writer(&mut *out, &object)?;
                out.write_all(b"\n")
            }
            Output::Csv(out) => out.write(row),
        }
    }

    /// Writes out what is buffered.
    pub fn finish(self) -> io::Result<()> {
        match self.0 {
            Output::Ndjson(mut out, _) => out.flush(),
            Output::Csv(mut out) => out.rows.flush(),
        }
    }
}

#[derive(Serialize)]
struct JsonRow<'a> {
    collection: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<Uuid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    document_key: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    locale: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<&'static str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    aliases: &'a [String],
    data: &'a Data,
}

impl<'a> From<&'a DocumentRow> for JsonRow<'a> {
    fn from(row: &'a DocumentRow) -> Self {
        Self {
            collection: &row.collection,
            id: row.id,
            key: row.key.as_deref(),
            document_key: None,
            path: row.path.as_deref(),
            locale: row.locale.as_deref(),
            status: status_word(row),
            aliases: &row.aliases,
            data: &row.data,
        }
    }
}

const FIRST_COLUMNS: [&str; 6] = ["collection", "id", "path", "locale", "status", "aliases"];

struct CsvOutput<W: Write> {
    rows: CsvWriter<W>,
    width: usize,
    has_keys: bool,
    /// By collection and name, each field and its column.
    columns: HashMap<String, HashMap<String, (Field, usize)>>,
}

impl<W: Write> CsvOutput<W> {
    fn new(out: W, collections: &[&Collection], has_keys: bool) -> io::Result<Self> {
        let mut header = FIRST_COLUMNS.map(str::to_owned).to_vec();
        let mut columns: HashMap<_, HashMap<_, _>> = HashMap::new();
        for collection in collections {
            for field in &collection.fields {
                let name = column_name(&field.name);
                let column = header.iter().position(|known| *known == name).unwrap_or_else(|| {
                    header.push(name);
                    header.len() - 1
                });
                let fields = columns.entry(collection.name.clone()).or_default();
                fields.insert(field.name.clone(), (field.clone(), column));
            }
        }
        let is_free = collections.iter().all(|own| is_key_column(own, KEY_COLUMNS[0]));
        let width = header.len();
        header.extend(has_keys.then(|| KEY_COLUMNS[usize::from(!is_free)].to_owned()));
        Ok(Self { rows: CsvWriter::new(out, &header)?, width, has_keys, columns })
    }

    fn write(&mut self, row: &DocumentRow) -> io::Result<()> {
        let text = |text: &Option<String>| text.as_deref().map(cell::from_text).unwrap_or_default();
        let mut cells = vec![
            cell::from_text(&row.collection),
            row.id.map(|id| id.to_string()).unwrap_or_default(),
            text(&row.path),
            text(&row.locale),
            status_word(row).unwrap_or_default().to_owned(),
            aliases_cell(&row.aliases)?,
        ];
        cells.resize(self.width, String::new());
        let fields = self.columns.get(&row.collection);
        for (name, value) in &row.data {
            let (field, column) = fields.and_then(|fields| fields.get(name)).ok_or_else(|| {
                let message = format!(
                    "a document holds {}, which {} does not declare, so CSV has no column for it; \
                     export as NDJSON",
                    quoted(name),
                    row.collection
                );
                io::Error::new(io::ErrorKind::InvalidData, message)
            })?;
            cells[*column] = cell::from_value(value, field);
        }
        cells.extend(self.has_keys.then(|| row.key.as_deref().map(cell::from_text).unwrap_or_default()));
        self.rows.write(&cells)
    }
}

fn column_name(field: &str) -> String {
    let is_plain = field.starts_with(char::is_alphabetic);
    if is_plain && RowMember::find(|key| key.eq_ignore_ascii_case(field)).is_none() {
        field.to_owned()
    } else {
        format!("{FIELD_PREFIX}{field}")
    }
}

fn aliases_cell(urls: &[String]) -> io::Result<String> {
    let cell = urls.join(" ");
    match urls.iter().all(|url| url.starts_with('/')) && aliases::split(&cell) == urls {
        true => Ok(cell),
        false => Ok(cell::from_text(&serde_json::to_string(urls)?)),
    }
}
