//! Printing that survives a closed pipe, and that a file's text cannot steer.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use docpath_lifecycle::service::report::{Note, Report};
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

/// The exit status of a command that has run to its end.
pub fn status(passed: bool) -> ExitCode {
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// How the report of a bulk change is printed.
pub struct Reporting<'a> {
    /// What the change is called, as in "the import failed".
    pub name: &'a str,
    pub json: bool,
    pub dry_run: bool,
}

impl Reporting<'_> {
    /// Prints the report as the `Json` that HTTP answers with, or else its notes and `counts`.
    pub fn print<Json: Serialize + for<'r> From<&'r Report>>(
        &self,
        outcome: Result<Report>,
        counts: impl FnOnce(&Report) -> String,
    ) -> Result<ExitCode> {
        let report = match outcome {
            Err(error) if self.json => Report::failed(&error.0),
            outcome => outcome?,
        };
        if self.json { say_json(&Json::from(&report)) } else { self.describe(&report, counts) }?;
        Ok(status(report.failure().is_none()))
    }

    fn describe(&self, report: &Report, counts: impl FnOnce(&Report) -> String) -> Result<()> {
        for (severity, notes) in [("warning", &report.warnings), ("error", &report.errors)] {
            for Note { line, code, message, .. } in notes {
                remark(&format!("{severity}: {}{message} ({code})", place(None, *line)));
            }
        }
        if report.failure().is_some() {
            remark(&format!("the {} failed", self.name));
            return Ok(());
        }
        let ending = if self.dry_run { " (a dry run: nothing was changed)" } else { "" };
        say(format_args!("{}{ending}", counts(report)))?;
        if report.drafts > 0 {
            let are = if report.drafts == 1 { "document is a draft" } else { "documents are drafts" };
            remark(&format!("note: {} {are}, which the public does not see", report.drafts));
        }
        report.operation.map_or(Ok(()), |id| say(format_args!("to take it back: docpath undo {id}")))
    }
}

/// The start of a line about a place in a file. Line 0 is the whole file.
pub fn place(file: Option<&str>, line: u64) -> String {
    let file = file.map(|name| format!("{name}: ")).unwrap_or_default();
    if line == 0 { file } else { format!("{file}line {line}: ") }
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
