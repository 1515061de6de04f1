//! What a redirect's row means, in a table or in JSON.

use docpath_core::Data;
use docpath_core::rows::RedirectRow;
use serde_json::Value;

use crate::cell;
use crate::options::ReadOptions;
use crate::report::{Fault, quoted};

pub const GONE: u16 = 410;
/// The statuses that a redirect may have.
pub const STATUSES: [u16; 5] = [301, 302, 307, 308, GONE];
pub const EXPECTED: &str = r#""from", "to", "status" and "prefix""#;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    From,
    To,
    Status,
    Prefix,
}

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
            _ => None,
        }
    }

    /// Sets this part of `row` from a cell that is not empty.
    pub fn set(self, row: &mut RedirectRow, text: &str) -> Result<(), String> {
        match self {
            Self::From => row.from = cell::text(text)?.into_owned(),
            Self::To => row.to = Some(cell::text(text)?.into_owned()),
            Self::Status => row.status = Some(status(text)?),
            Self::Prefix => row.prefix = cell::boolean(text)?,
        }
        Ok(())
    }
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
    ["/", "http://", "https://"].iter().any(|start| text.starts_with(start))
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
            (_, Value::String(text)) => key.set(&mut row, text),
            (Key::From | Key::To, _) => Err("must be a string".to_owned()),
            (_, other) => key.set(&mut row, &other.to_string()),
        };
        set.map_err(|cause| refused(&cause))?;
    }
    finish(row)
}
