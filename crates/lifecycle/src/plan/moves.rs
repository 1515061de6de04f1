//! The public URLs that a plan changes.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_routing::layout::PublicUrl;
use docpath_routing::outline::Outline;

use super::shadows::{Shadows, require_shadowing};
use crate::catalog::Collection;
use crate::model::edit::{Move, Moves};
use crate::model::token::Grant;
use crate::working_set::{Planned, WorkingSet};

const MAX_LISTED: usize = 20;

/// Every URL in the caller's collections that differs between before and after, starting with those of the document `first`.
pub fn moves(set: &WorkingSet<'_>, edited: &Collection, first: DocumentId, grant: &Grant) -> Planned<Moves> {
    require_shadowing(set, edited)?;
    let before = Shadows::new(edited, set.entries().iter().filter_map(|entry| entry.before.as_ref()));
    let after = Shadows::new(edited, set.entries().iter().map(|entry| &entry.state));
    let others = set.entries().iter().filter(|entry| entry.state.id != first);
    let mut moves = Moves::default();
    for entry in set.find(first).into_iter().chain(others) {
        let collection = set.catalog.collection_by_id(entry.state.collection);
        let Some(collection) = collection.filter(|own| grant.covers(&own.name)) else { continue };
        let outlines = [(&before, entry.before.as_ref()), (&after, Some(&entry.state))]
            .map(|(shadows, state)| Some(shadows.outline(collection, state?)));
        if outlines[0] == outlines[1] {
            continue;
        }
        for locale in &collection.locales.available {
            let [from, to] =
                outlines.each_ref().map(|outline| public_url(collection, outline.as_ref()?, locale));
            if from != to {
                moves.count += 1;
                if moves.items.len() < MAX_LISTED {
                    let [from, to] = [from, to].map(|url| Some(set.catalog.router.shown(url?)));
                    moves.items.push(Move { document: entry.state.id, locale: locale.clone(), from, to });
                }
            }
        }
    }
    Ok(moves)
}

/// Where the public finds a document in `locale`, unless it is only sent elsewhere from there.
pub fn public_url<'a>(
    collection: &'a Collection,
    outline: &Outline,
    locale: &Locale,
) -> Option<PublicUrl<'a>> {
    collection
        .layout
        .landing(outline, locale)
        .ok()
        .filter(|landing| !landing.temporary)
        .map(|landing| landing.url)
}

#[cfg(test)]
mod tests {
    use docpath_core::rows::Status;

    use crate::testing::Memory;

    #[test]
    fn only_public_urls_count_and_the_documents_own_come_first() {
        let mut site = Memory::new("nested = true\nlocalized_paths = true");
        let [about, team] = ["about", "about/team"].map(|path| site.publish(path));
        site.create(Some("about/draft"), "", Status::Draft).unwrap();
        let moves = site.rename(about, "de", "ueber").unwrap().moves;
        let listed: Vec<_> =
            moves.items.iter().map(|item| (item.document, item.to.as_deref().unwrap())).collect();
        let expected = [
            (about, "/de/ueber"),
            (about, "/de-AT/ueber"),
            (team, "/de/ueber/team"),
            (team, "/de-AT/ueber/team"),
        ];
        assert_eq!((moves.count, listed), (4, expected.into()));
    }
}
