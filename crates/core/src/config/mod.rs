//! Reading and checking `docpath.toml`.
//!
//! Each reader reports what is wrong and carries on with what is left, so that one run lists every
//! problem. What they build is thrown away if anything was reported.

mod collections;
mod fields;
mod fingerprint;
mod locales;
mod model;
mod problems;
mod reader;
mod slugs;

use toml::de::DeTable;

pub use model::*;
pub use problems::ConfigError;
use problems::Problems;
use reader::{Node, Table};
use slugs::SlugOverrides;

/// The commented configuration that a new site starts from.
pub const STARTER: &str = include_str!("starter.toml");

/// The key in which an item of a `blocks` field names its block.
pub(crate) const BLOCK_TYPE_KEY: &str = "_type";

impl Config {
    /// Reads a configuration file's text. The error lists every problem in it.
    pub fn parse(toml_text: &str) -> Result<Self, ConfigError> {
        let text = toml_text.trim_start_matches('\u{feff}');
        let problems = Problems::default();
        let (document, syntax_errors) = DeTable::parse_recoverable(text);
        if !syntax_errors.is_empty() {
            return Err(ConfigError::of_syntax(&syntax_errors, text));
        }
        let config = read(Table::root(document.get_ref(), &problems));
        problems.into_result(text).map(|()| config)
    }
}

fn read(mut root: Table<'_>) -> Config {
    let locales = locales::read(root.table("locales"));
    let slugs = SlugOverrides::read(root.table("slugs"));
    let config = Config {
        base_url: root.get("base_url").and_then(|node| base_url(&node)),
        trailing_slash: root.flag("trailing_slash", false),
        collections: collections::read(root.table("collections"), &locales, &slugs),
        slugs: slugs.into_settings(),
        locales,
    };
    root.refuse_other_keys();
    config
}

fn base_url(node: &Node<'_>) -> Option<String> {
    let url = node.string()?;
    let is_stray = |c: char| c.is_whitespace() || c.is_control() || "?#<>\"\\".contains(c);
    let is_valid = url.split_once("://").is_some_and(|(scheme, rest)| {
        matches!(scheme.to_ascii_lowercase().as_str(), "http" | "https")
            && rest.starts_with(|c: char| c.is_alphanumeric() || c == '[')
            && !rest.contains(is_stray)
    });
    if !is_valid {
        node.report("must be an http or https URL with no query, such as \"https://example.org\"");
    }
    Some(url.trim_end_matches('/').to_owned())
}
