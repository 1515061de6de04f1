//! One configuration, joined with what the database and the hooks add to it.

use std::collections::BTreeMap;
use std::sync::Arc;

use docpath_core::config::{self, Config};
use docpath_core::id::CollectionId;
use docpath_core::limits::SLUG_SOURCE_BYTES;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::slug::{self, SlugContext, SlugStyle, Slugifier};
use docpath_routing::layout::{CollectionLayout, Forbidden, Router, SiteLayout, forbidden_paths};

use crate::error::{Error, Result};
use crate::hooks::{Hooks, PathGenerator, SuffixMaker, hook_for};
use crate::model::registry::CollectionRow;

/// The sites and collections of one configuration. A request uses one from start to end.
pub struct Catalog {
    /// Its number in the database, which rises with each configuration that is applied.
    pub generation: i32,
    /// The configuration.
    pub config: Config,
    /// Its layout, and those before it.
    pub router: Router,
    collections: BTreeMap<String, Collection>,
    slugifier: Arc<dyn Slugifier>,
}

/// A collection, with its identity in the database.
pub struct Collection {
    /// Its id in the paths table.
    pub id: CollectionId,
    /// How many fingerprints it has had.
    pub version: i32,
    /// What its URLs are made from.
    pub layout: CollectionLayout,
    /// It and those that share its prefix, in the order of their id. Paths are unique across them.
    pub(crate) sharing: Vec<CollectionId>,
    pub(crate) generator: Option<Arc<dyn PathGenerator>>,
    pub(crate) suffix_maker: Option<Arc<dyn SuffixMaker>>,
    pub(crate) forbidden: Vec<Forbidden>,
    slugifier: Arc<dyn Slugifier>,
    settings: config::Collection,
}

impl std::ops::Deref for Collection {
    type Target = config::Collection;

    fn deref(&self) -> &config::Collection {
        &self.settings
    }
}

impl Collection {
    pub(crate) fn default_locale(&self) -> &Locale {
        &self.locales.default
    }

    /// The available locale with this tag, or the default for none.
    pub(crate) fn locale(&self, tag: Option<&str>) -> Result<&Locale> {
        find_locale(&self.layout.site, tag)
    }

    /// Whether `locale` can have a path of its own.
    pub(crate) fn has_own_paths(&self, locale: &Locale) -> bool {
        self.localized_paths || locale == self.default_locale()
    }

    /// The id under which its paths are unique, if it shares its prefix.
    pub(crate) fn namespace(&self) -> Option<CollectionId> {
        self.sharing.first().copied().filter(|_| self.sharing.len() > 1)
    }

    pub(crate) fn slugify(&self, text: &str, locale: &Locale) -> String {
        self.slugifier.slugify(text, &SlugContext::new(locale, Some(&self.name)))
    }

    /// Refuses an explicit path that the `strict` style could not have made.
    pub(crate) fn check_style(&self, path: &Path) -> Result<()> {
        if self.slugs.style != SlugStyle::Strict || path.split('/').all(slug::is_strict_segment) {
            return Ok(());
        }
        let most = slug::STRICT_MAX_LENGTH;
        let rule = format!("up to {most} of a-z and 0-9, with single hyphens between them");
        Err(Error::invalid("path", format_args!("{path:?} must have segments of {rule}")))
    }

    /// Refuses a path that a lookup could not find again.
    pub(crate) fn check_path(&self, path: &Path) -> Result<()> {
        let problem = match Path::parse(path) {
            Err(problem) => problem.to_string(),
            Ok(parsed) if parsed != *path => "is not in its normal form".to_owned(),
            Ok(_) => match self.forbidden.iter().find(|forbidden| forbidden.covers(path)) {
                Some(forbidden) => forbidden.reason.clone(),
                None => return Ok(()),
            },
        };
        Err(Error::invalid("path", format_args!("{path:?} {problem}")))
    }
}

impl Catalog {
    /// `rows` has every collection of `config`, and `router` is in force with its layout.
    pub(crate) fn new(
        generation: i32,
        config: Config,
        router: Router,
        rows: &[CollectionRow],
        hooks: &Hooks,
    ) -> Self {
        let collections = rows.iter().filter_map(|row| {
            let (settings, layout) = (config.collections.get(&row.name)?, router.current.collection(row.id)?);
            let neighbours = router.current.collections_of(&settings.site);
            let mut sharing: Vec<_> =
                neighbours.filter(|other| other.prefixes == layout.prefixes).map(|c| c.id).collect();
            sharing.sort_unstable();
            let collection = Collection {
                id: row.id,
                version: row.version,
                generator: hook_for(&hooks.generators, &row.name),
                suffix_maker: hook_for(&hooks.suffix_makers, &row.name),
                slugifier: hook_for(&hooks.slugifiers, &row.name)
                    .unwrap_or_else(|| Arc::new(settings.slugs.clone())),
                forbidden: forbidden_paths(&config, settings),
                layout: layout.clone(),
                settings: settings.clone(),
                sharing,
            };
            Some((row.name.clone(), collection))
        });
        let slugifier = hooks.slugifiers.get(&None).cloned();
        Self {
            collections: collections.collect(),
            slugifier: slugifier.unwrap_or_else(|| Arc::new(config.slugs.clone())),
            generation,
            config,
            router,
        }
    }

    /// Every collection, by name.
    pub fn collections(&self) -> impl Iterator<Item = &Collection> {
        self.collections.values()
    }

    /// The collection that a route names.
    pub fn collection(&self, name: &str) -> Result<&Collection> {
        self.collections.get(name).ok_or_else(|| Error::NotFound(format!("there is no collection {name:?}")))
    }

    /// The collection that a body, a row or an option names.
    pub fn collection_option(&self, name: &str) -> Result<&Collection> {
        self.collections.get(name).ok_or_else(|| {
            let known: Vec<_> = self.collections.keys().map(String::as_str).collect();
            Error::invalid("collection", format_args!("{name:?} is not one of {}", known.join(", ")))
        })
    }

    /// The collection with this id, unless it has left the configuration.
    pub(crate) fn collection_by_id(&self, id: CollectionId) -> Option<&Collection> {
        self.collections().find(|collection| collection.id == id)
    }

    /// The site that a request names, or the top-level one.
    pub fn site(&self, name: Option<&str>) -> Result<&SiteLayout> {
        let name = name.unwrap_or_default();
        let site = self.router.current.site(name).map(Arc::as_ref);
        site.ok_or_else(|| Error::invalid("site", format_args!("{name:?} is not configured")))
    }

    /// The slug of `input`, without a look at the database.
    pub fn suggest(&self, input: &str, collection: Option<&str>, locale: Option<&str>) -> Result<String> {
        let collection = collection.map(|name| self.collection_option(name)).transpose()?;
        let locale =
            find_locale(collection.map_or(&self.router.current.sites[0], |own| &own.layout.site), locale)?;
        check_slug_source("input", input)?;
        Ok(match collection {
            Some(collection) => collection.slugify(input, locale),
            None => self.slugifier.slugify(input, &SlugContext::new(locale, None)),
        })
    }
}

fn find_locale<'a>(site: &'a SiteLayout, tag: Option<&str>) -> Result<&'a Locale> {
    let locales = &site.config.locales;
    let Some(tag) = tag else { return Ok(&locales.default) };
    locales.get(tag).ok_or_else(|| {
        Error::invalid("locale", format_args!("{tag:?} is not one of {}", locales.available.join(", ")))
    })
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
