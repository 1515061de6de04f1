//! What a change of configuration does to each URL that answers today.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use docpath_core::config::Untranslated;
use docpath_core::locale::{Locale, fallback};
use docpath_core::url::RequestUrl;
use docpath_routing::layout::{CollectionLayout, Layout, PublicUrl, Router};
use docpath_routing::outline::Outline;
use docpath_routing::resolve::{Resolution, StepKind, Verdict};

use crate::model::registry::{Effect, UrlChange};

/// Whether some URL of a collection could stop answering, even where nothing else takes it.
pub fn may_lose_urls(before: &CollectionLayout, after: Option<&CollectionLayout>) -> bool {
    after.is_none_or(|after| {
        before.locales() != after.locales()
            || (before.redirects && !after.redirects)
            || (before.untranslated != after.untranslated && after.untranslated == Untranslated::NotFound)
    })
}

/// Whether `after` could find another document at `url` than `before` does.
pub fn is_rerouted(before: &Router, after: &Router, url: &str) -> bool {
    let [was, is] = [before, after].map(|router| {
        let route = router.route(&router.locate(RequestUrl::parse(url).ok()?))?;
        let collections = route.collections.iter().map(|own| (own.id, own.home.clone(), own.untranslated));
        Some((Vec::from_iter(collections), route.locale.clone(), route.path))
    });
    was != is
}

/// The URLs that one layout gives a collection's documents in one locale.
pub struct UrlFamily<'a> {
    layout: &'a CollectionLayout,
    locale: &'a Locale,
    /// When that layout was replaced, unless it is in force.
    until: Option<DateTime<Utc>>,
    /// The collection by the layout in force.
    pub in_force: &'a CollectionLayout,
}

/// Each family of the collections in force. Of those that start alike, only the newest is kept.
pub fn url_families(router: &Router) -> Vec<UrlFamily<'_>> {
    let former = router.former.iter().map(|(layout, until)| (layout, Some(*until)));
    let (mut families, mut starts) = (Vec::new(), BTreeSet::new());
    for (layouts, until) in [(&router.current, None)].into_iter().chain(former) {
        let newer = starts.clone();
        for layout in &layouts.collections {
            let Some(in_force) = router.current.collection(layout.id) else { continue };
            for locale in &layout.locales().available {
                let url = layout.url_at(locale, "");
                let url =
                    PublicUrl { base: url.base.or(router.current.sites[0].config.base_url.as_ref()), ..url };
                let start = url.fullest().trim_end_matches('/').to_owned();
                if !newer.contains(&start) {
                    families.push(UrlFamily { layout, locale, until, in_force });
                    starts.insert(start);
                }
            }
        }
    }
    families
}

/// What becomes of a document's URL in a family, if it has one there and nothing else takes it.
///
/// The change itself is only described on demand, because most are only counted.
pub fn of_document<'a>(
    family: &UrlFamily<'a>,
    after: &'a Layout,
    document: &Outline,
) -> Option<(Effect, PublicUrl<'a>, impl FnOnce(String) -> UrlChange + 'a)> {
    let UrlFamily { layout, locale, until, in_force } = *family;
    if until.is_some_and(|until| until < document.created_at) {
        return None;
    }
    let landing = |collection: &'a CollectionLayout| {
        let remaining = fallback(layout.locales().chain(locale), |tag| collection.locales().get(tag));
        collection
            .landing(document, remaining.map_or(&collection.locales().default, |nearest| nearest.value))
            .ok()
    };
    let was = landing(in_force)?;
    let url = layout.url(document, locale);
    // A path that another document hides here has its URL in another locale, and is counted there.
    if !document.shadowed_by.is_empty()
        && url != layout.url_at(locale, layout.path(document, locale).1)
        && !layout.is_home(document)
    {
        return None;
    }
    let now = after.collection(layout.id).map(landing);
    // Without a base URL, a path was on whatever host the site has now.
    let place = move |url: &PublicUrl<'a>| {
        url.base.or(after.sites[0].config.base_url.as_ref()).map(|base| (&base.host, &base.path))
    };
    let effect = match &now {
        Some(Some(is))
            if is.temporary == was.temporary
                && is.url.path == was.url.path
                && place(&is.url) == place(&was.url) =>
        {
            Effect::Unchanged
        }
        Some(Some(_)) => Effect::Moved,
        _ => Effect::Gone,
    };
    let own = url.clone();
    let describe = move |url: String| {
        let answer =
            |temporary: bool, to: PublicUrl<'a>| match (&to.path, place(&to)) == (&own.path, place(&own)) {
                true => "200".to_owned(),
                false => format!(
                    "{} {}",
                    if temporary { 302 } else { 301 },
                    if place(&to) == place(&own) { to.path } else { to.fullest() }
                ),
            };
        let after = match now {
            Some(Some(is)) => answer(is.temporary, is.url),
            Some(None) => "404".to_owned(),
            None => "410".to_owned(),
        };
        UrlChange { effect, url, before: answer(was.temporary, was.url), after }
    };
    Some((effect, url, describe))
}

