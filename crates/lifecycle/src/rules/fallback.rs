//! The fallback of values: what a reader of one locale sees where it has no value of its own.

use docpath_core::locale::{Locale, fallback};
use docpath_core::path::Path;
use docpath_core::values::{Fields, is_null};
use serde_json::value::RawValue;

use crate::catalog::Collection;
use crate::model::content::Content;
use crate::model::document::StoredVersion;
use crate::model::view::DocumentView;

/// A top-level field's value for a reader of `locale`.
///
/// A localized field falls back along the chain, past nulls and `withheld` locales. Any other has
/// the default locale's value, withheld or not.
pub fn value<'a>(
    collection: &Collection,
    content: &'a Content,
    locale: &Locale,
    withheld: &[Locale],
    name: &str,
) -> Option<&'a RawValue> {
    let default = collection.default_locale();
    if !collection.field(name)?.localized {
        return content.get(default)?.get(name);
    }
    let released = |locale: &Locale| content.get(locale).filter(|_| !withheld.contains(locale))?.get(name);
    let nearest =
        fallback(collection.locales.chain(locale), |locale| released(locale).filter(|v| !is_null(v)));
    nearest.map(|nearest| nearest.value).or_else(|| released(default))
}

/// Every declared field for a reader of `locale`.
pub fn values(collection: &Collection, content: &Content, locale: &Locale, withheld: &[Locale]) -> Fields {
    let names = collection.fields.iter().map(|field| field.name.as_str());
    names.filter_map(|name| Some((name, value(collection, content, locale, withheld, name)?))).collect()
}

/// The values of `locale` alone, as far as the collection still declares them.
pub fn own_values(collection: &Collection, content: &Content, locale: &Locale) -> Fields {
    let is_declared = |name: &str| {
        collection.field(name).is_some_and(|f| f.localized || locale == collection.default_locale())
    };
    content.get(locale).into_iter().flat_map(Fields::iter).filter(|(name, _)| is_declared(name)).collect()
}

/// The `use_as_title` field for a reader of `locale`.
pub fn title(
    collection: &Collection,
    content: &Content,
    locale: &Locale,
    withheld: &[Locale],
) -> Option<String> {
    let title = value(collection, content, locale, withheld, collection.use_as_title.as_deref()?)?;
    serde_json::from_str(title.get()).ok()
}

/// A version for a reader of `locale`, without what only the readers of drafts are told.
pub fn localize(collection: &Collection, stored: &StoredVersion, locale: &Locale) -> DocumentView {
    let outline = &stored.outline;
    let (path_locale, path) = collection.layout.path(outline, locale);
    let url = collection.layout.url(outline, locale);
    DocumentView {
        id: outline.id,
        key: stored.key.clone(),
        collection: collection.name.clone(),
        locale: locale.clone(),
        path: Path::unchecked(path),
        path_locale: path_locale.clone(),
        absolute_url: url.absolute(),
        url: url.path,
        parent: stored.parent,
        status: stored.status,
        version: stored.version,
        published_version: stored.published_version,
        pending_paths: None,
        translations: None,
        has_children: None,
        data: values(collection, &stored.content, locale, &outline.withheld),
        created_at: outline.created_at,
        updated_at: stored.updated_at,
        revision: stored.revision,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::testing::{catalog, content};

    fn seen(locale: &str, withheld: &[&str]) -> Value {
        let all = json!({"en": {"title": "A", "body": "B", "rank": 1}, "de": {"title": "Ä", "body": null}});
        let withheld: Vec<_> = withheld.iter().map(|tag| Locale::from(*tag)).collect();
        values(catalog("").collection("pages").unwrap(), &content(all), &locale.into(), &withheld)
            .to_data()
            .into()
    }

    #[test]
    fn each_field_falls_back_on_its_own_and_past_null() {
        assert_eq!(seen("de-AT", &[]), json!({"title": "Ä", "body": "B", "rank": 1}));
    }

    #[test]
    fn no_fallback_shows_the_localized_values_of_a_withheld_locale() {
        assert_eq!(seen("de-AT", &["de"]), json!({"title": "A", "body": "B", "rank": 1}));
        assert_eq!(seen("de", &["en"]), json!({"title": "Ä", "rank": 1}));
    }
}
