//! Numbered lines of bounded length.

use std::io::{self, BufRead, Read};

use crate::limits::{ROW_BYTES, SKIPPED_BYTES};
use crate::report::{Fault, Halt};

/// A line without its end, or why it is refused.
pub struct Line<'a> {
    pub number: u64,
    pub text: Result<&'a str, Fault>,
}

/// Splits UTF-8 text at `\n`.
pub struct Lines<R> {
    input: R,
    buffer: Vec<u8>,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R) -> Self {
        Self { input, buffer: Vec::new(), number: 0 }
    }

    pub fn next(&mut self) -> Result<Option<Line<'_>>, Halt> {
        self.number += 1;
        let number = self.number;
        let failed = |error| Halt::io(number, error);
        self.buffer.clear();
        let mut input = self.input.by_ref().take(ROW_BYTES as u64 + 1);
        if input.read_until(b'\n', &mut self.buffer).map_err(failed)? == 0 {
            return Ok(None);
        }
        let line = self.buffer.strip_suffix(b"\n").unwrap_or(&self.buffer);
        if line.len() > ROW_BYTES {
            let fault = Fault::too_long("the line");
            input.set_limit(SKIPPED_BYTES);
            input.skip_until(b'\n').map_err(failed)?;
            return match input.limit() {
                0 => Err(fault.at(number)),
                _ => Ok(Some(Line { number, text: Err(fault) })),
            };
        }
        let text = str::from_utf8(line).map_err(|error| failed(io::Error::other(error)))?;
        // Files that were joined keep a byte order mark at each seam.
        let text = Ok(text.strip_prefix('\u{feff}').unwrap_or(text));
        Ok(Some(Line { number, text }))
    }
}

/// Tells the line of any place in a text.
pub struct LineNumbers(Vec<usize>);

impl LineNumbers {
    pub fn new(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).collect())
    }

    /// The line of the byte at `offset`, counted from 1.
    pub fn at(&self, offset: usize) -> u64 {
        self.0.partition_point(|&end| end < offset) as u64 + 1
    }
}

/// The number of line ends in `bytes`.
pub fn count(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}
