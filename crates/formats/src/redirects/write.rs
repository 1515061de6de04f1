//! Writes redirects for an import or for a web server.

use std::io::{self, BufWriter, Write};

use docpath_core::rows::RedirectRow;
use percent_encoding::{AsciiSet, CONTROLS};

use super::row::GONE;
use super::table::COLUMNS;
use super::{netlify, nginx};
use crate::cell;
use crate::csv_writer::CsvWriter;

/// What may end a word or a line in a server's configuration, or a header.
pub const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'\\');

/// The formats that redirects are exported in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RedirectFormat {
    /// `from,to,status,prefix`, which [`read_redirects`](crate::read_redirects) reads back.
    Csv,
    /// `location` blocks to include in a `server`.
    Nginx,
    /// A `_redirects` file.
    Netlify,
}

/// Writes redirects. It buffers its output.
///
/// Servers take the first rule that matches, so pass exact rules first, then the longest prefixes.
pub struct RedirectWriter<W: Write>(Output<W>);

enum Output<W: Write> {
    Csv(Box<CsvWriter<W>>),
    Nginx(BufWriter<W>, nginx::Locations),
    Netlify(BufWriter<W>),
}

impl<W: Write> RedirectWriter<W> {
    /// Starts a file.
    pub fn new(out: W, format: RedirectFormat) -> io::Result<Self> {
        Ok(Self(match format {
            RedirectFormat::Csv => Output::Csv(Box::new(CsvWriter::new(out, &COLUMNS)?)),
            RedirectFormat::Nginx => {
                let mut out = BufWriter::new(out);
                out.write_all(nginx::HEADER.as_bytes())?;
                Output::Nginx(out, nginx::Locations::default())
            }
            RedirectFormat::Netlify => Output::Netlify(BufWriter::new(out)),
        }))
    }

    /// Adds a rule.
    pub fn write(&mut self, row: &RedirectRow) -> io::Result<()> {
        match &mut self.0 {
            Output::Csv(out) => out.write(&[
                cell::from_text(&row.from),
                row.to.as_deref().map(cell::from_text).unwrap_or_default(),
                row.status.map(|status| status.to_string()).unwrap_or_default(),
                if row.prefix { "true".to_owned() } else { String::new() },
            ]),
            Output::Nginx(out, locations) => locations.write(out, row),
            Output::Netlify(out) => netlify::write(out, row),
        }
    }

    /// Writes out what is buffered.
    pub fn finish(self) -> io::Result<()> {
        match self.0 {
            Output::Csv(mut out) => out.flush(),
            Output::Nginx(mut out, _) | Output::Netlify(mut out) => out.flush(),
        }
    }
}

pub fn status_of(row: &RedirectRow) -> u16 {
    row.to.as_ref().map_or(GONE, |_| row.status.unwrap_or(301))
}

/// A URL up to its query or fragment, and the rest.
pub fn split_path(url: &str) -> (&str, &str) {
    url.split_at(url.find(['?', '#']).unwrap_or(url.len()))
}
