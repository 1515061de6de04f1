//! `init`, `check` and `slug`: the commands that need no database.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use clap::Args;
use docpath_core::config::{Config, STARTER, Site};
use docpath_core::slug::{SlugContext, Slugifier};

use super::output::say;
use super::site::SiteArgs;
use crate::error::{Error, Result};

#[derive(Args)]
pub struct SlugArgs {
    /// The text; put -- before one that starts with a hyphen
    text: String,
    /// The collection whose slug settings apply [default: the site's]
    #[arg(long, value_name = "NAME")]
    collection: Option<String>,
    /// The text's language [default: the default locale]
    #[arg(long)]
    locale: Option<String>,
}

pub fn init(site: &SiteArgs) -> Result<()> {
    let path = site.config_path();
    write_new(path, STARTER).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Error::invalid(format!("{} exists, and was left alone", path.display())),
        _ => Error::invalid(format!("cannot write {}: {error}", path.display())),
    })?;
    say(format_args!("wrote {}", path.display()))
}

fn write_new(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(text.as_bytes()).or_else(|error| fs::remove_file(path).and(Err(error)))
}

pub fn check(site: &SiteArgs) -> Result<()> {
    let config = site.file_or_starter()?.config;
    if site.has_no_file() {
        say("the starter configuration is valid")?;
    } else {
        say(format_args!("{} is valid", site.config_path().display()))?;
    }
    config.sites.iter().flat_map(|site| describe(&config, site)).try_for_each(say)
}

fn describe(config: &Config, site: &Site) -> Vec<String> {
    let hosts = site.locale_urls.iter().map(|(locale, base)| format!("{base} ({locale})"));
    let collections = config.collections.values().filter(|collection| collection.site == site.name);
    let facts = [
        ("base URLs", listed(site.base_url.iter().map(ToString::to_string).chain(hosts))),
        ("aliases", listed(&site.aliases)),
        ("locales", listed(&site.locales.available)),
        ("collections", listed(collections.map(|collection| &collection.name))),
    ];
    let heading = (!site.name.is_empty()).then(|| format!("site {}:", site.name));
    let indent = if heading.is_some() { "  " } else { "" };
    let given = facts.into_iter().filter(|(_, list)| !list.is_empty());
    heading.into_iter().chain(given.map(|(name, list)| format!("{indent}{name}: {list}"))).collect()
}

pub fn slug(site: &SiteArgs, args: &SlugArgs) -> Result<()> {
    let config = site.file_or_starter()?.config;
    let unknown = |flag: &str, name: &str, known: String| {
        Error::invalid(format!("{flag} {name:?} is not one of {known}"))
    };
    let (settings, locales) = match &args.collection {
        Some(name) => match config.collections.get(name) {
            Some(collection) => (&collection.slugs, &collection.locales),
            None => return Err(unknown("--collection", name, listed(config.collections.keys()))),
        },
        None => (&config.slugs, &config.top_level().locales),
    };
    let locale = match &args.locale {
        Some(tag) => locales.get(tag).ok_or_else(|| unknown("--locale", tag, listed(&locales.available)))?,
        None => &locales.default,
    };
    say(settings.slugify(&args.text, &SlugContext::new(locale, args.collection.as_deref())))
}

fn listed(names: impl IntoIterator<Item = impl Display>) -> String {
    names.into_iter().map(|name| name.to_string()).collect::<Vec<_>>().join(", ")
}
