//! Printing that survives a closed pipe, and that a file's text cannot steer.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use docpath_lifecycle::Note;
use serde::Serialize;

use crate::error::{Error, Result};

/// Prints one line of a result.
pub fn say(line: impl Display) -> Result<()> {
    written(writeln!(io::stdout(), "{}", escaped(&line.to_string())))
}

/// Prints a result as one line of JSON.
pub fn say_json(value: &impl Serialize) -> Result<()> {
    say(serde_json::to_string(value).map_err(Error::unavailable)?)
}

/// The outcome of a write to standard output. A reader that has had enough, like `head`, is no failure.
pub fn written(outcome: io::Result<()>) -> Result<()> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::unavailable(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints why a command failed.
pub fn complain(error: &Error) {
    format!("error: {error}").lines().for_each(remark);
}

/// Prints what is wrong with a file, or worth knowing about it.
pub fn list_notes(severity: &str, notes: &[Note]) {
    for Note { line, code, message } in notes {
        match line {
            0 => remark(&format!("{severity}: {message} ({code})")),
            _ => remark(&format!("{severity}: line {line}: {message} ({code})")),
        }
    }
}

/// Prints one line to standard error.
pub fn remark(line: &str) {
    // There is nowhere left to report a failure to.
    let _ = io::stderr().write_all(format!("{}\n", escaped(line)).as_bytes());
}

/// Escapes what moves a terminal's cursor or reorders its text. The form is JSON's, so JSON stays valid.
fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            safe.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            safe.push(c);
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn control_characters_are_escaped_and_json_keeps_its_meaning() {
        let text = "köln\u{1b}[2J\n\u{9b}\u{202e}";
        assert_eq!(escaped(text), r"köln\u001b[2J\u000a\u009b\u202e");
        let json = escaped(&serde_json::to_string(text).unwrap());
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }
}
