//! Writes redirects for an import or for a web server.

mod gap;
mod netlify;
mod nginx;

use std::io::{self, BufWriter, Write};

use docpath_core::rows::RedirectRow;

use super::row::COLUMNS;
use crate::csv_writer::CsvWriter;
pub use gap::Unexpressed;
use gap::Written;

/// The formats that redirects are exported in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RedirectFormat {
    /// A column for each key, which [`read_redirects`](crate::read_redirects) reads back.
    Csv,
    /// Directives to include in a `server`.
    Nginx,
    /// A `_redirects` file.
    Netlify,
}

/// Writes redirects. It buffers its output.
///
/// Servers take the first rule that matches, so pass the rules in the order in which they apply:
/// those for a host, those with a query, exact ones, patterns and regexes, then the longest prefixes.
pub struct RedirectWriter<W: Write>(Output<W>);

enum Output<W: Write> {
    Csv(Box<CsvWriter<W>>),
    Nginx(BufWriter<W>, Box<nginx::Directives>),
    Netlify(BufWriter<W>),
}

impl<W: Write> RedirectWriter<W> {
    /// Starts a file.
    pub fn new(out: W, format: RedirectFormat) -> io::Result<Self> {
        Ok(Self(match format {
            RedirectFormat::Csv => {
                Output::Csv(Box::new(CsvWriter::new(out, &COLUMNS.map(|(name, _)| name))?))
            }
            RedirectFormat::Nginx => {
                let mut out = BufWriter::new(out);
                out.write_all(nginx::HEADER.as_bytes())?;
                Output::Nginx(out, Box::default())
            }
            RedirectFormat::Netlify => Output::Netlify(BufWriter::new(out)),
        }))
    }

    /// Adds a rule. If the server cannot answer as docpath does, that is returned, and is a comment.
    ///
    /// A server's file has no rule that is switched off. It is for one site, so a rule that names a
    /// `site` and no `host` is left out of it.
    pub fn write(&mut self, row: &RedirectRow) -> io::Result<Option<Unexpressed>> {
        let (out, written) = match &mut self.0 {
            Output::Csv(out) => return out.write(&COLUMNS.map(|(_, key)| key.cell(row))).map(|()| None),
            _ if !row.enabled => return Ok(None),
            Output::Nginx(out, directives) => (out, gap::check(row).and_then(|()| directives.add(row))),
            Output::Netlify(out) => (out, gap::check(row).and_then(|()| netlify::lines(row))),
        };
        let unexpressed = Unexpressed::of(row, &written);
        if let Some(unexpressed) = &unexpressed {
            writeln!(out, "# {unexpressed}")?;
        }
        if let Ok(Written { text, .. }) = written {
            out.write_all(text.as_bytes())?;
        }
        Ok(unexpressed)
    }

    /// Writes out what is buffered.
    pub fn finish(self) -> io::Result<()> {
        match self.0 {
            Output::Csv(mut out) => out.flush(),
            Output::Nginx(mut out, mut directives) => {
                out.write_all(directives.finish().as_bytes())?;
                out.flush()
            }
            Output::Netlify(mut out) => out.flush(),
        }
    }
}
