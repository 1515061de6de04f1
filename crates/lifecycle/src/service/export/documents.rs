//! Documents as rows, with their translations and former URLs.

use std::collections::BTreeSet;

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::rows::{DocumentRow, MatchKind};
use docpath_core::values::Fields;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::StepKind;
use docpath_routing::rules::Rule;
use foldhash::HashMap;

use crate::catalog::{Catalog, Collection};
use crate::error::Result;
use crate::model::document::StoredVersion;
use crate::rules::{cascade, fallback, validation};
use crate::service::bulk::Bulk;
use crate::service::resolver::DatabaseResolver;
use crate::service::scan::DocumentScan;
use crate::service::session::Session;
use crate::service::state::Service;
use crate::store::{Detail, DocumentQuery, PathListing, Purpose, RuleQuery, Selection};

/// Documents in a round trip. Each can have megabytes.
const PAGE: usize = 250;

/// By document and by the locale of the row that carries them, its former URLs.
type Aliases = HashMap<(DocumentId, Locale), BTreeSet<String>>;
type ById<'a> = HashMap<DocumentId, (&'a Collection, &'a StoredVersion)>;

/// Passes on a row for each document and each of its translations, until `emit` returns false.
pub async fn export_documents(
    service: &Service,
    collection: Option<&str>,
    emit: &mut (dyn FnMut(DocumentRow) -> bool + Send),
) -> Result<()> {
    let (catalog, index) = (service.catalog(), service.rule_index());
    let collections = match collection {
        Some(name) => vec![catalog.collection_option(name)?.id],
        None => catalog.collections().map(|collection| collection.id).collect(),
    };
    let session = Session::new(&*service.store, Purpose::Export);
    let exported = async {
        let source = DatabaseResolver::new(session.tx().await?, &catalog, &index);
        let mut scan = DocumentScan::new(collections, Selection::Existing, Detail::Values, PAGE);
        while let Some(page) = scan.next(source.reader).await? {
            let known = page
                .iter()
                .filter_map(|stored| Some((catalog.collection_by_id(stored.outline.collection)?, stored)));
            let by_id: ById<'_> =
                known.clone().map(|(collection, stored)| (stored.outline.id, (collection, stored))).collect();
            let mut aliases = Aliases::default();
            add_former_urls(source, &by_id, &mut aliases).await?;
            add_rules(source, &by_id, &mut aliases).await?;
            let mut all: Vec<_> =
                known.flat_map(|(collection, stored)| rows(collection, stored, &mut aliases)).collect();
            clear_dangling_relations(&session, &catalog, &mut all).await?;
            if !all.into_iter().all(&mut *emit) {
                break;
            }
        }
        Ok(())
    };
    session.finish(exported.await).await
}

/// Whether any document has a key, so that a table needs a column for it.
pub async fn has_keys(service: &Service) -> Result<bool> {
    Ok(!service.store.primary().documents(&DocumentQuery::AnyWithKey).await?.is_empty())
}

/// A deleted document is not exported, so an import would refuse a relation to it.
async fn clear_dangling_relations(
    session: &Session<'_>,
    catalog: &Catalog,
    rows: &mut [DocumentRow],
) -> Result<()> {
    let (mut owners, mut references) = (Vec::new(), Vec::new());
    for (position, row) in rows.iter().enumerate() {
        let collection = catalog.collection(&row.collection)?;
        references.extend(
            validation::references(
                collection,
                collection.locale(row.locale.as_deref())?,
                &Fields::from_data(&row.data),
            )
            .unwrap_or_default(),
        );
        owners.resize(references.len(), position);
    }
    for (position, _) in
        session.plan(&mut Bulk::working_set(catalog), |set| validation::dangling(set, &references)).await?
    {
        references[position].clear(&mut rows[owners[position]].data);
    }
    Ok(())
}

