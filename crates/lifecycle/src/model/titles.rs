//! The titles of a version, as they are stored for searching and sorting.

use std::collections::BTreeMap;

use docpath_core::config::Collection;
use docpath_core::limits::{SEARCHED_TITLE_CHARS, SORTED_TITLE_CHARS};
use docpath_core::locale::Locale;
use docpath_core::search::{search_form, sort_form};

use super::content::Content;

/// The `use_as_title` field of one version, in every locale.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Titles {
    /// Each without case, one on a line.
    pub searched: String,
    /// What each is sorted by. Most documents need none, as that is `searched` for every reader.
    pub sorted: Option<BTreeMap<Locale, String>>,
}

impl Titles {
    pub(crate) fn of(collection: &Collection, content: &Content) -> Self {
        let Some(field) = &collection.use_as_title else { return Self::default() };
        let (mut searched, mut sorted) = (String::new(), BTreeMap::new());
        for locale in content.locales() {
            let value = content.get(&locale).and_then(|fields| fields.get(field));
            let Some(mut title) = value.and_then(|value| serde_json::from_str::<String>(value.get()).ok())
            else {
                continue;
            };
            if let Some((end, _)) = title.char_indices().nth(SEARCHED_TITLE_CHARS) {
                title.truncate(end);
            }
            let title = search_form(&title);
            searched.extend((!sorted.is_empty()).then_some('\n'));
            searched.push_str(&title);
            sorted.insert(locale, sort_form(&title).take(SORTED_TITLE_CHARS).collect());
        }
        let is_plain =
            sorted.iter().all(|(locale, key)| *locale == collection.locales.default && *key == searched);
        Self { searched, sorted: (!is_plain).then_some(sorted) }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::testing::{catalog, content};

    fn titles(values: Value) -> (String, Value) {
        let titles = Titles::of(catalog("").collection("pages").unwrap(), &content(values));
        (titles.searched, json!(titles.sorted))
    }

    #[test]
    fn one_plain_title_is_stored_once() {
        assert_eq!(
            titles(json!({"en": {"title": "Team"}, "de": {"title": null}})),
            ("team".into(), Value::Null)
        );
        assert_eq!(titles(json!({"en": {"body": "Text"}})), (String::new(), Value::Null));
    }

    #[test]
    fn accents_and_translations_need_keys_of_their_own() {
        assert_eq!(titles(json!({"en": {"title": "Été"}})), ("été".into(), json!({"en": "ete"})));
        assert_eq!(titles(json!({"de": {"title": "Wir"}})), ("wir".into(), json!({"de": "wir"})));
        assert_eq!(
            titles(json!({"en": {"title": "Us"}, "de": {"title": "Wir"}})),
            ("wir\nus".into(), json!({"de": "wir", "en": "us"}))
        );
    }
}
