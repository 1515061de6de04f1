//! The `[slugs]` table of the site and of each collection.

use std::collections::BTreeMap;

use super::reader::{Node, Table};
use crate::limits::PATH_CHARS;
use crate::path::nfc;
use crate::slug::{DEFAULT_MAX_LENGTH, STRICT_MAX_LENGTH, SlugSettings, SlugStyle};

const STYLES: [(&str, SlugStyle); 4] = [
    ("unicode", SlugStyle::Unicode),
    ("ascii", SlugStyle::Ascii),
    ("strict", SlugStyle::Strict),
    ("filename", SlugStyle::Filename),
];

const STRICT_RESERVED: [&str; 10] =
    ["new", "edit", "admin", "api", "auth", "catalog", "search", "meta", "tags", "settings"];

/// The keys that one `[slugs]` table sets.
pub(super) struct SlugOverrides {
    style: Option<SlugStyle>,
    max_length: Option<usize>,
    replace: Option<BTreeMap<String, String>>,
    reserved: Option<Vec<String>>,
}

impl SlugOverrides {
    pub(super) fn read(mut table: Table<'_>) -> Self {
        let paths = |list: Node<'_>| list.items().iter().filter_map(Node::path).map(String::from).collect();
        let overrides = Self {
            style: table.choice("style", &STYLES),
            max_length: table.get("max_length").and_then(|node| node.count_up_to(PATH_CHARS)),
            replace: table.get("replace").and_then(|node| replacements(&node)),
            reserved: table.get("reserved").map(paths),
        };
        table.refuse_other_keys();
        overrides
    }

    /// Takes from `site` each key that is not set here.
    pub(super) fn inherit(self, site: &Self) -> Self {
        Self {
            style: self.style.or(site.style),
            max_length: self.max_length.or(site.max_length),
            replace: self.replace.or_else(|| site.replace.clone()),
            reserved: self.reserved.or_else(|| site.reserved.clone()),
        }
    }

    /// Fills in the defaults, which depend on the style.
    pub(super) fn into_settings(self) -> SlugSettings {
        let style = self.style.unwrap_or(SlugStyle::Unicode);
        let (longest, reserved): (usize, &[&str]) = match style {
            SlugStyle::Strict => (STRICT_MAX_LENGTH, &STRICT_RESERVED),
            _ => (PATH_CHARS, &[]),
        };
        SlugSettings {
            style,
            max_length: self.max_length.unwrap_or(DEFAULT_MAX_LENGTH).min(longest),
            replace: self.replace.unwrap_or_default(),
            reserved: self.reserved.unwrap_or_else(|| reserved.iter().map(|&w| w.into()).collect()),
        }
    }
}

fn replacements(table: &Node<'_>) -> Option<BTreeMap<String, String>> {
    let replacement = |(from, to): (&str, Node<'_>)| {
        if from.is_empty() {
            to.report("the text to replace must not be empty");
        }
        Some((nfc(from).into_owned(), to.string()?.to_owned()))
    };
    Some(table.table()?.entries().into_iter().filter_map(replacement).collect())
}
