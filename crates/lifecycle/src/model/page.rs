//! Lists that are read in parts.

use docpath_core::limits::BATCH_ITEMS;

use crate::error::{Error, Result};

/// Part of a list.
#[derive(Debug, Clone)]
pub struct Page<T> {
    /// This part.
    pub items: Vec<T>,
    /// The `after` of the next part, unless this is the last.
    pub next: Option<String>,
}

impl<T> Page<T> {
    /// Makes a page of rows that were fetched with a limit of one more than `limit`.
    pub(crate) fn cut(mut items: Vec<T>, limit: usize, cursor: impl Fn(&T) -> String) -> Self {
        let more = items.len() > limit;
        items.truncate(limit);
        Self { next: items.last().filter(|_| more).map(cursor), items }
    }

    pub(crate) fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

/// The size of a page: `limit` if it is in range, or `default` if it is absent.
pub(crate) fn page_size(limit: Option<usize>, default: usize) -> Result<usize> {
    match limit.unwrap_or(default) {
        limit @ 1..=BATCH_ITEMS => Ok(limit),
        _ => Err(Error::invalid("limit", format_args!("must be from 1 to {BATCH_ITEMS}"))),
    }
}

/// Reads an `after` that is a plain value.
pub(crate) fn cursor<T: std::str::FromStr>(after: Option<&str>) -> Result<Option<T>> {
    after.map(|text| text.parse().map_err(|_| bad_cursor())).transpose()
}

pub(crate) fn bad_cursor() -> Error {
    Error::invalid("after", "must be the `next` of an earlier answer")
}

/// Postgres cannot compare a text that has a NUL.
pub(crate) fn check_search(name: &str, text: Option<&str>) -> Result<()> {
    match text.is_some_and(|text| text.contains('\0')) {
        true => Err(Error::invalid(name, "contains a NUL character")),
        false => Ok(()),
    }
}
