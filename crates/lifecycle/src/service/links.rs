//! What a page needs in order to point at other documents: links by id, and its own ancestors.

use std::collections::BTreeMap;

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentRef;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::locale::Locale;
use docpath_routing::outline::Visibility;
use foldhash::{HashMap, HashSet};

use super::freshness::CacheDependencies;
use super::state::Service;
use crate::budget;
use crate::catalog::{Catalog, Collection};
use crate::error::{Error, Result};
use crate::model::document::StoredVersion;
use crate::rules::fallback;
use crate::store::{Detail, DocumentQuery, Reader};

/// One answer may repeat a title a thousand times.
const MAX_TITLE_CHARS: usize = 1000;

/// Where a reader of one locale finds a document, and what it is called there.
#[derive(Debug, Clone)]
pub struct Link {
    /// The path of its URL.
    pub url: String,
    /// The whole of that URL, if a base URL is known.
    pub absolute_url: Option<String>,
    /// Its `use_as_title` field.
    pub title: Option<String>,
}

/// A document above another in its tree.
#[derive(Debug, Clone)]
pub struct Ancestor {
    /// Its id.
    pub id: DocumentId,
    /// Absent if the reader may not see it.
    pub link: Option<Link>,
}

impl Link {
    fn to(collection: &Collection, stored: &StoredVersion, locale: &Locale) -> Option<Self> {
        let url = collection.layout.landing(&stored.outline, locale).ok()?.url;
        let title = fallback::title(collection, &stored.content, locale, &stored.outline.withheld);
        Some(Self {
            absolute_url: url.absolute(),
            url: url.path,
            title: title.map(|title| title.chars().take(MAX_TITLE_CHARS).collect()),
        })
    }

    fn bytes(&self) -> usize {
        [&self.absolute_url, &self.title].into_iter().flatten().chain([&self.url]).map(String::len).sum()
    }
}

fn title_only(collection: &Collection) -> Detail<'_> {
    collection.use_as_title.as_deref().map_or(Detail::Outline, Detail::Field)
}

/// A link for each collection and document, in order, unless the public cannot go there.
///
/// A collection whose site lacks the locale answers in its default one.
pub async fn links(
    service: &Service,
    refs: &[(&str, &DocumentRef)],
    locale: Option<&str>,
) -> Result<Vec<Option<Link>>> {
    if refs.len() > BATCH_ITEMS {
        return Err(Error::TooLarge(format!("one request takes at most {BATCH_ITEMS} refs")));
    }
    let (catalog, reader) = (service.catalog(), service.store.primary());
    check_locale(&catalog, locale)?;
    let mut wanted = BTreeMap::<&str, HashSet<&DocumentRef>>::new();
    for (collection, name) in refs {
        wanted.entry(&catalog.collection_option(collection)?.name).or_default().insert(name);
    }

    let mut found = HashMap::default();
    for (name, documents) in wanted {
        let collection = catalog.collection(name)?;
        let locale = collection.locale(locale).unwrap_or(collection.default_locale());
        let (mut ids, mut keys) = (Vec::new(), Vec::new());
        documents.into_iter().for_each(|document| match document {
            DocumentRef::Id(id) => ids.push(*id),
            DocumentRef::Key(key) => keys.push(key.clone()),
        });
        let (visibility, detail) = (Visibility::Published, title_only(collection));
        let mut stored = Vec::new();
        if !ids.is_empty() {
            stored.extend(reader.documents(&DocumentQuery::ById(&ids, visibility, detail)).await?);
        }
        if !keys.is_empty() {
            let query = DocumentQuery::ByKey(collection.id, &keys, visibility, detail);
            stored.extend(reader.documents(&query).await?);
        }
        for stored in stored.into_iter().filter(|stored| stored.outline.collection == collection.id) {
            let Some(link) = Link::to(collection, &stored, locale) else { continue };
            let names = stored.key.map(DocumentRef::Key).into_iter().chain([stored.outline.id.into()]);
            found.extend(names.map(|document| ((name, document), link.clone())));
        }
    }
    Ok(refs.iter().map(|(collection, name)| found.get(&(*collection, (*name).clone())).cloned()).collect())
}

/// Refuses a locale that no site has.
fn check_locale(catalog: &Catalog, tag: Option<&str>) -> Result<()> {
    let mut refusals = catalog.collections().map(|collection| collection.locale(tag).err());
    match refusals.next().flatten() {
        Some(refusal) if refusals.all(|other| other.is_some()) => Err(refusal),
        _ => Ok(()),
    }
}

/// The documents above some others, in their trees.
#[derive(Default)]
pub(super) struct Lineage(HashMap<DocumentId, StoredVersion>);

impl Lineage {
    /// Reads these parents and all above them, a level at a time.
    pub async fn read(
        reader: &dyn Reader,
        catalog: &Catalog,
        mut parents: Vec<(CollectionId, DocumentId)>,
        visibility: Visibility,
        dependencies: &mut CacheDependencies,
    ) -> Result<Self> {
        let mut known = HashMap::default();
        while !parents.is_empty() {
            let mut level = std::mem::take(&mut parents);
            level.sort_unstable();
            level.dedup();
            for same in level.chunk_by(|one, other| one.0 == other.0) {
                let Some(collection) = catalog.collection_by_id(same[0].0) else { continue };
                let ids: Vec<_> = same.iter().map(|(_, id)| *id).collect();
                let query = DocumentQuery::ById(&ids, visibility, title_only(collection));
                for stored in reader.documents(&query).await? {
                    dependencies.on_document(&stored.outline);
                    parents.extend(stored.parent.map(|parent| (collection.id, parent)));
                    known.insert(stored.outline.id, stored);
                }
            }
            parents.retain(|(_, id)| !known.contains_key(id));
        }
        Ok(Self(known))
    }

    /// `parent` and all above it, from the root down.
    pub fn ancestors(
        &self,
        collection: &Collection,
        parent: Option<DocumentId>,
        locale: &Locale,
    ) -> Result<Vec<Ancestor>> {
        let upwards = std::iter::successors(self.get(parent), |stored| self.get(stored.parent));
        let mut ancestors = Vec::new();
        // Moves between the reads of two levels can make a cycle.
        for stored in upwards.take(self.0.len()) {
            let link = Link::to(collection, stored, locale);
            budget::count(size_of::<Ancestor>() + link.as_ref().map_or(0, Link::bytes))?;
            ancestors.push(Ancestor { id: stored.outline.id, link });
        }
        ancestors.reverse();
        Ok(ancestors)
    }

    fn get(&self, id: Option<DocumentId>) -> Option<&StoredVersion> {
        self.0.get(&id?)
    }
}
