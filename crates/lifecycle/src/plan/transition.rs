//! From the configurations that a database has had, and a file, to the one that would be in force.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use docpath_core::config::{self, Config};
use docpath_core::id::CollectionId;
use docpath_core::locale::Locale;
use docpath_routing::layout::{Layout, Router, StoredCollection};

use crate::catalog::Catalog;
use crate::error::{Cause, Error, Result};
use crate::hooks::Hooks;
use crate::model::registry::{CollectionRow, Registry, StoredConfiguration};

/// A configuration that is not in force yet, beside the one that is.
pub struct Transition {
    /// None in a new database, and in one of release 0.1.0.
    pub before: Option<Arc<Catalog>>,
    pub after: Arc<Catalog>,
    /// What the database knows now, and what it would afterwards.
    pub registries: [Registry; 2],
}

pub fn parse(stored: &StoredConfiguration) -> Result<Config> {
    Config::parse(&stored.source).map_err(|problems| {
        let number = stored.generation;
        Error::Internal(Cause::new(format!(
            "the stored configuration {number} needs a newer docpath:\n{problems}"
        )))
    })
}

/// The last configuration of a registry, with the layouts of all before it.
pub fn in_force(registry: &Registry, hooks: &Hooks) -> Result<Option<Catalog>> {
    let layout = |stored: &StoredConfiguration, config: &Config| {
        Layout::new(config, |name| {
            let id = *stored.collections.get(name)?;
            let row = registry.collections.iter().find(|row| row.id == id)?;
            Some(StoredCollection { id, translated_paths: row.translated_paths })
        })
    };
    let Some(last) = registry.configurations.last() else { return Ok(None) };
    let replaced = registry.configurations.windows(2).rev();
    let former = replaced.map(|pair| Ok((layout(&pair[0], &parse(&pair[0])?), pair[1].applied_at)));
    let config = parse(last)?;
    let router = Router::new(layout(last, &config), former.collect::<Result<Vec<_>>>()?);
    Ok(Some(Catalog::new(last.generation, config, router, &registry.collections, hooks)))
}

impl Transition {
    /// What putting the file with this text in force would make of `registry`.
    pub fn new(
        registry: Registry,
        source: &str,
        config: &Config,
        hooks: &Hooks,
        now: DateTime<Utc>,
    ) -> Result<Self> {
        let mut next = registry.clone();
        let mut collections = std::collections::BTreeMap::new();
        for collection in config.collections.values() {
            let id = identify(&registry, config, collection)?.unwrap_or_else(CollectionId::generate);
            // A translated path also hides the paths of a collection that shares the prefix.
            let mut sharing = config.collections.values().filter(|other| {
                (&other.site, &other.url_prefixes) == (&collection.site, &collection.url_prefixes)
            });
            record(&mut next.collections, id, collection, sharing.any(|other| other.localized_paths));
            collections.insert(collection.name.clone(), id);
        }
        let generation = registry.configurations.last().map_or(1, |last| last.generation + 1);
        next.configurations.push(StoredConfiguration {
            generation,
            source: source.to_owned(),
            collections,
            applied_at: now,
        });
        let locales = &config.top_level().locales;
        (next.default_locale, next.locales) = (Some(locales.default.clone()), locales.available.clone());
        let after = in_force(&next, hooks)?
            .ok_or_else(|| Error::Internal(Cause::new("no configuration was added")))?;
        Ok(Self {
            before: in_force(&registry, hooks)?.map(Arc::new),
            after: Arc::new(after),
            registries: [registry, next],
        })
    }

    /// What the database knew of a collection before.
    pub fn row_before(&self, id: CollectionId) -> Option<&CollectionRow> {
        self.registries[0].collections.iter().find(|row| row.id == id)
    }

    /// The locale in which a collection's documents were created.
    pub fn default_locale_before(&self, id: CollectionId) -> Option<&Locale> {
        let mut layouts = self.before.iter().flat_map(|before| before.router.layouts());
        let configured = layouts.find_map(|layout| Some(&layout.collection(id)?.locales().default));
        configured.or(self.registries[0].default_locale.as_ref())
    }
}

/// The stored collection that a configured one is: by its name, its former name, or a name that it once had.
fn identify(
    registry: &Registry,
    config: &Config,
    collection: &config::Collection,
) -> Result<Option<CollectionId>> {
    let named = |name: &str| registry.collections.iter().find(|row| row.name == name);
    let is_in_force = |row: &&CollectionRow| {
        registry.configurations.last().is_none_or(|last| last.collections.values().any(|id| *id == row.id))
    };
    match (named(&collection.name), collection.renamed_from.as_deref().and_then(named)) {
        (Some(own), Some(former)) if is_in_force(&former) && !is_in_force(&own) => {
            let (name, former) = (&own.name, &former.name);
            let problem = format_args!(
                "cannot rename {former:?}: the name {name:?} belongs to a removed collection, whose documents are kept"
            );
            Err(Error::invalid("the configuration", problem))
        }
        (Some(row), _) | (None, Some(row)) => Ok(Some(row.id)),
        (None, None) => {
            let once = registry
                .configurations
                .iter()
                .rev()
                .find_map(|stored| stored.collections.get(&collection.name));
            let is_free = |row: &&CollectionRow| {
                config
                    .collections
                    .values()
                    .all(|other| other.name != row.name && other.renamed_from.as_ref() != Some(&row.name))
            };
            Ok(registry
                .collections
                .iter()
                .find(|row| Some(&row.id) == once)
                .filter(is_free)
                .map(|row| row.id))
        }
    }
}

fn record(
    rows: &mut Vec<CollectionRow>,
    id: CollectionId,
    collection: &config::Collection,
    translated_paths: bool,
) {
    let old = rows.extract_if(.., |row| row.id == id).next();
    rows.push(CollectionRow {
        id,
        name: collection.name.clone(),
        version: old
            .as_ref()
            .map_or(1, |old| old.version + i32::from(old.fingerprint != collection.fingerprint)),
        fingerprint: collection.fingerprint.clone(),
        nested: collection.nested,
        translated_paths: translated_paths || old.is_some_and(|old| old.translated_paths),
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(registry: Registry, collections: &str) -> Result<Registry> {
        let source = format!("[collections]\n{collections}");
        let transition = Transition::new(
            registry,
            &source,
            &Config::parse(&source).unwrap(),
            &Hooks::default(),
            Utc::now(),
        )?;
        let [_, next] = transition.registries;
        Ok(next)
    }

    #[test]
    fn a_collection_keeps_its_id_through_a_rename_and_back() {
        let first = apply(Registry::default(), "posts = { fields = [] }").unwrap();
        let renamed = apply(first.clone(), "news = { fields = [], renamed_from = 'posts' }").unwrap();
        assert_eq!((renamed.collections.len(), renamed.collections[0].id), (1, first.collections[0].id));
        assert_eq!(apply(renamed, "posts = { fields = [] }").unwrap().collections, first.collections);
    }

    #[test]
    fn a_rename_cannot_take_the_name_of_a_removed_collection() {
        let both = apply(Registry::default(), "posts = { fields = [] }\nnews = { fields = [] }").unwrap();
        let one = apply(both, "posts = { fields = [] }").unwrap();
        let refusal = apply(one, "news = { fields = [], renamed_from = 'posts' }").unwrap_err();
        assert!(refusal.to_string().contains("removed collection"));
    }
}
