//! Removing a translation, and withholding one from the public.

use std::collections::BTreeMap;

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::rows::Status;
use docpath_core::values::Fields;

use super::{publish, tree};
use crate::catalog::Collection;
use crate::error::Error;
use crate::model::document::{Drafting, StoredVersion};
use crate::working_set::{Planned, WorkingSet};

/// Withholds one locale, or releases it. Neither publishes a version.
pub fn set_status(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    status: Status,
) -> Planned<()> {
    if status == Status::Draft {
        publish::require_drafts(collection)?;
    }
    let withheld = &mut set.entry_mut(id)?.state.drafting.withheld;
    match (withheld.binary_search(locale), status) {
        (Err(position), Status::Draft) => withheld.insert(position, locale.clone()),
        (Ok(position), Status::Published) => drop(withheld.remove(position)),
        _ => {}
    }
    Ok(())
}

/// Removes a locale's values from the published version and from a newer draft, and its own path.
///
/// Each of the two gets a successor, so that nothing else of the draft is published.
pub fn remove(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
) -> Planned<()> {
    if locale == collection.default_locale() {
        return Err(Error::invalid(
            "locale",
            "is the default, which every document has: withhold it instead",
        )
        .into());
    }
    let (state, latest) = set.document(collection, id)?;
    let published = state.published_version.map(|number| set.version(id, number)).transpose()?.flatten();
    let published = published.filter(|content| content.get(locale).is_some());
    let has_path = state.paths.own(locale).is_some();
    let renews_draft =
        state.latest_status() == Status::Draft && (published.is_some() || latest.get(locale).is_some());
    let [published, draft] =
        [published, renews_draft.then_some(latest)].map(|old| Some(old?.with(locale, Fields::default())));

    let (now, entry) = (set.options.now, set.entry_mut(id)?);
    if let Some(content) = published {
        entry.state.drafting.published_locales = content.locales();
        entry.add_version(content, locale, now);
        entry.state.published_version = Some(entry.state.version);
    }
    if let Some(content) = draft {
        entry.add_version(content, locale, now);
    }
    entry.state.drafting.pending.remove(locale);
    entry.state.drafting.withheld.retain(|other| other != locale);
    if has_path { tree::remove_own_path(set, collection, id, locale) } else { Ok(()) }
}

/// For each locale in which the latest or the published version is written, whether the public sees it.
pub fn statuses(
    collection: &Collection,
    latest: &StoredVersion,
    drafting: &Drafting,
) -> BTreeMap<Locale, Status> {
    let is_published = |locale: &Locale| drafting.published_locales.contains(locale);
    let written =
        collection.locales.available.iter().filter(|l| latest.outline.is_translated(l) || is_published(l));
    let statuses = written.map(|locale| {
        let is_public = latest.published_version.is_some()
            && !(latest.outline.deleted || drafting.withheld.contains(locale))
            && (is_published(locale)
                || locale == collection.default_locale()
                || latest.content.get(locale).is_none());
        (locale.clone(), if is_public { Status::Published } else { Status::Draft })
    });
    statuses.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::edit::Operation;
    use crate::testing::{Memory, operation};

    fn translated() -> (Memory, DocumentId) {
        let mut site = Memory::new("localized_paths = true");
        let id = site.publish("about");
        site.retitle(id, "de", "Wir", Status::Published).unwrap();
        (site, id)
    }

    #[test]
    fn removing_a_translation_publishes_nothing_of_a_draft() {
        let (mut site, id) = translated();
        site.retitle(id, "en", "Unfinished", Status::Draft).unwrap();
        let latest = site.edit(Operation::RemoveTranslation(id, "de".into())).unwrap().document;
        assert_eq!(
            (latest.data.to_data()["title"].as_str(), latest.status),
            (Some("Unfinished"), Status::Draft)
        );
        assert_eq!(site.published(id).unwrap().get(&"en".into()).unwrap().to_data()["title"], "about");
        assert_eq!((site.resolve("/de/wir"), site.paths(id)), ("301 /de/about".into(), "en about".into()));
    }

    #[test]
    fn no_redirect_leads_to_the_withheld_url_of_a_shadowed_path() {
        let mut site = Memory::new("localized_paths = true");
        let [gift, other] = ["old", "other"].map(|path| site.publish(path));
        let operations = vec![operation(serde_json::json!({"op": "add", "path": "/body", "value": "Text"}))];
        site.edit(Operation::Patch { id: gift, locale: Some("de".into()), operations }).unwrap();
        site.edit(Operation::SetStatus(gift, Status::Published)).unwrap();
        site.rename(gift, "en", "gift").unwrap();
        site.rename(other, "de", "gift").unwrap();
        assert_eq!(site.resolve("/de/old"), "301 /gift");
        site.edit(Operation::SetLocaleStatus(gift, "en".into(), Status::Draft)).unwrap();
        assert_eq!(site.resolve("/de/old"), "404");
    }

    #[test]
    fn a_page_can_be_german_alone_and_come_back() {
        let (mut site, id) = translated();
        let set = |site: &mut Memory, locale: &str, status| {
            site.edit(Operation::SetLocaleStatus(id, locale.into(), status))
        };
        let statuses = set(&mut site, "en", Status::Draft).unwrap().document.translations.unwrap();
        assert_eq!(Vec::from_iter(statuses.into_values()), [Status::Published, Status::Draft]);
        assert_eq!(
            ["/about", "/fr/about", "/de-AT/wir"].map(|url| site.resolve(url)),
            ["404", "404", "200 wir"]
        );
        set(&mut site, "en", Status::Published).unwrap();
        set(&mut site, "de", Status::Draft).unwrap();
        assert_eq!(["/about", "/de/wir"].map(|url| site.resolve(url)), ["200 about", "301 /de/about"]);
    }
}
