//! Listing a collection, with filters on paths.

use docpath_core::field::{Field, FieldType};
use docpath_core::id::DocumentId;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::locale::Locale;
use docpath_core::path::{Path, fold, nfc};
use uuid::Uuid;

use super::documents::View;
use super::state::Service;
use crate::catalog::{Catalog, Collection};
use crate::error::{Error, Result};
use crate::model::page::{Page, bad_cursor, cursor, page_size};
use crate::model::view::DocumentView;
use crate::plan::view::view;
use crate::rules::tree;
use crate::store::{Comparison, Detail, DocumentQuery, Filter, ListQuery, Selection, Through};

const DEFAULT_PAGE: usize = 50;
const MAX_FILTERS: usize = 32;

/// Which documents of a collection to list.
#[derive(Debug, Clone, Default)]
pub struct ListRequest<'a> {
    /// The locale and the visibility.
    pub view: View<'a>,
    /// Only the children of this document, or with `Some(None)` only roots.
    pub parent: Option<Option<DocumentId>>,
    /// Filters by name and value, such as `path_starts_with` or `category.path`.
    pub filters: &'a [(String, String)],
    /// Deleted documents instead, in the order of their id.
    pub deleted: bool,
    /// The `next` of the page before.
    pub after: Option<&'a str>,
    /// The size of the page.
    pub limit: Option<usize>,
}

/// A page of documents in path order.
pub async fn list(
    service: &Service,
    collection: &str,
    request: &ListRequest<'_>,
) -> Result<Page<DocumentView>> {
    let catalog = service.catalog();
    let collection = catalog.collection(collection)?;
    let locale = collection.locale(request.view.locale)?;
    let limit = page_size(request.limit, DEFAULT_PAGE)?;
    if request.deleted {
        if request.parent.is_some() || !request.filters.is_empty() {
            return Err(Error::invalid("deleted", "cannot be combined with filters or a parent"));
        }
        let (after, collections) = (cursor(request.after)?.unwrap_or_default(), &[collection.id]);
        let (selection, detail) = (Selection::Deleted, Detail::Values);
        let scan = DocumentQuery::Scan { collections, selection, detail, after, limit: limit + 1 };
        let page =
            Page::cut(service.store.primary().documents(&scan).await?, limit, |d| d.outline.id.to_string());
        return Ok(page.map(|stored| view(collection, &stored, locale)));
    }
    if matches!(request.parent, Some(Some(_))) {
        tree::require_nested(collection)?;
    }
    let query = ListQuery {
        collection: collection.id,
        chain: collection.layout.path_chain(locale),
        visibility: request.view.visibility,
        nested: collection.nested,
        parent: request.parent.filter(|_| collection.nested).map(Option::unwrap_or_default),
        filters: filters(&catalog, collection, locale, request.filters)?,
        after: request.after.map(parse_cursor).transpose()?,
        limit: limit + 1,
    };
    let documents = service.store.list(&query).await?.into_iter().map(|(stored, has_children)| {
        let has_children = collection.nested.then_some(has_children);
        let is_shown = collection.layout.admits(&stored.outline, locale).is_ok();
        (DocumentView { has_children, ..view(collection, &stored, locale) }, is_shown)
    });
    // Whether a locale shows a document depends on the version's locales, so such a page comes out shorter.
    let mut page = Page::cut(documents.collect(), limit, |(document, _)| write_cursor(document));
    page.items.retain(|(_, is_shown)| *is_shown);
    Ok(page.map(|(document, _)| document))
}

fn filters<'a>(
    catalog: &'a Catalog,
    collection: &'a Collection,
    locale: &Locale,
    pairs: &[(String, String)],
) -> Result<Vec<Filter<'a>>> {
    let mut filters: Vec<(&str, Filter<'a>)> = Vec::new();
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
            filter.through = Some(through(catalog, collection, locale, relation).ok_or_else(unknown)?);
        }
        filters.push((name, filter));
        if filters.len() > MAX_FILTERS || pairs.len() > BATCH_ITEMS {
            let limits = format!("{MAX_FILTERS} filters with {BATCH_ITEMS} values in all");
            return Err(Error::TooLarge(format!("a list takes at most {limits}")));
        }
    }
    Ok(filters.into_iter().map(|(_, filter)| filter).collect())
}

/// The relation field with this dotted name, which may lie inside groups.
fn through<'a>(
    catalog: &'a Catalog,
    collection: &'a Collection,
    locale: &Locale,
    name: &str,
) -> Option<Through<'a>> {
    let keys: Vec<String> = name.split('.').map(str::to_owned).collect();
    let top = collection.field(&keys[0])?;
    let field = keys[1..].iter().try_fold(top, |group: &Field, key| {
        group.fields.iter().find(|field| group.kind == FieldType::Group && field.name == *key)
    })?;
    let target = catalog.collection(field.collection.as_deref()?).ok()?;
    Some(Through {
        keys,
        value_chain: collection.locales.chain(if top.localized {
            locale
        } else {
            collection.default_locale()
        }),
        path_chain: target.layout.path_chain(locale),
        collection: target.id,
    })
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
fn write_cursor(document: &DocumentView) -> String {
    format!("{}{}", document.id.0.simple(), hex::encode(document.path.as_str()))
}

fn parse_cursor(text: &str) -> Result<(Path, DocumentId)> {
    let bytes = hex::decode(text).map_err(|_| bad_cursor())?;
    let (id, path) = bytes.split_first_chunk().ok_or_else(bad_cursor)?;
    let path = std::str::from_utf8(path).ok().filter(|path| !path.contains('\0'));
    Ok((Path::unchecked(path.ok_or_else(bad_cursor)?), DocumentId(Uuid::from_bytes(*id))))
}
