//! The sticky rule: saving new values leaves a path alone, with two exceptions.
//!
//! A `regenerate` policy moves a derived path when its source changes, and a translation gets a
//! path of its own from the first value that it can derive one from.

use docpath_core::config::Regenerate;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::paths::Origin;

use super::cascade::{derive, has_source};
use crate::catalog::Collection;
use crate::error::Result;
use crate::model::content::Content;
use crate::model::document::DocumentState;

/// The locales whose path follows from saving `content` in `written`, each with its new slug.
pub fn slugs_to_follow<'a>(
    collection: &'a Collection,
    (state, old): (&DocumentState, &Content),
    content: &Content,
    written: &Locale,
    path_given: bool,
) -> Result<Vec<(&'a Locale, Path)>> {
    let mut slugs = Vec::new();
    for locale in collection.locales.available.iter().filter(|locale| !(path_given && *locale == written)) {
        let slug = slug_to_follow(collection, (state, old), content, locale, locale == written)?;
        slugs.extend(slug.map(|slug| (locale, slug)));
    }
    Ok(slugs)
}

/// The new slug of one locale, if its path follows from saving `content`.
///
/// The old slug is derived anew and not read from the path, so a change of the slugifier moves nothing.
pub fn slug_to_follow(
    collection: &Collection,
    (state, old): (&DocumentState, &Content),
    content: &Content,
    locale: &Locale,
    is_written: bool,
) -> Result<Option<Path>> {
    let regenerates = match collection.regenerate {
        Regenerate::Never => false,
        Regenerate::WhileDraft => !state.ever_published,
        Regenerate::Always => true,
    };
    let slug_of = |content| derive(collection, content, locale, Some((state, old)));
    Ok(match state.paths.own(locale) {
        _ if !collection.has_own_paths(locale) => None,
        Some(own) if regenerates && own.origin == Origin::Derived => {
            let before = slug_of(old).ok().flatten();
            slug_of(content)?.filter(|slug| Some(slug) != before.as_ref())
        }
        None if is_written && has_source(collection, content, locale) => {
            let is_first =
                !has_source(collection, old, locale) || state.drafting.pending.contains_key(locale);
            if is_first { slug_of(content)? } else { None }
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use docpath_core::rows::Status::{Draft, Published};

    use crate::testing::Memory;

    #[test]
    fn only_a_policy_lets_a_derived_path_follow_its_title() {
        for (policy, status, paths) in [
            ("never", Draft, "en old"),
            ("while_draft", Draft, "en new"),
            ("while_draft", Published, "en old"),
            ("always", Published, "en new"),
        ] {
            let mut site = Memory::new(&format!("regenerate = '{policy}'"));
            let id = site.create(None, "Old", status).unwrap().document.id;
            site.retitle(id, "en", "New", status).unwrap();
            assert_eq!(site.paths(id), paths, "{policy} {status:?}");
        }
    }

    #[test]
    fn an_explicit_path_stays_under_any_policy() {
        let mut site = Memory::new("regenerate = 'always'");
        let id = site.publish("chosen");
        site.retitle(id, "en", "New", Published).unwrap();
        assert_eq!(site.paths(id), "en chosen");
    }

    #[test]
    fn a_translation_takes_its_path_from_its_first_save_alone() {
        let mut site = Memory::new("localized_paths = true");
        let id = site.publish("about");
        for title in ["Über uns", "Wir"] {
            site.retitle(id, "de", title, Published).unwrap();
        }
        assert_eq!(site.paths(id), "de ueber-uns, en about");
    }
}
