//! Listing a collection, with filters on paths.

use docpath_core::config::{Field, FieldType};
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::path::{fold, nfc};
use uuid::Uuid;

use crate::document::{bad_cursor, cursor, page_size};
use crate::store::{Comparison, Filter, ListQuery, Scan, ScanKind, Through};
use crate::{Document, Error, Page, Registered, Result, Service, View};

const DEFAULT_PAGE: usize = 50;
const MOST_FILTERS: usize = 32;

/// Which documents of a collection to list.
#[derive(Debug, Clone, Default)]
pub struct ListRequest<'a> {
    /// The locale and the visibility.
    pub view: View<'a>,
    /// Only the children of this document, or with `Some(None)` only roots.
    pub parent: Option<Option<Uuid>>,
    /// Filters by name and value, such as `path_starts_with` or `category.path`.
    pub filters: &'a [(String, String)],
    /// Deleted documents instead, in the order of their id.
    pub deleted: bool,
    /// The `next` of the page before.
    pub after: Option<&'a str>,
    /// The size of the page.
    pub limit: Option<usize>,
}

impl Service {
    /// A page of documents in path order.
    pub async fn list(&self, collection: &str, request: &ListRequest<'_>) -> Result<Page<Document>> {
        let collection = self.site.collection(collection)?;
        let locale = self.site.locale(request.view.locale)?;
        let limit = page_size(request.limit, DEFAULT_PAGE)?;
        if request.deleted {
            return self.list_deleted(collection, locale, request, limit).await;
        }
        if matches!(request.parent, Some(Some(_))) && !collection.nested {
            return Err(Error::invalid("parent", "needs a nested collection"));
        }
        let query = ListQuery {
            collection: collection.id,
            chain: self.site.path_chain(collection, locale),
            visibility: request.view.visibility,
            parent: request.parent.filter(|_| collection.nested).map(Option::unwrap_or_default),
            filters: self.filters(collection, locale, request.filters)?,
            after: request.after.map(parse_cursor).transpose()?,
            limit: limit + 1,
        };
        let stored = self.store.list(&query).await?;
        let documents = stored.iter().map(|stored| self.site.document(collection, stored, locale));
        let mut page = Page::cut(documents.collect(), limit, write_cursor);
        if collection.nested {
            let ids: Vec<_> = page.items.iter().map(|document| document.id).collect();
            let parents = self.store.parents_among(collection.id, &ids, query.visibility).await?;
            for document in &mut page.items {
                document.has_children = Some(parents.contains(&document.id));
            }
        }
        Ok(page)
    }

    async fn list_deleted(
        &self,
        collection: &Registered,
        locale: &str,
        request: &ListRequest<'_>,
        limit: usize,
    ) -> Result<Page<Document>> {
        if request.parent.is_some() || !request.filters.is_empty() {
            return Err(Error::invalid("deleted", "cannot be combined with filters or a parent"));
        }
        let after = cursor(request.after)?;
        let scan =
            Scan { collections: vec![collection.id], kind: ScanKind::Deleted, after, limit: limit + 1 };
        let page = Page::cut(self.store.scan(&scan).await?, limit, |stored| stored.id.to_string());
        Ok(page.map(|stored| self.site.document(collection, &stored, locale)))
    }

    fn filters(
        &self,
        collection: &Registered,
        locale: &str,
        pairs: &[(String, String)],
    ) -> Result<Vec<Filter<'_>>> {
        let mut filters: Vec<(&str, Filter<'_>)> = Vec::new();
        for (name, value) in pairs {
            let unknown = || Error::invalid(name, "is not a known parameter or filter");
            if value.contains('\0') {
                return Err(Error::invalid(name, "contains a NUL character"));
            }
            let (relation, operator) = name.rsplit_once('.').map_or((None, &**name), |(r, o)| (Some(r), o));
            let mut filter = parse_filter(operator, value).ok_or_else(unknown)?;
            let same_list = filters.iter_mut().find(|(other, _)| other == name && name.ends_with("_in"));
            if let (Some((_, Filter { comparison: Comparison::OneOf(all), .. })), Comparison::OneOf(more)) =
                (same_list, &mut filter.comparison)
            {
                all.append(more);
                continue;
            }
            if let Some(relation) = relation {
                filter.through = Some(self.through(collection, locale, relation).ok_or_else(unknown)?);
            }
            filters.push((name, filter));
            if filters.len() > MOST_FILTERS || pairs.len() > BATCH_ITEMS {
                let limits = format!("{MOST_FILTERS} filters with {BATCH_ITEMS} values in all");
                return Err(Error::TooLarge(format!("a list takes at most {limits}")));
            }
        }
        Ok(filters.into_iter().map(|(_, filter)| filter).collect())
    }

    /// The relation field with this dotted name, which may lie inside groups.
    fn through(&self, collection: &Registered, locale: &str, name: &str) -> Option<Through<'_>> {
        let keys: Vec<String> = name.split('.').map(str::to_owned).collect();
        let top = collection.field(&keys[0])?;
        let field = keys[1..].iter().try_fold(top, |group: &Field, key| {
            group.fields.iter().find(|field| group.kind == FieldType::Group && field.name == *key)
        })?;
        let target = self.site.collection(field.collection.as_deref()?).ok()?;
        Some(Through {
            keys,
            value_chain: self.site.chain(if top.localized { locale } else { self.site.default_locale() }),
            path_chain: self.site.path_chain(target, locale),
            collection: target.id,
        })
    }
}

/// Reads `path[_not][_contains|_starts_with|_ends_with][_i]` and `path[_not]_in`.
fn parse_filter<'a>(operator: &str, value: &str) -> Option<Filter<'a>> {
    let rest = operator.strip_prefix("path")?;
    let (negated, rest) = rest.strip_prefix("_not").map_or((false, rest), |rest| (true, rest));
    let (folded, rest) = rest.strip_suffix("_i").map_or((false, rest), |rest| (true, rest));
    let value = if folded { fold(&nfc(value)) } else { nfc(value).into_owned() };
    let comparison = match rest {
        "" => Comparison::OneOf(vec![value]),
        "_in" if !folded => Comparison::OneOf(vec![value]),
        "_contains" => Comparison::Contains(value),
        "_starts_with" => Comparison::StartsWith(value),
        "_ends_with" => Comparison::EndsWith(value),
        _ => return None,
    };
    Some(Filter { through: None, comparison, negated, folded })
}

/// The id and the path in hex, so that a cursor needs no escaping in a query string.
fn write_cursor(document: &Document) -> String {
    format!("{}{}", document.id.simple(), hex::encode(&document.path))
}

fn parse_cursor(text: &str) -> Result<(String, Uuid)> {
    let bytes = hex::decode(text).map_err(|_| bad_cursor())?;
    let (id, path) = bytes.split_first_chunk().ok_or_else(bad_cursor)?;
    let path = std::str::from_utf8(path).ok().filter(|path| !path.contains('\0'));
    Ok((path.ok_or_else(bad_cursor)?.to_owned(), Uuid::from_bytes(*id)))
}
