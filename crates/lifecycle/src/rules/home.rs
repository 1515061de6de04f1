//! The home stays with its document through a rename, until another is published at the `home` path.

use crate::catalog::Collection;
use crate::model::document::DocumentState;
use crate::working_set::{Planned, WorkingSet};

/// Hands each collection's home on, as the edits so far call for.
pub fn settle(set: &mut WorkingSet<'_>) -> Planned<()> {
    let catalog = set.catalog;
    for collection in catalog.collections().filter(|collection| collection.home.is_some()) {
        let (mut left, mut arrived) = (None, None);
        for entry in set.entries().iter().filter(|entry| entry.state.collection == collection.id) {
            let (before, after) =
                (entry.before.as_ref().filter(|old| is_at_home(collection, old)), &entry.state);
            if !is_at_home(collection, after) {
                left = left.or(before.filter(|old| old.ever_published).map(|old| old.id));
            } else if after.is_public() && !before.is_some_and(DocumentState::is_public) {
                arrived = Some(after.id);
            }
        }
        if left.is_none() && arrived.is_none() {
            continue;
        }
        let keepers = set.home_keepers(collection)?;
        if arrived.is_some() {
            for keeper in keepers {
                set.entry_mut(keeper)?.state.keeps_home = false;
            }
        } else if let Some(renamed) = left.filter(|_| keepers.is_empty())
            && !has_public_home(set, collection)?
        {
            set.entry_mut(renamed)?.state.keeps_home = true;
        }
    }
    Ok(())
}

/// Another document can be published at the `home` path while the last one there is deleted.
fn has_public_home(set: &WorkingSet<'_>, collection: &Collection) -> Planned<bool> {
    let Some(home) = &collection.home else { return Ok(false) };
    let Some(holder) = set.owner(collection, collection.default_locale(), home)? else { return Ok(false) };
    set.require_states([holder])?;
    Ok(set.find(holder).is_some_and(|own| own.state.collection == collection.id && own.state.is_public()))
}

fn is_at_home(collection: &Collection, state: &DocumentState) -> bool {
    state.paths.get(collection.default_locale()) == collection.home.as_ref()
}

#[cfg(test)]
mod tests {
    use docpath_core::rows::Status;

    use crate::model::edit::Operation;
    use crate::testing::Memory;

    #[test]
    fn a_renamed_home_stays_until_another_is_published_there() {
        let mut site = Memory::new("home = 'home'");
        let first = site.publish("home");
        assert_eq!(site.rename(first, "en", "welcome").unwrap().moves.count, 0);
        let second = site.create(Some("home"), "", Status::Draft).unwrap().document.id;
        assert_eq!(
            ["/", "/home", "/welcome"].map(|url| site.resolve(url)),
            ["200 welcome", "301 /", "301 /"]
        );
        site.edit(Operation::SetStatus(second, Status::Published)).unwrap();
        assert_eq!(["/", "/welcome"].map(|url| site.resolve(url)), ["200 home", "200 welcome"]);
    }

    #[test]
    fn a_deleted_home_that_returns_elsewhere_leaves_its_successor_alone() {
        let mut site = Memory::new("home = 'home'");
        let first = site.publish("home");
        site.edit(Operation::Delete(first)).unwrap();
        site.publish("home");
        site.edit(Operation::Undelete(first, Some("old".into()))).unwrap();
        assert_eq!(["/", "/old"].map(|url| site.resolve(url)), ["200 home", "200 old"]);
    }

    #[test]
    fn a_draft_that_leaves_the_home_path_takes_nothing_along() {
        let mut site = Memory::new("home = 'home'");
        let draft = site.create(Some("home"), "", Status::Draft).unwrap().document.id;
        assert_eq!(site.rename(draft, "en", "other").unwrap().document.url, "/other");
    }
}
