//! What settles a file that could be read in more than one way.

use std::str::FromStr;

use crate::source::columns::same_name;

/// The options of an import that concern its file.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    /// `--collection`: the collection of rows that name none.
    pub collection: Option<String>,
    /// `--date-order`: how to read `03/04/2030`.
    pub date_order: Option<DateOrder>,
    /// `--encoding`: the encoding of a file without a byte order mark.
    pub encoding: Option<String>,
    /// `--sheet`: the sheet of a workbook.
    pub sheet: Option<String>,
    /// `--posts-collection`: where WordPress posts go; `posts` if absent.
    pub posts_collection: Option<String>,
    /// `--pages-collection`: where WordPress pages go; `pages` if absent.
    pub pages_collection: Option<String>,
    /// `--ignore-column`: columns to leave out, by name or by number.
    pub ignore_columns: Vec<String>,
}

impl ReadOptions {
    pub(crate) fn ignores(&self, column: &str) -> bool {
        let mut ignored = self.ignore_columns.iter();
        ignored.any(|name| same_name(name, column))
    }
}

/// Which of a date's first two numbers is the day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    /// `31/01/2030`
    Dmy,
    /// `01/31/2030`
    Mdy,
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::Dmy),
            "mdy" => Ok(Self::Mdy),
            _ => Err(format!("{text:?} is not a date order; use dmy or mdy")),
        }
    }
}
