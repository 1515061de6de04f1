//! Reading and checking `docpath.toml`.
//!
//! Each reader reports what is wrong and carries on with what is left, so that one run lists every
//! problem. What they build is thrown away if anything was reported.

mod collections;
mod fields;
mod fingerprint;
mod locales;
mod model;
mod prefixes;
mod problems;
mod reader;
mod sites;
mod slugs;
mod webhooks;

use toml::de::DeTable;

pub use model::*;
pub use problems::ConfigError;
use problems::Problems;
use reader::Table;
use slugs::SlugOverrides;

/// The commented configuration that a new site starts from.
pub const STARTER: &str = include_str!("starter.toml");

/// What scanners and browsers ask of every site.
const IGNORED_MISSES: [&str; 10] = [
    "/wp-admin*",
    "/wp-includes*",
    "/wp-login.php",
    "/wp-config*",
    "/wp-json*",
    "*xmlrpc.php",
    "*/.*",
    "*.ico",
    "*.map",
    "/apple-touch-icon*",
];

const MAX_RETENTION_DAYS: usize = 36_500;

impl Config {
    /// Reads a configuration file's text. The error lists every problem in it.
    pub fn parse(toml_text: &str) -> Result<Self, ConfigError> {
        let text = toml_text.trim_start_matches('\u{feff}');
        let problems = Problems::default();
        let (document, syntax_errors) = DeTable::parse_recoverable(text);
        if !syntax_errors.is_empty() {
            return Err(ConfigError::of_syntax(&syntax_errors, text));
        }
        let config = read(Table::root(document.get_ref(), &problems), text);
        problems.into_result(text).map(|()| config)
    }
}

fn read(mut root: Table<'_>, text: &str) -> Config {
    let sites = sites::read(&mut root);
    let slugs = SlugOverrides::read(root.table("slugs"));
    let config = Config {
        collections: collections::read(root.table("collections"), &sites, &slugs),
        slugs: slugs.into_settings(),
        ignored_misses: ignored_misses(root.table("misses")),
        webhooks: webhooks::read(&mut root, text),
        retention: retention(root.table("retention")),
        sites,
    };
    root.refuse_other_keys();
    config
}

fn retention(mut table: Table<'_>) -> Retention {
    let mut days = |key| table.get(key)?.count_up_to(MAX_RETENTION_DAYS)?.try_into().ok();
    let retention = Retention { version_days: days("version_days"), change_days: days("change_days") };
    table.refuse_other_keys();
    retention
}

fn ignored_misses(mut table: Table<'_>) -> Vec<String> {
    let Some(list) = table.get("ignore") else {
        table.refuse_other_keys();
        return IGNORED_MISSES.map(String::from).into();
    };
    table.refuse_other_keys();
    let patterns = list.items().into_iter().filter_map(|node| {
        let pattern = node.string()?;
        if !pattern.starts_with(['/', '*']) {
            node.report(format_args!("{pattern:?} must start with / or *"));
        }
        Some(pattern.to_owned())
    });
    patterns.collect()
}
