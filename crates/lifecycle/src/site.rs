//! The configuration, joined with what the database and the hooks add to it.

use std::collections::BTreeMap;
use std::sync::Arc;

use docpath_core::config::{Collection, Config};
use docpath_core::limits::SLUG_SOURCE_BYTES;
use docpath_core::path::Path;
use docpath_core::slug::{self, SlugContext, SlugStyle, Slugifier};
use docpath_core::url::Forbidden;
use uuid::Uuid;

use crate::hooks::{Hooks, PathGenerator, PathRequest, SuffixMaker, hook_for};
use crate::store::CollectionRow;
use crate::{Content, Document, Error, Result};

/// A site whose collections are registered in the database.
pub struct Site {
    /// Its configuration.
    pub config: Config,
    collections: BTreeMap<String, Registered>,
    slugifier: Arc<dyn Slugifier>,
}

/// A collection, with its identity in the database.
pub struct Registered {
    /// Its id in the paths table.
    pub id: Uuid,
    /// How many fingerprints it has had.
    pub version: i32,
    pub(crate) translated_paths: bool,
    pub(crate) generator: Option<Arc<dyn PathGenerator>>,
    pub(crate) suffix_maker: Option<Arc<dyn SuffixMaker>>,
    slugifier: Arc<dyn Slugifier>,
    forbidden: Vec<Forbidden>,
    settings: Collection,
}

impl std::ops::Deref for Registered {
    type Target = Collection;

    fn deref(&self) -> &Collection {
        &self.settings
    }
}

impl Registered {
    pub(crate) fn slugify(&self, text: &str, locale: &str) -> String {
        self.slugifier.slugify(text, &SlugContext::new(locale, Some(&self.name)))
    }

    /// Whether `locale` has a value of its own from which a path is derived.
    pub(crate) fn has_source(&self, content: &Content, locale: &str) -> bool {
        let Some(data) = content.get(locale) else { return false };
        let mut fields = self.pattern.iter().flat_map(|pattern| pattern.fields());
        self.generator.is_some() || fields.any(|name| data.get(name).is_some_and(|v| !v.is_null() && v != ""))
    }

    /// Reads a caller's path. Absent and empty both mean "not given".
    pub(crate) fn explicit_path(&self, text: Option<&str>) -> Result<Option<String>> {
        let Some(text) = text.filter(|text| !text.is_empty()) else { return Ok(None) };
        let path = Path::parse(text).map_err(|problem| Error::invalid("path", problem))?;
        Ok(Some(path.into()))
    }

    /// Refuses an explicit path that the `strict` style could not have made.
    pub(crate) fn check_style(&self, path: &str) -> Result<()> {
        if self.slugs.style != SlugStyle::Strict || path.split('/').all(slug::is_strict_segment) {
            return Ok(());
        }
        let most = slug::STRICT_MAX_LENGTH;
        let rule = format!("up to {most} of a-z and 0-9, with single hyphens between them");
        Err(Error::invalid("path", format_args!("{path:?} must have segments of {rule}")))
    }

    /// Refuses a path that a lookup could not find again.
    pub(crate) fn check_path(&self, path: &str) -> Result<()> {
        let problem = match Path::parse(path) {
            Err(problem) => problem.to_string(),
            Ok(parsed) if parsed.as_str() != path => "is not in its normal form".to_owned(),
            Ok(_) => match self.forbidden.iter().find(|forbidden| forbidden.covers(path)) {
                Some(forbidden) => forbidden.reason.clone(),
                None => return Ok(()),
            },
        };
        Err(Error::invalid("path", format_args!("{path:?} {problem}")))
    }
}

impl Site {
    pub(crate) fn new(config: Config, hooks: &Hooks, rows: &[CollectionRow]) -> Self {
        let collections = rows.iter().filter_map(|row| {
            let settings = config.collections.get(&row.name)?;
            let registered = Registered {
                id: row.id,
                version: row.version,
                translated_paths: row.translated_paths,
                generator: hook_for(&hooks.generators, &row.name),
                suffix_maker: hook_for(&hooks.suffix_makers, &row.name),
                slugifier: hook_for(&hooks.slugifiers, &row.name)
                    .unwrap_or_else(|| Arc::new(settings.slugs.clone())),
                forbidden: config.forbidden(settings),
                settings: settings.clone(),
            };
            Some((row.name.clone(), registered))
        });
        let slugifier = hooks.slugifiers.get(&None).cloned();
        Self {
            collections: collections.collect(),
            slugifier: slugifier.unwrap_or_else(|| Arc::new(config.slugs.clone())),
            config,
        }
    }

