//! `init`, `check` and `slug`: the commands that need no database.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use clap::Args;
use docpath_core::config::STARTER;

use super::args::SiteArgs;
use super::output::say;
use crate::error::{Error, Result};
use crate::{SlugContext, Slugifier};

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
    let config = site.config()?.0;
    if site.uses_starter() {
        say("the starter configuration is valid")?;
    } else {
        say(format_args!("{} is valid", site.config_path().display()))?;
    }
    say(format_args!("locales: {}", listed(&config.locales.available)))?;
    say(format_args!("collections: {}", listed(config.collections.keys())))
}

pub fn slug(site: &SiteArgs, args: &SlugArgs) -> Result<()> {
    let config = site.config()?.0;
    let unknown = |flag: &str, name: &str, known: String| {
        Error::invalid(format!("{flag} {name:?} is not one of {known}"))
    };
    let locale = args.locale.as_ref().unwrap_or(&config.locales.default);
    if !config.locales.available.contains(locale) {
        return Err(unknown("--locale", locale, listed(&config.locales.available)));
    }
    let settings = match &args.collection {
        Some(name) => match config.collections.get(name) {
            Some(collection) => &collection.slugs,
            None => return Err(unknown("--collection", name, listed(config.collections.keys()))),
        },
        None => &config.slugs,
    };
    say(settings.slugify(&args.text, &SlugContext::new(locale, args.collection.as_deref())))
}

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    names.into_iter().map(String::as_str).collect::<Vec<_>>().join(", ")
}
