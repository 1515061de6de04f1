//! The objects of an NDJSON file or a JSON array, one at a time.

use std::io::BufRead;

use docpath_core::Data;
use docpath_core::rows::Finding;
use serde_json::error::Category;

use super::lines::{self, Lines};
use super::text::Text;
use crate::limits::ROW_BYTES;
use crate::report::{Fault, Halt, Report};

pub const NO_COMMENTS: &str = "JSON allows no comments";

/// Whether a text starts as JSON rows do, rather than as a table with a title in brackets.
pub fn opens(head: &str) -> bool {
    let head = head.trim_start();
    match head.strip_prefix('[').map(str::trim_start) {
        Some(rest) => !rest.starts_with(char::is_alphabetic),
        None => head.starts_with('{'),
    }
}

/// Reports what `convert` makes of each object.
pub fn read<Row>(
    text: Text<'_>,
    report: &mut Report<'_, Row>,
    convert: impl Fn(Data) -> Result<Finding<Row>, Fault>,
) -> Result<(), Halt> {
    let first_line = text.head().trim_start().lines().next().unwrap_or_default();
    if first_line.starts_with('[') || first_line.trim_end() == "{" {
        let mut values = Values { text, line: 1, in_array: false };
        let mut value = Vec::new();
        while let Some(line) = values.next(&mut value)? {
            let row = match str::from_utf8(&value) {
                Ok(value) => parse(value, line).and_then(&convert),
                Err(error) => Err(error.to_string().into()),
            };
            report.finding(line, row)?;
        }
        return Ok(());
    }
    let mut lines = Lines::new(text);
    while let Some(line) = lines.next()? {
        let value = line.text.map(|text| text.trim_end().trim_end_matches(','));
        if value != Ok("") {
            let row = value.and_then(|value| parse(value, line.number));
            report.finding(line.number, row.and_then(&convert))?;
        }
    }
    Ok(())
}

fn parse(value: &str, first_line: u64) -> Result<Data, Fault> {
    serde_json::from_str(value).map_err(|error| {
        if error.classify() == Category::Data {
            return Fault::Invalid("the row is not a JSON object".into());
        }
        // serde_json counts lines from the start of the row.
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        let line = first_line + (error.line() as u64).saturating_sub(1);
        let column = error.column();
        format!("the row is not valid JSON: {cause} at line {line}, column {column}").into()
    })
}

/// Cuts out the values of an array, or values that follow each other, without parsing them.
///
/// serde_json can stream an array too, but tells neither an item's line nor its size in time.
struct Values<'a> {
    text: Text<'a>,
    line: u64,
    in_array: bool,
}

impl Values<'_> {
    /// Puts the next value in `value`, and gives the line on which it starts.
    fn next(&mut self, value: &mut Vec<u8>) -> Result<Option<u64>, Halt> {
        if !self.skip_to_value()? {
            return Ok(None);
        }
        let start = self.line;
        let mut nesting = Nesting::default();
        value.clear();
        loop {
            let bytes = self.text.fill_buf().map_err(|error| Halt::io(self.line, error))?;
            if bytes.is_empty() {
                return Err(Halt::invalid(start, "the file ends inside this row"));
            }
            let end = bytes.iter().position(|&byte| nesting.ends_at(byte));
            let taken = end.map_or(bytes.len(), |end| end + 1);
            value.extend_from_slice(&bytes[..taken]);
            self.line += lines::count(&bytes[..taken]);
            self.text.consume(taken);
            if value.len() > ROW_BYTES {
                return Err(Fault::too_long("the row").at(start));
            }
            if end.is_some() {
                return Ok(Some(start));
            }
        }
    }

    fn skip_to_value(&mut self) -> Result<bool, Halt> {
        loop {
            let bytes = self.text.fill_buf().map_err(|error| Halt::io(self.line, error))?;
            match (bytes.first(), self.in_array) {
                (None, false) => return Ok(false),
                (None, true) => {
                    return Err(Halt::invalid(self.line, "the file ends before the array's ]"));
                }
                (Some(b'{'), _) | (Some(b'[' | b'"'), true) => return Ok(true),
                (Some(b'['), false) | (Some(b']'), true) => self.in_array = !self.in_array,
                (Some(b'\n'), _) => self.line += 1,
                (Some(b' ' | b'\t' | b','), _) => {}
                (Some(b'/'), _) => return Err(Halt::invalid(self.line, NO_COMMENTS)),
                _ => return Err(Halt::invalid(self.line, "the row is not a JSON object")),
            }
            self.text.consume(1);
        }
    }
}

#[derive(Default)]
struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Nesting {
    fn ends_at(&mut self, byte: u8) -> bool {
        match (byte, self.in_string) {
            _ if self.escaped => self.escaped = false,
            (b'\\', true) => self.escaped = true,
            // No string spans lines, so a missing quote spoils only its own row.
            (b'"', _) | (b'\n', true) => self.in_string = !self.in_string,
            (b'{' | b'[', false) => self.depth += 1,
            (b'}' | b']', false) => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.depth == 0 && !self.in_string
    }
}