/// What becomes of a URL that has been resolved both ways, unless it does not answer today.
///
/// `is_deliberate` says that its document has been removed with its collection, or was a home that is replaced.
pub fn of_resolutions(
    url: &str,
    before: &Resolution,
    after: &Resolution,
    is_deliberate: bool,
) -> Option<UrlChange> {
    let [was, is] = [before, after].map(|resolution| resolution.reached.as_ref().map(|(id, _)| *id));
    let rule = |resolution: &Resolution| {
        resolution.steps.first().filter(|step| step.kind.answers()).and_then(|step| step.rule)
    };
    let same_way = (was.is_some() && was == is) || (rule(before).is_some() && rule(before) == rule(after));
    let effect = match (&before.verdict, &after.verdict) {
        (Verdict::NotFound, _) => return None,
        (old, new) if old == new && was == is => Effect::Unchanged,
        (Verdict::Gone { .. }, _) => Effect::Moved,
        (_, Verdict::Gone { .. } | Verdict::NotFound) => Effect::Gone,
        _ if same_way && was.is_some() && is.is_none() && after.is_dead_end() => Effect::Gone,
        _ if same_way => Effect::Moved,
        // A document may take a former URL at any time, but not unasked.
        _ if is_deliberate || matches!(before.first_kind(), StepKind::Former | StepKind::Case) => {
            Effect::Gone
        }
        (_, Verdict::Document)
            if matches!(before.first_kind(), StepKind::Pattern | StepKind::Regex | StepKind::Prefix) =>
        {
            Effect::Moved
        }
        _ => Effect::Conflict,
    };
    let describe = |resolution: &Resolution| match (&resolution.verdict, &resolution.reached) {
        (Verdict::Document, Some((id, _))) if effect == Effect::Conflict || effect == Effect::Gone => {
            format!("200 the document {id}")
        }
        (Verdict::Document, _) => "200".to_owned(),
        (Verdict::Redirect { status, location }, _) => format!("{status} {location}"),
        (Verdict::Gone { status }, _) => status.to_string(),
        (Verdict::NotFound, _) => "404".to_owned(),
    };
    Some(UrlChange { effect, url: url.to_owned(), before: describe(before), after: describe(after) })
}

#[cfg(test)]
mod tests {
    use docpath_core::id::DocumentId;
    use docpath_routing::resolve::Step;

    use super::*;

    fn resolution(kind: StepKind, verdict: Verdict, document: Option<u128>) -> Resolution {
        let steps = vec![Step { url: String::new(), kind, rule: None, document: None }];
        let reached = document.map(|number| (DocumentId(uuid::Uuid::from_u128(number)), "en".into()));
        Resolution { verdict, steps, reached, site: String::new(), written_pairs: None }
    }

    #[test]
    fn a_url_that_would_show_another_document_is_a_conflict() {
        let page = |number| resolution(StepKind::Current, Verdict::Document, Some(number));
        let former =
            resolution(StepKind::Former, Verdict::Redirect { status: 301, location: "/b".into() }, Some(1));
        let nothing = resolution(StepKind::None, Verdict::NotFound, None);
        let effect = |before, after| of_resolutions("/a", before, after, false).map(|change| change.effect);
        let [first, second] = [page(1), page(2)];
        assert_eq!(effect(&first, &first), Some(Effect::Unchanged));
        assert_eq!(effect(&first, &former), Some(Effect::Moved));
        assert_eq!(effect(&first, &second), Some(Effect::Conflict));
        assert_eq!(effect(&former, &second), Some(Effect::Gone));
        assert_eq!((effect(&first, &nothing), effect(&nothing, &first)), (Some(Effect::Gone), None));
    }
}