    /// Every collection, by name.
    pub fn collections(&self) -> impl Iterator<Item = &Registered> {
        self.collections.values()
    }

    /// The collection that a route names.
    pub fn collection(&self, name: &str) -> Result<&Registered> {
        let found = self.collections.get(name);
        found.ok_or_else(|| Error::NotFound(format!("there is no collection {name:?}")))
    }

    /// The collection that a body, a row or an option names.
    pub fn collection_option(&self, name: &str) -> Result<&Registered> {
        self.collections.get(name).ok_or_else(|| {
            let known: Vec<_> = self.collections.keys().map(String::as_str).collect();
            Error::invalid("collection", format_args!("{name:?} is not one of {}", known.join(", ")))
        })
    }

    pub(crate) fn collection_by_id(&self, id: Uuid) -> Option<&Registered> {
        self.collections().find(|collection| collection.id == id)
    }

    pub(crate) fn default_locale(&self) -> &str {
        &self.config.locales.default
    }

    pub(crate) fn chain(&self, locale: &str) -> &[String] {
        self.config.locales.chain(locale)
    }

    /// The available locale with this tag, or the default for none.
    pub(crate) fn locale(&self, tag: Option<&str>) -> Result<&str> {
        let Some(tag) = tag else { return Ok(self.default_locale()) };
        let available = &self.config.locales.available;
        available.iter().map(String::as_str).find(|locale| *locale == tag).ok_or_else(|| {
            Error::invalid("locale", format_args!("{tag:?} is not one of {}", available.join(", ")))
        })
    }

    /// The slug of `input`, without a look at the database.
    pub fn suggest(&self, input: &str, collection: Option<&str>, locale: Option<&str>) -> Result<String> {
        let locale = self.locale(locale)?;
        check_slug_source("input", input)?;
        Ok(match collection {
            Some(name) => self.collection_option(name)?.slugify(input, locale),
            None => self.slugifier.slugify(input, &SlugContext::new(locale, None)),
        })
    }

    /// The path that `content` derives in `locale`, before it is placed under a parent.
    pub(crate) fn derive(
        &self,
        collection: &Registered,
        content: &Content,
        locale: &str,
        existing: Option<&Document>,
    ) -> Result<Option<String>> {
        let (chain, default) = (self.chain(locale), self.default_locale());
        let slugify = |text: &str| collection.slugify(text, locale);
        for name in collection.pattern.iter().flat_map(|pattern| pattern.fields()) {
            let text = content.value(collection, chain, default, name).and_then(|value| value.as_str());
            check_slug_source(name, text.unwrap_or_default())?;
        }
        let derived = match (&collection.generator, &collection.pattern) {
            (Some(generator), _) => generator.generate(&PathRequest {
                collection: &collection.name,
                locale,
                data: &content.merged(collection, chain, default),
                existing,
                slugify: &slugify,
            }),
            (None, Some(pattern)) => pattern
                .render(&|name| content.value(collection, chain, default, name), &slugify)
                .map_err(|missing| {
                    let field = format!("data.{}", missing.field);
                    Error::invalid(&field, format_args!("is needed for the path {pattern}"))
                })?,
            (None, None) => None,
        };
        collection.explicit_path(derived.as_deref())
    }
}

/// Normalizing can make a text many times longer, so what is slugified has a limit of its own.
pub(crate) fn check_slug_source(field: &str, text: &str) -> Result<()> {
    if text.len() > SLUG_SOURCE_BYTES {
        return Err(Error::TooLarge(format!(
            "{field} is longer than the limit of {SLUG_SOURCE_BYTES} bytes"
        )));
    }
    Ok(())
}
