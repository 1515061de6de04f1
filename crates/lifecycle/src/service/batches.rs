//! A file's entries, read on a thread of their own while the database works.

use docpath_core::rows::{DocumentRow, Entry, Finding, RedirectRow};
use docpath_core::values::Fields;
use tokio::sync::mpsc;

use crate::error::{Error, Result};
use crate::model::content::weight;
use crate::model::sync;

/// Rows in a batch: enough to make a round trip's cost vanish.
pub(crate) const BATCH_ROWS: usize = 5000;
/// Bytes after which a batch ends early.
pub(crate) const BATCH_BYTES: usize = 4 << 20;

/// The entries of a file, in batches. Dropping it stops the reader.
pub struct RowBatches<Row: Batched> {
    /// `None` marks the end, so that a reader that died is not taken for a short file.
    batches: mpsc::Receiver<Option<Vec<Entry<Row::Packed>>>>,
}

/// A row that can wait in a batch.
pub trait Batched {
    /// The form in which it waits.
    type Packed: Send + 'static;

    /// That form, and roughly its bytes.
    fn pack(self) -> (Self::Packed, usize);
}

impl Batched for DocumentRow {
    /// Its values leave the row, as text.
    type Packed = (Self, Fields);

    fn pack(mut self) -> (Self::Packed, usize) {
        let fields = Fields::from_data(&std::mem::take(&mut self.data));
        let bytes = weight(&fields) + self.aliases.iter().chain(&self.path).map(String::len).sum::<usize>();
        ((self, fields), bytes)
    }
}

impl Batched for RedirectRow {
    type Packed = Self;

    fn pack(self) -> (Self, usize) {
        let bytes = self.from.len() + self.to.as_ref().map_or(0, String::len);
        (self, bytes)
    }
}

impl<Row: Batched> RowBatches<Row> {
    /// Runs `read`, which passes each entry to a function that returns false when it should stop.
    pub fn spawn(read: impl FnOnce(&mut dyn FnMut(Entry<Row>) -> bool) + Send + 'static) -> Self {
        let (sender, batches) = mpsc::channel(1);
        std::thread::spawn(move || {
            let (mut batch, mut bytes) = (Vec::new(), 0);
            read(&mut |Entry { line, finding }| {
                if let Finding::Sync(document) = &finding {
                    bytes += sync::bytes(document);
                }
                let finding = finding.map(|row| {
                    let (packed, size) = row.pack();
                    bytes += size;
                    packed
                });
                batch.push(Entry { line, finding });
                if batch.len() < BATCH_ROWS && bytes < BATCH_BYTES {
                    return true;
                }
                bytes = 0;
                sender.blocking_send(Some(std::mem::take(&mut batch))).is_ok()
            });
            sender.blocking_send(Some(batch)).and_then(|()| sender.blocking_send(None)).is_ok()
        });
        Self { batches }
    }

    pub(crate) async fn next(&mut self) -> Result<Option<Vec<Entry<Row::Packed>>>> {
        self.batches.recv().await.ok_or_else(|| Error::invalid("the file", "could not be read to its end"))
    }
}
