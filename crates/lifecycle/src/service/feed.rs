//! A file's entries, read on a thread of their own while the database works.

use docpath_core::rows::{DocumentRow, Entry, Finding, RedirectRow};
use tokio::sync::mpsc;

use crate::error::{Error, Result};
use crate::model::content::weight;

/// Rows in a batch: enough to make a round trip's cost vanish.
pub(crate) const BATCH_ROWS: usize = 5000;
/// Bytes after which a batch ends early.
pub(crate) const BATCH_BYTES: usize = 4 << 20;

/// The entries of a file, in batches. Dropping it stops the reader.
pub struct Feed<Row> {
    /// `None` marks the end, so that a reader that died is not taken for a short file.
    batches: mpsc::Receiver<Option<Vec<Entry<Row>>>>,
}

/// A row that knows roughly how much memory it takes.
pub trait Weighed: Send + 'static {
    /// Its size in bytes.
    fn bytes(&self) -> usize;
}

impl Weighed for DocumentRow {
    fn bytes(&self) -> usize {
        weight(&self.data) + self.aliases.iter().chain(&self.path).map(String::len).sum::<usize>()
    }
}

impl Weighed for RedirectRow {
    fn bytes(&self) -> usize {
        self.from.len() + self.to.as_ref().map_or(0, String::len)
    }
}

impl<Row: Weighed> Feed<Row> {
    /// Runs `read`, which passes each entry to a function that returns false when it should stop.
    pub fn spawn(read: impl FnOnce(&mut dyn FnMut(Entry<Row>) -> bool) + Send + 'static) -> Self {
        let (sender, batches) = mpsc::channel(1);
        std::thread::spawn(move || {
            let (mut batch, mut bytes) = (Vec::new(), 0);
            read(&mut |entry| {
                if let Finding::Row(row) = &entry.finding {
                    bytes += row.bytes();
                }
                batch.push(entry);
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

    pub(crate) async fn next(&mut self) -> Result<Option<Vec<Entry<Row>>>> {
        self.batches.recv().await.ok_or_else(|| Error::invalid("the file", "could not be read to its end"))
    }
}
