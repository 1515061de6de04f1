//! Listing a collection: searching it, sorting it, and filtering it by paths.

use chrono::{DateTime, Datelike};
use docpath_core::config::Untranslated;
use docpath_core::field::{Field, FieldType};
use docpath_core::id::DocumentId;
use docpath_core::limits::{BATCH_ITEMS, PAGE_BYTES};
use docpath_core::locale::Locale;
use docpath_core::path::{fold, nfc};
use docpath_core::search::{search_form, unescaped};
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::StepKind;
use uuid::Uuid;

use super::documents::View;
use super::resolver::DatabaseResolver;
use super::search::Typed;
use super::state::Service;
use crate::catalog::{Catalog, Collection};
use crate::error::{Error, Result};
use crate::model::page::{Page, bad_cursor, page_size};
use crate::model::token::Grant;
use crate::model::view::DocumentView;
use crate::plan::view::view;
use crate::rules::{rights, tree};
use crate::store::{
    Comparison, DocumentSearch, Filter, ListQuery, Listed, Order, SortKey, SortValue, State, Through,
};

const DEFAULT_PAGE: usize = 50;
const MAX_FILTERS: usize = 32;

/// Which documents of a collection to list.
#[derive(Debug, Clone, Default)]
pub struct ListRequest<'a> {
    /// The locale and the visibility.
    pub view: View<'a>,
    /// What the caller's token may do, if it has one.
    pub grant: Option<&'a Grant>,
    /// Only the children of this document, or with `Some(None)` only roots.
    pub parent: Option<Option<DocumentId>>,
    /// Filters by name and value, such as `path_starts_with` or `category.path`.
    pub filters: &'a [(String, String)],
    /// Only those in this state; all but the deleted if absent.
    pub state: Option<State>,
    /// Only those with this in a title or a path, or at this URL.
    pub search: Option<&'a str>,
    /// Their order. If absent it is by path, and for the deleted by id.
    pub order: Option<Order>,
    /// Whether to count the documents of all pages.
    pub counts: bool,
    /// The `next` of the page before.
    pub after: Option<&'a str>,
    /// The size of the page.
    pub limit: Option<usize>,
}

/// A page of documents, and if it was asked how many there are on all pages.
pub async fn list(
    service: &Service,
    collection: &str,
    request: &ListRequest<'_>,
) -> Result<(Page<DocumentView>, Option<i64>)> {
    let catalog = service.catalog();
    let collection = catalog.collection(collection)?;
    let locale = collection.locale(request.view.locale)?;
    let deleted = request.state == Some(State::Deleted);
    if deleted && (request.parent.is_some() || !request.filters.is_empty()) {
        return Err(Error::invalid("deleted", "cannot be combined with filters or a parent"));
    }
    if matches!(request.parent, Some(Some(_))) {
        tree::require_nested(collection)?;
    }
    let key = if deleted { SortKey::Id } else { SortKey::Path };
    let order = request.order.unwrap_or(Order { key, descending: false });
    let title = collection.use_as_title.as_deref().and_then(|name| collection.field(name));
    let query = ListQuery {
        collection: collection.id,
        chain: collection.layout.path_chain(locale),
        default_locale: collection.default_locale(),
        written_in: written_in(collection, if deleted { collection.default_locale() } else { locale }),
        title_chain: title.and_then(|title| value_chain(collection, title, locale)),
        visibility: if deleted { Visibility::Any } else { request.view.visibility },
        nested: collection.nested,
        parent: request.parent.filter(|_| collection.nested).map(Option::unwrap_or_default),
        filters: filters(&catalog, collection, locale, request)?,
        state: request.state,
        order,
        after: request.after.map(|text| parse_cursor(order.key, text).ok_or_else(bad_cursor)).transpose()?,
        limit: page_size(request.limit, DEFAULT_PAGE)?,
        bytes: PAGE_BYTES,
        counts: request.counts,
        search: search(service, &catalog, collection, request.search).await?,
    };
    let listing = service.store.list(&query).await?;
    let next = listing.items.last().filter(|_| listing.has_more).map(|last| write_cursor(order.key, last));
    let items = listing.items.into_iter().map(|Listed { stored, has_children, .. }| DocumentView {
        has_children: (collection.nested && !deleted).then_some(has_children),
        ..view(collection, &stored, locale)
    });
    Ok((Page { items: items.collect(), next }, listing.total))
}

/// The locales of which a document needs one to be shown to a reader of `locale`.
fn written_in<'a>(collection: &'a Collection, locale: &Locale) -> Vec<&'a Locale> {
    let default = collection.default_locale();
    let needs_translation = collection.untranslated == Untranslated::NotFound && locale != default;
    collection.locales.chain(locale).iter().filter(|other| *other != default || !needs_translation).collect()
}