fn rows(collection: &Collection, stored: &StoredVersion, aliases: &mut Aliases) -> Vec<DocumentRow> {
    let (default, outline) = (collection.default_locale(), &stored.outline);
    let others = collection.locales.available.iter().filter(|locale| *locale != default);
    let rows = [default].into_iter().chain(others).filter(|locale| has_row(stored, locale)).map(|locale| {
        // Without a path, the import would derive one that the document does not have.
        let derives = collection.localized_paths && cascade::has_source(collection, &stored.content, locale);
        let path = outline
            .paths
            .path(collection.locales.chain(locale))
            .filter(|_| derives || outline.paths.own(locale).is_some());
        DocumentRow {
            collection: collection.name.clone(),
            id: Some(outline.id.0),
            key: stored.key.clone(),
            path: path.map(ToString::to_string),
            locale: Some(locale.to_string()),
            status: Some(stored.status),
            aliases: Vec::from_iter(aliases.remove(&(outline.id, locale.clone())).unwrap_or_default()),
            data: fallback::own_values(collection, &stored.content, locale).to_data(),
            withheld: outline.withheld.contains(locale),
            kept_fields: Vec::new(),
        }
    });
    rows.collect()
}

/// Adds the URLs of former paths and layouts, as far as they lead to the document or would if it were published.
async fn add_former_urls(
    source: DatabaseResolver<'_>,
    documents: &ById<'_>,
    aliases: &mut Aliases,
) -> Result<()> {
    let router = source.resolver.router;
    let former = source
        .reader
        .paths(&PathListing::FormerOf(&Vec::from_iter(documents.keys().copied()), usize::MAX))
        .await?;
    let current = documents.values().filter(|_| !router.former.is_empty()).flat_map(|(_, stored)| {
        stored.outline.paths.iter().map(|(locale, path)| (stored.outline.id, locale, path))
    });
    let paths: Vec<_> = former.iter().map(|f| (f.document, &f.locale, &f.path)).chain(current).collect();
    for visibility in [Visibility::Published, Visibility::Any] {
        let these = paths
            .iter()
            .filter(|(id, ..)| documents[id].1.outline.visible == (visibility == Visibility::Published));
        let candidates = these.flat_map(|(id, locale, path)| {
            router
                .urls_of_path(documents[id].0.id, locale, path)
                .into_iter()
                .map(|url| ((*id, url.clone()), url.fullest()))
        });
        let (owners, urls): (Vec<_>, Vec<_>) = candidates.unzip();
        for ((id, url), found) in owners.into_iter().zip(source.seeing(visibility).resolve(&urls).await?) {
            if found.first_kind() == StepKind::Former
                && found.reached.is_some_and(|(reached, _)| reached == id)
            {
                let collection = documents[&id].0;
                let url = if url.base == collection.layout.site.config.base_url.as_ref() {
                    url.path
                } else {
                    url.fullest()
                };
                aliases.entry((id, collection.default_locale().clone())).or_default().insert(url);
            }
        }
    }
    Ok(())
}

/// Adds the rules that an alias can express.
async fn add_rules(source: DatabaseResolver<'_>, documents: &ById<'_>, aliases: &mut Aliases) -> Result<()> {
    let ids = Vec::from_iter(documents.keys().copied());
    for rule in source.reader.rules(&RuleQuery::Following(&ids, usize::MAX)).await?.0 {
        let Some((id, locale)) = rule.follows.clone().filter(|_| rule.hidden_by.is_none()) else { continue };
        let (collection, stored) = documents[&id];
        let as_top_level = Rule { site: String::new(), from: String::new(), ..rule.clone() };
        let is_alias = (rule.kind, rule.status, rule.target_ending()) == (MatchKind::Exact, 301, "");
        let carrier = match collection.layout.site.locale_prefix(&rule.key) {
            Some(prefixed) => (*prefixed == locale).then(|| collection.default_locale().clone()),
            None => has_row(stored, &locale).then_some(locale),
        };
        if let Some(carrier) =
            carrier.filter(|_| is_alias && as_top_level.is_plain() && rule.site == collection.site)
        {
            aliases.entry((id, carrier)).or_default().insert(rule.from);
        }
    }
    Ok(())
}

fn has_row(stored: &StoredVersion, locale: &Locale) -> bool {
    stored.content.get(locale).is_some() || stored.outline.paths.own(locale).is_some()
}
