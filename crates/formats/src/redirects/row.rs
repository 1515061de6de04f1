//! What a redirect's row means, in a table or in JSON.

use chrono::{DateTime, SecondsFormat, Utc};
use docpath_core::Data;
use docpath_core::rows::{MatchKind, RedirectRow};
use serde_json::Value;

use super::url::split_path;
use crate::cell;
use crate::options::ReadOptions;
use crate::report::{Fault, quoted};

pub const GONE: u16 = 410;
/// The statuses that a redirect may have.
pub const STATUSES: [u16; 7] = [301, 302, 303, 307, 308, GONE, 451];
pub const EXPECTED: &str = r#""from", "to", "status", "prefix", "match" and a rule's other keys"#;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    From,
    To,
    Status,
    Prefix,
    Match,
    Site,
    Host,
    KeepTail,
    KeepQuery,
    AllLocales,
    OnlyIfFound,
    Enabled,
    StartsAt,
    EndsAt,
    Position,
    Note,
}

/// The columns of an export. A table without a header has the first [`BASIC_COLUMNS`].
pub const COLUMNS: [(&str, Key); 16] = [
    ("from", Key::From),
    ("to", Key::To),
    ("status", Key::Status),
    ("prefix", Key::Prefix),
    ("match", Key::Match),
    ("site", Key::Site),
    ("host", Key::Host),
    ("keepTail", Key::KeepTail),
    ("keepQuery", Key::KeepQuery),
    ("allLocales", Key::AllLocales),
    ("onlyIfFound", Key::OnlyIfFound),
    ("enabled", Key::Enabled),
    ("startsAt", Key::StartsAt),
    ("endsAt", Key::EndsAt),
    ("position", Key::Position),
    ("note", Key::Note),
];
pub const BASIC_COLUMNS: usize = 4;

impl Key {
    /// The key that `name` is a common word for: `Old URL` and `redirect_from` both mean `from`.
    pub fn named(name: &str) -> Option<Self> {
        let name: String = name.chars().filter(|c| c.is_alphanumeric()).take(40).collect();
        let name = name.to_lowercase();
        let word = ["redirect", "http", "url"].iter().find_map(|noise| name.strip_prefix(noise));
        let word = word.unwrap_or(&name);
        let ends = ["url", "uri", "path", "link", "address", "page"];
        match ends.iter().find_map(|noise| word.strip_suffix(noise)).unwrap_or(word) {
            "from" | "source" | "src" | "old" | "origin" | "original" | "request" => Some(Self::From),
            "to" | "target" | "destination" | "dest" | "new" | "location" => Some(Self::To),
            "status" | "code" | "statuscode" | "type" => Some(Self::Status),
            "prefix" => Some(Self::Prefix),
            _ => COLUMNS.iter().find(|(column, _)| column.eq_ignore_ascii_case(&name)).map(|(_, key)| *key),
        }
    }

    /// Sets this part of `row` from a cell that is not empty.
    pub fn set(self, row: &mut RedirectRow, text: &str, options: &ReadOptions) -> Result<(), String> {
        match self {
            Self::From => row.from = cell::text(text)?.trim().to_owned(),
            Self::To => row.to = Some(cell::text(text)?.trim().to_owned()).filter(|to| !to.is_empty()),
            Self::Status => row.status = Some(status(text)?),
            Self::Prefix => row.prefix = cell::boolean(text)?,
            Self::Match => row.kind = Some(match_kind(text)?),
            Self::Site => row.site = Some(cell::text(text)?.into_owned()),
            Self::Host => row.host = Some(cell::text(text)?.into_owned()),
            Self::KeepTail => row.keep_tail = cell::boolean(text)?,
            Self::KeepQuery => row.keep_query = cell::boolean(text)?,
            Self::AllLocales => row.all_locales = cell::boolean(text)?,
            Self::OnlyIfFound => row.only_if_found = cell::boolean(text)?,
            Self::Enabled => row.enabled = cell::boolean(text)?,
            Self::StartsAt => row.starts_at = Some(cell::moment(text, options.date_order)?),
            Self::EndsAt => row.ends_at = Some(cell::moment(text, options.date_order)?),
            Self::Position => row.position = Some(position(text)?),
            Self::Note => row.note = Some(cell::text(text)?.into_owned()),
        }
        Ok(())
    }