fn value_chain<'a>(collection: &'a Collection, field: &Field, locale: &Locale) -> Option<&'a [Locale]> {
    field.localized.then(|| collection.locales.chain(locale))
}

/// A URL finds each document on its way, as the public follows it and as a reader of drafts does.
async fn search(
    service: &Service,
    catalog: &Catalog,
    collection: &Collection,
    q: Option<&str>,
) -> Result<Option<DocumentSearch>> {
    let Some(typed) = Typed::read(q, &collection.layout.site)? else { return Ok(None) };
    let mut search = DocumentSearch::default();
    if let Some(text) = typed.text {
        search.parts = vec![search_form(text), search_form(&unescaped(text))];
        search.parts.dedup();
    }
    let rules = service.rule_index();
    for visibility in [Visibility::Published, Visibility::Any] {
        let source = DatabaseResolver::new(service.store.primary(), catalog, &rules).seeing(visibility);
        let Some(found) = source.resolve(typed.url.as_slice()).await?.pop() else { continue };
        // A prefix rule names the document at its own target, and not the one below it.
        let steps = found.steps.iter().filter(|step| step.kind != StepKind::Prefix);
        search
            .documents
            .extend(steps.filter_map(|step| step.document).chain(found.reached.map(|(id, _)| id)));
    }
    Ok(Some(search))
}

fn filters<'a>(
    catalog: &'a Catalog,
    collection: &'a Collection,
    locale: &Locale,
    request: &ListRequest<'_>,
) -> Result<Vec<Filter<'a>>> {
    let pairs = request.filters;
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
            let (target, through) = through(catalog, collection, locale, relation).ok_or_else(unknown)?;
            // The filter would give away the paths of the target's drafts.
            if let Some(grant) = request.grant.filter(|_| request.view.visibility == Visibility::Any) {
                rights::require_collection(grant, &target.name)?;
            }
            filter.through = Some(through);
        }
        filters.push((name, filter));
        if filters.len() > MAX_FILTERS || pairs.len() > BATCH_ITEMS {
            let limits = format!("{MAX_FILTERS} filters with {BATCH_ITEMS} values in all");
            return Err(Error::TooLarge(format!("a list takes at most {limits}")));
        }
    }
    Ok(filters.into_iter().map(|(_, filter)| filter).collect())
}

/// The relation field with this dotted name, which may lie inside groups, after the collection that it points at.
fn through<'a>(
    catalog: &'a Catalog,
    collection: &'a Collection,
    locale: &Locale,
    name: &str,
) -> Option<(&'a Collection, Through<'a>)> {
    let keys: Vec<String> = name.split('.').map(str::to_owned).collect();
    let top = collection.field(&keys[0])?;
    let field = keys[1..].iter().try_fold(top, |group: &Field, key| {
        group.fields.iter().find(|field| group.kind == FieldType::Group && field.name == *key)
    })?;
    let target = catalog.collection(field.collection.as_deref()?).ok()?;
    let (value_chain, path_chain) = (value_chain(collection, top, locale), target.layout.path_chain(locale));
    Some((target, Through { keys, value_chain, path_chain, collection: target.id }))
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

/// What a cursor starts with, so that one of another order is refused. None is a hex digit.
fn cursor_mark(key: SortKey) -> &'static str {
    match key {
        SortKey::Path => "",
        SortKey::Title => "t",
        SortKey::UpdatedAt => "u",
        SortKey::Id => "i",
    }
}

/// The id and the value in hex, so that a cursor needs no escaping in a query string.
fn write_cursor(key: SortKey, last: &Listed) -> String {
    let value = match &last.value {
        SortValue::Text(text) => hex::encode(text),
        SortValue::Time(time) => hex::encode(time.timestamp_micros().to_be_bytes()),
    };
    format!("{}{}{value}", cursor_mark(key), last.stored.outline.id.0.simple())
}

fn parse_cursor(key: SortKey, text: &str) -> Option<(SortValue, DocumentId)> {
    let bytes = hex::decode(text.strip_prefix(cursor_mark(key))?).ok()?;
    let (id, value) = bytes.split_first_chunk()?;
    let value = if key == SortKey::UpdatedAt {
        let time = DateTime::from_timestamp_micros(i64::from_be_bytes(value.try_into().ok()?));
        // Postgres has no time before this year.
        SortValue::Time(time.filter(|time| time.year() > -4713)?)
    } else {
        SortValue::Text(str::from_utf8(value).ok().filter(|text| !text.contains('\0'))?.to_owned())
    };
    Some((value, DocumentId(Uuid::from_bytes(*id))))
}
