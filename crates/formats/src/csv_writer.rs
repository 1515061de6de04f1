//! Writes CSV.

use std::io::{self, Write};

/// A CSV writer whose errors keep their kind, so that a closed pipe can be told from a fault.
pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W, header: &[impl AsRef<[u8]>]) -> io::Result<Self> {
        let mut writer = Self(csv::Writer::from_writer(out));
        writer.write(header)?;
        Ok(writer)
    }

    pub fn write(&mut self, cells: &[impl AsRef<[u8]>]) -> io::Result<()> {
        self.0.write_record(cells).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
            _ => error.into(),
        })
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