    /// The cell that gives this part of `row`. It is empty for a default.
    pub fn cell(self, row: &RedirectRow) -> String {
        let text = |text: &Option<String>| text.as_deref().map(cell::from_text);
        let flag = |value: bool, default: bool| (value != default).then(|| value.to_string());
        let moment = |at: Option<DateTime<Utc>>| at.map(|at| at.to_rfc3339_opts(SecondsFormat::AutoSi, true));
        let cell = match self {
            Self::From => Some(cell::from_text(&row.from)),
            Self::To => text(&row.to),
            Self::Status => row.status.map(|status| status.to_string()),
            Self::Prefix => flag(row.prefix, false),
            // A literal `from` that looks like a pattern must say so.
            Self::Match => {
                let is_needed = row.kind.is_some() || MatchKind::suggested_by(&row.from).is_some();
                is_needed.then(|| row.match_kind().as_str().to_owned())
            }
            Self::Site => text(&row.site),
            Self::Host => text(&row.host),
            Self::KeepTail => flag(row.keep_tail, true),
            Self::KeepQuery => flag(row.keep_query, true),
            Self::AllLocales => flag(row.all_locales, false),
            Self::OnlyIfFound => flag(row.only_if_found, false),
            Self::Enabled => flag(row.enabled, true),
            Self::StartsAt => moment(row.starts_at),
            Self::EndsAt => moment(row.ends_at),
            Self::Position => row.position.map(|position| position.to_string()),
            Self::Note => text(&row.note),
        };
        cell.unwrap_or_default()
    }
}

fn match_kind(text: &str) -> Result<MatchKind, String> {
    let kind = MatchKind::ALL.into_iter().find(|kind| kind.as_str().eq_ignore_ascii_case(text));
    kind.ok_or_else(|| format!("{} is none of exact, prefix, pattern and regex", quoted(text)))
}

fn position(text: &str) -> Result<i32, String> {
    let number = cell::number::parse(text, false).ok().and_then(|n| n.as_i64()?.try_into().ok());
    number.ok_or_else(|| format!("{} is not a whole number of 32 bits", quoted(text)))
}

/// The status that a server sends for `row`.
pub fn status_of(row: &RedirectRow) -> u16 {
    match (&row.to, row.status) {
        (None, Some(451)) => 451,
        (None, _) => GONE,
        (Some(_), status) => status.unwrap_or(301),
    }
}

/// Reads a `from` that looks like a pattern or a regex as one, unless the row says what it is.
pub fn with_suggested_kind(mut row: RedirectRow) -> RedirectRow {
    if row.kind.is_some() || row.prefix {
        return row;
    }
    row.kind = MatchKind::suggested_by(&row.from);
    // People write `/old/*` to `/new/*`.
    if let (Some(MatchKind::Pattern), Some(to)) = (row.kind, &mut row.to) {
        let (path, ending) = split_path(to);
        if let Some(base) = path.strip_suffix("/*") {
            *to = format!("{base}/:splat{ending}");
        }
    }
    row
}

pub fn status(text: &str) -> Result<u16, String> {
    let status = match text.to_lowercase().as_str() {
        "permanent" => Some(301),
        "temporary" => Some(302),
        "gone" => Some(GONE),
        _ => cell::number::parse(text, false).ok().and_then(|n| n.as_u64()?.try_into().ok()),
    };
    status.ok_or_else(|| format!("{} is not an HTTP status", quoted(text)))
}

pub fn looks_like_url(text: &str) -> bool {
    let starts = |start: &&str| text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    ["/", "http://", "https://"].iter().any(starts)
}

/// Refuses a row without `from`, or with text that some program failed to decode.
pub fn finish(row: RedirectRow) -> Result<RedirectRow, Fault> {
    let mut urls = std::iter::once(&row.from).chain(&row.to);
    if let Some(url) = urls.find(|url| url.contains(char::REPLACEMENT_CHARACTER)) {
        return Err(Fault::Invalid(format!(
            "{} has U+FFFD, the mark of a character lost in an earlier conversion; \
             export the file again as UTF-8",
            quoted(url)
        )));
    }
    match row.from.is_empty() {
        true => Err(Fault::Invalid("the row has no URL to redirect from".into())),
        false => Ok(row),
    }
}

pub fn from_json(object: Data, options: &ReadOptions) -> Result<RedirectRow, Fault> {
    let mut row = RedirectRow::default();
    let mut given = Vec::new();
    for (name, value) in object.iter().filter(|(name, _)| !options.ignores(name)) {
        let refused = |cause: &str| format!("key {}: {cause}", quoted(name));
        let key = Key::named(name)
            .ok_or_else(|| refused(&format!("is none of {EXPECTED}; leave it out with --ignore-column")))?;
        if given.contains(&key) {
            return Err(refused("means the same as another key").into());
        }
        given.push(key);
        let set = match (key, value) {
            (_, Value::Null) => Ok(()),
            (_, Value::String(text)) if text.is_empty() => Ok(()),
            (_, Value::String(text)) => key.set(&mut row, text, options),
            (Key::From | Key::To, _) => Err("must be a string".to_owned()),
            (_, other) => key.set(&mut row, &other.to_string(), options),
        };
        set.map_err(|cause| refused(&cause))?;
    }
    finish(with_suggested_kind(row))
}
