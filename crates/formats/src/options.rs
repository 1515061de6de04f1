//! What settles a file that could be read in more than one way.

use std::str::FromStr;

use crate::source::names::same_name;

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
    /// `--type`: further WordPress post types to import.
    pub types: Vec<PostType>,
    /// `--ignore-column`: columns to leave out, by name or by number.
    pub ignore_columns: Vec<String>,
}

impl ReadOptions {
    pub(crate) fn ignores(&self, column: &str) -> bool {
        let mut ignored = self.ignore_columns.iter();
        ignored.any(|name| same_name(name, column))
    }
}

/// A WordPress post type with the collection for its items, written `product=products`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PostType {
    /// The type's name in WordPress.
    pub name: String,
    /// The collection's name.
    pub collection: String,
}

impl FromStr for PostType {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=').map(|(name, collection)| (name.trim(), collection.trim())) {
            Some((name, collection)) if !name.is_empty() && !collection.is_empty() => {
                Ok(Self { name: name.to_owned(), collection: collection.to_owned() })
            }
            _ => Err(format!("{text:?} is not a post type with its collection, such as product=products")),
        }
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
