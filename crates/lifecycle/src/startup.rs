//! Holding a configuration against the stored documents, before anything runs with it.

use docpath_core::config::{Collection, Config};
use uuid::Uuid;

use crate::store::{CollectionRow, Obstacle, Purpose, Registry, Store, Transaction};
use crate::unit::Session;
use crate::{Error, Result};

/// Records the configuration and returns its collections. A refusal changes nothing.
pub(crate) async fn register(config: &Config, store: &dyn Store) -> Result<Vec<CollectionRow>> {
    let session = Session::new(store, Purpose::Bulk);
    session.finish(register_in(config, &**session.tx().await?).await).await
}

async fn register_in(config: &Config, tx: &dyn Transaction) -> Result<Vec<CollectionRow>> {
    tx.lock("registry", true).await?;
    let before = tx.registry().await?;
    let mut after = Registry {
        default_locale: Some(config.locales.default.clone()),
        locales: config.locales.available.clone(),
        collections: before.collections.clone(),
    };
    let mut problems = Vec::new();
    for row in &before.collections {
        problems.extend(obstacles(config, &before, row, tx).await?);
    }
    if !problems.is_empty() {
        let list = problems.join("\n  ");
        let problem = format_args!("does not fit the stored documents; nothing was changed:\n  {list}");
        return Err(Error::invalid("the configuration", problem));
    }
    for collection in config.collections.values() {
        record(&mut after.collections, collection);
    }
    if after != before {
        tx.register(&after).await?;
    }
    Ok(after.collections)
}

fn record(rows: &mut Vec<CollectionRow>, collection: &Collection) {
    match rows.iter_mut().find(|row| row.name == collection.name) {
        Some(row) => {
            row.version += i32::from(row.fingerprint != collection.fingerprint);
            row.fingerprint.clone_from(&collection.fingerprint);
            row.nested = collection.nested;
            row.translated_paths |= collection.localized_paths;
        }
        None => rows.push(CollectionRow {
            id: Uuid::now_v7(),
            name: collection.name.clone(),
            fingerprint: collection.fingerprint.clone(),
            version: 1,
            nested: collection.nested,
            translated_paths: collection.localized_paths,
        }),
    }
}

/// A line for each reason why the documents of one collection cannot follow `config`.
async fn obstacles(
    config: &Config,
    before: &Registry,
    row: &CollectionRow,
    tx: &dyn Transaction,
) -> Result<Vec<String>> {
    let locales = &config.locales;
    let collection = config.collections.get(&row.name);
    let forbidden = collection.map(|collection| config.forbidden(collection)).unwrap_or_default();
    let mut checks = Vec::new();
    if let Some(old) = before.default_locale.as_ref().filter(|old| **old != locales.default) {
        let reason =
            format!("the default locale is now {}, but these were created in {old}", locales.default);
        checks.push((Obstacle::AnyDocument, reason));
    }
    for gone in before.locales.iter().filter(|locale| !locales.available.contains(locale)) {
        checks.push((
            Obstacle::InLocale(gone),
            format!("the locale {gone} is gone, but these have a path in it"),
        ));
    }
    for rule in &forbidden {
        checks
            .push((Obstacle::Hidden(rule, &locales.available), format!("the path of these {}", rule.reason)));
    }
    if let Some(collection) = collection.filter(|collection| collection.nested != row.nested) {
        tx.link_parents(row.id, &locales.default, collection.nested).await?;
        if collection.nested {
            checks.push((
                Obstacle::Orphan,
                "it is now nested, but these have no parent at their directory".to_owned(),
            ));
        }
    }
    let mut problems = Vec::new();
    for (obstacle, reason) in checks {
        let documents = tx.obstacles(row.id, obstacle).await?;
        let names: Vec<_> = documents.iter().map(|(id, path)| format!("{path:?} ({id})")).collect();
        if !names.is_empty() {
            problems.push(format!("collections.{}: {reason}: {}", row.name, names.join(", ")));
        }
    }
    Ok(problems)
}
