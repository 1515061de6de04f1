//! Where a web server cannot answer as docpath does.

use std::fmt;

use docpath_core::rows::RedirectRow;

/// A rule in a server's syntax.
pub struct Written {
    pub text: String,
    /// How the server's answer differs, if it does.
    pub difference: Option<&'static str>,
}

/// A rule that an export cannot express, or not fully. It displays as one line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unexpressed {
    /// The rule's `from`.
    pub from: String,
    /// The rule's `host`.
    pub host: Option<String>,
    /// Whether the file lacks the rule, rather than holding the nearest thing to it.
    pub left_out: bool,
    /// Why, or what differs.
    pub reason: String,
}

impl Unexpressed {
    pub(super) fn of(row: &RedirectRow, written: &Result<Written, String>) -> Option<Self> {
        let locales = row.all_locales.then_some("it applies to this URL only, and not in other locales");
        let reason = match written {
            Ok(written) => written.difference.or(locales)?.to_owned(),
            Err(reason) => reason.clone(),
        };
        Some(Self { from: row.from.clone(), host: row.host.clone(), left_out: written.is_err(), reason })
    }
}

impl fmt::Display for Unexpressed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.left_out { "Left out" } else { "Differs" };
        let host = self.host.as_deref().unwrap_or_default();
        // nginx refuses a comment that does not fit its buffer.
        let line = format!("{verdict}: {host:.100}{:.500}: {:.300}", self.from, self.reason);
        f.write_str(&line.replace(char::is_control, " "))
    }
}

/// Refuses what no server can do without docpath.
pub fn check(row: &RedirectRow) -> Result<(), String> {
    let reason = if row.only_if_found {
        "it applies only where its target is a document"
    } else if row.starts_at.is_some() || row.ends_at.is_some() {
        "it applies only for a time"
    } else if row.site.is_some() && row.host.is_none() {
        "it belongs to another site"
    } else {
        return Ok(());
    };
    Err(reason.to_owned())
}
