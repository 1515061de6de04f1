//! Rows in the binary format of `COPY`.

use docpath_lifecycle::error::StoreError;
use serde::Serialize;
use sqlx::postgres::PgArgumentBuffer;
use sqlx::{Encode, PgConnection, Postgres};

use crate::failure::SqlResult;

/// The signature, then no flags and no extension.
const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const TRAILER: i16 = -1;
const NULL: i32 = -1;
/// Postgres starts on these bytes while the next are encoded.
const CHUNK_BYTES: usize = 64 << 10;

/// The columns of one row, in order.
pub struct Columns<'a> {
    buffer: &'a mut PgArgumentBuffer,
    count: i16,
}

impl Columns<'_> {
    pub fn value<'q>(&mut self, value: impl Encode<'q, Postgres>) -> SqlResult<&mut Self> {
        self.column(|buffer| match value.encode(buffer) {
            Ok(written) => Ok(!written.is_null()),
            Err(error) => Err(StoreError::Rejected(error.to_string()).into()),
        })
    }

    /// A `json` column, whose binary form is its text.
    pub fn json(&mut self, value: Option<&impl Serialize>) -> SqlResult<&mut Self> {
        self.column(|buffer| {
            Ok(value.map(|value| serde_json::to_writer(&mut **buffer, value)).transpose()?.is_some())
        })
    }

    fn column(
        &mut self,
        write: impl FnOnce(&mut PgArgumentBuffer) -> SqlResult<bool>,
    ) -> SqlResult<&mut Self> {
        let start = self.buffer.len();
        self.buffer.extend_from_slice(&NULL.to_be_bytes());
        if write(self.buffer)? {
            let length = i32::try_from(self.buffer.len() - start - size_of::<i32>()).unwrap_or(i32::MAX);
            self.buffer[start..][..size_of::<i32>()].copy_from_slice(&length.to_be_bytes());
        }
        self.count += 1;
        Ok(self)
    }
}

/// Runs a binary `COPY … FROM STDIN` of `rows`, unless there are none.
pub async fn copy<Row: Sync>(
    db: &mut PgConnection,
    statement: &'static str,
    rows: &[Row],
    write: impl Fn(&mut Columns<'_>, &Row) -> SqlResult<()>,
) -> SqlResult<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let mut sink = db.copy_in_raw(statement).await?;
    let mut buffer = PgArgumentBuffer::default();
    buffer.extend_from_slice(HEADER);
    for row in rows {
        let start = buffer.len();
        buffer.extend_from_slice(&0_i16.to_be_bytes());
        let mut columns = Columns { buffer: &mut buffer, count: 0 };
        write(&mut columns, row)?;
        let count = columns.count.to_be_bytes();
        buffer[start..][..count.len()].copy_from_slice(&count);
        if buffer.len() >= CHUNK_BYTES {
            sink.send(&buffer[..]).await?;
            buffer.clear();
        }
    }
    buffer.extend_from_slice(&TRAILER.to_be_bytes());
    sink.send(&buffer[..]).await?;
    sink.finish().await?;
    Ok(())
}
