//! Containers and syntax, whatever the rows in them mean.

pub mod columns;
pub mod delimited;
mod encoding;
pub mod json;
pub mod lines;
pub mod names;
pub mod table;
pub mod text;
pub mod workbook;
mod workbook_limits;
pub mod xml;

use std::io::{Cursor, Read};

use crate::report::Halt;
pub use text::Bytes;
use text::{HEAD_BYTES, Text};

/// A file, by what its content looks like.
pub enum Source<'a> {
    Workbook(Bytes<'a>),
    Json(Text<'a>),
    Xml(Text<'a>),
    Plain(Text<'a>),
}

const UNREADABLE: [(&[u8], &str); 3] = [
    (b"\x1f\x8b", "the file is compressed with gzip; unpack it first"),
    (
        b"\xd0\xcf\x11\xe0",
        "the file is an .xls workbook or has a password; save it as .xlsx or CSV, without one",
    ),
    (b"%PDF-", "the file is a PDF; export its rows as CSV"),
];

/// Recognises `input`, and decodes it if it is text.
pub fn open<'a>(mut input: Bytes<'a>, encoding: Option<&str>) -> Result<Source<'a>, Halt> {
    let mut head = Vec::new();
    let read = input.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
    read.map_err(|error| Halt::io(1 + lines::count(&head), error))?;
    if let Some((_, message)) = UNREADABLE.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(Halt::invalid(1, *message));
    }
    if head.starts_with(b"PK\x03\x04") {
        return Ok(Source::Workbook(Box::new(Cursor::new(head).chain(input))));
    }
    let encoding = encoding::declared(&head, encoding).map_err(|fault| fault.at(1))?;
    let text = Text::new(Box::new(Cursor::new(head).chain(input)), encoding);
    if text.head().trim_start().starts_with("```") {
        return Err(Halt::invalid(1, "the file is inside a Markdown code fence; remove the ``` lines"));
    }
    if text.head().starts_with("//") && text.head().lines().any(json::opens) {
        return Err(Halt::invalid(1, json::NO_COMMENTS));
    }
    Ok(if json::opens(text.head()) {
        Source::Json(text)
    } else if text.head().trim_start().starts_with('<') {
        Source::Xml(text)
    } else {
        Source::Plain(text)
    })
}
