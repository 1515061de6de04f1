//! Rows that must wait, kept in a temporary file so that memory stays bounded.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::batches::{BATCH_BYTES, BATCH_ROWS};
use crate::error::{Cause, Error, Result};

/// A queue on disk. The file has no name, so not even a killed import leaves it behind.
pub(crate) struct Spool<T> {
    file: Option<BufWriter<File>>,
    item: PhantomData<fn(T) -> T>,
}

/// One reading of a spool.
pub(crate) struct Batches<T> {
    file: Option<BufReader<File>>,
    item: PhantomData<fn() -> T>,
}

impl<T> Default for Spool<T> {
    fn default() -> Self {
        Self { file: None, item: PhantomData }
    }
}

fn failed(error: impl Into<io::Error>) -> Error {
    Error::Unavailable(Cause::new(format!("cannot use a temporary file: {}", error.into())))
}

impl<T: Serialize + DeserializeOwned> Spool<T> {
    pub fn push(&mut self, item: &T) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(BufWriter::new(tempfile::tempfile().map_err(failed)?)),
        };
        serde_json::to_writer(&mut *file, item).map_err(failed)?;
        file.write_all(b"\n").map_err(failed)
    }

    /// Reads from the start. Nothing may be pushed afterwards.
    pub fn read(&mut self) -> Result<Batches<T>> {
        let reopen = |file: &mut BufWriter<File>| file.rewind().and_then(|()| file.get_ref().try_clone());
        let file = self.file.as_mut().map(reopen).transpose().map_err(failed)?;
        Ok(Batches { file: file.map(BufReader::new), item: PhantomData })
    }
}

impl<T: DeserializeOwned> Batches<T> {
    pub fn next_batch(&mut self) -> Result<Option<Vec<T>>> {
        let Some(file) = &mut self.file else { return Ok(None) };
        let (mut batch, mut bytes, mut line) = (Vec::new(), 0, String::new());
        while batch.len() < BATCH_ROWS
            && bytes < BATCH_BYTES
            && file.read_line(&mut line).map_err(failed)? > 0
        {
            bytes += line.len();
            batch.push(serde_json::from_str(&line).map_err(failed)?);
            line.clear();
        }
        Ok(Some(batch).filter(|batch| !batch.is_empty()))
    }
}
