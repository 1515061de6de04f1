//! Rights: what a write needs follows from what it does, and a token hands on no more than it has.

use chrono::{DateTime, Utc};
use docpath_routing::outline::Visibility;

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::change::{Action, NewChange};
use crate::model::document::DocumentState;
use crate::model::sync::SourceVersionRow;
use crate::model::token::{Grant, Right, Role};
use crate::working_set::{Entry, WorkingSet};

pub fn require(grant: &Grant, right: Right) -> Result<()> {
    if grant.has(right) {
        Ok(())
    } else {
        Err(Error::Forbidden(format!("this needs a token with the right {right}")))
    }
}

pub fn require_collection(grant: &Grant, name: &str) -> Result<()> {
    match grant.covers(name) {
        true => Ok(()),
        false => Err(Error::Forbidden(format!("the token has no right in the collection {name:?}"))),
    }
}

/// The rights that the change of one document needs.
fn needed_for(entry: &Entry) -> impl Iterator<Item = Right> {
    let (before, after) = (entry.before.as_ref(), &entry.state);
    let shown = |state: &DocumentState| {
        let outline = || {
            (state.outline(Visibility::Published), state.published_version, state.parent, state.key.clone())
        };
        state.is_public().then(outline)
    };
    let is_written = before.is_none_or(|old| {
        entry.written_in.is_some()
            || (&old.paths, old.parent, &old.key) != (&after.paths, after.parent, &after.key)
    });
    let needs = [
        (Right::Write, is_written),
        (Right::Publish, before.and_then(shown) != shown(after)),
        (Right::Delete, before.is_some_and(|old| old.deleted != after.deleted)),
    ];
    needs.into_iter().filter_map(|(right, is_needed)| is_needed.then_some(right))
}

/// Refuses the edits of a working set if they need one of the rights `among` that `grant` lacks.
pub fn require_for_effects(set: &WorkingSet<'_>, grant: &Grant, among: &[Right]) -> Result<()> {
    if grant.collections.is_none() && among.iter().all(|right| grant.has(*right)) {
        return Ok(());
    }
    for entry in set.entries().iter().filter(|entry| entry.has_changed()) {
        let collection = set.catalog.collection_by_id(entry.state.collection);
        require_collection(grant, collection.map_or("", |collection| &collection.name))?;
        needed_for(entry)
            .filter(|right| among.contains(right))
            .try_for_each(|right| require(grant, right))?;
    }
    Ok(())
}

/// A source version holds off later writes, so storing one needs the right to what it says.
pub fn require_for_versions(rows: &[SourceVersionRow], grant: &Grant) -> Result<()> {
    rows.iter()
        .try_for_each(|row| require(grant, if row.version.deleted { Right::Delete } else { Right::Write }))
}

/// The rights that effects on documents can need.
pub const OF_EFFECTS: [Right; 3] = [Right::Write, Right::Publish, Right::Delete];

/// Whether a token is told of a change. A rule belongs to no collection, so one with only some needs `redirects`.
pub fn may_see(catalog: &Catalog, grant: &Grant, change: &NewChange) -> bool {
    let is_covered = match change.document {
        Some((id, _)) => {
            catalog.collection_by_id(id).is_some_and(|collection| grant.covers(&collection.name))
        }
        None => change.action == Action::Configured || grant.has(Right::Redirects),
    };
    (is_covered || grant.collections.is_none()) && (change.is_public || grant.reads_drafts())
}

/// What a token that `issuer` makes may do. It gets the issuer's collections if it names none, and ends no later.
pub fn hand_on(
    issuer: &Grant,
    rights: &[Right],
    collections: Option<&[String]>,
    until: DateTime<Utc>,
) -> Result<Grant> {
    rights.iter().try_for_each(|right| require(issuer, *right))?;
    collections.into_iter().flatten().try_for_each(|name| require_collection(issuer, name))?;
    Ok(Grant {
        role: Role::Editor,
        rights: Some(Right::ALL.into_iter().filter(|right| rights.contains(right)).collect()),
        collections: collections.map(<[_]>::to_vec).or_else(|| issuer.collections.clone()),
        expires_at: Some(issuer.expires_at.map_or(until, |end| end.min(until))),
    })
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;
    use docpath_core::rows::Status::{Draft, Published};

    use super::*;
    use crate::model::edit::{Address, Operation, PathChange, Precondition, Update};
    use crate::model::token::Right::*;
    use crate::plan::edit::{Command, plan};
    use crate::testing::{Memory, options, titled};

    fn needed(site: &Memory, operation: Operation) -> Vec<Right> {
        let (collection, precondition, grant) = (site.pages(), &Precondition::None, &Role::Editor.into());
        let command =
            Command { collection, operation: &operation, precondition, grant, new_id: Default::default() };
        let mut set = WorkingSet::new(&site.catalog, options());
        site.run(&mut set, |set| plan(set, &command)).unwrap();
        let all: Vec<_> = set.entries().iter().flat_map(needed_for).collect();
        OF_EFFECTS.into_iter().filter(|right| all.contains(right)).collect()
    }

    #[test]
    fn only_what_the_public_would_see_needs_publish() {
        let mut site = Memory::new("nested = true\nregenerate = 'always'");
        let [empty, parent] = ["a", "b"].map(|path| site.create(Some(path), "", Draft).unwrap().document.id);
        let public = site.publish("b/c");
        let save =
            |status| Operation::Update(public, Update { data: titled("New"), status, ..Update::default() });
        let address = Address { path: Some("x".into()), ..Address::default() };
        let rename = |id| Operation::ChangePath(id, PathChange { address: address.clone(), locale: None });
        assert_eq!(needed(&site, save(Some(Draft))), [Write]);
        assert_eq!(needed(&site, save(Some(Published))), [Write, Publish]);
        assert_eq!(needed(&site, rename(empty)), [Write]);
        assert_eq!(needed(&site, rename(parent)), [Write, Publish]);
        assert_eq!(needed(&site, Operation::Delete(empty)), [Delete]);
        assert_eq!(needed(&site, Operation::Delete(public)), [Publish, Delete]);
    }

    #[test]
    fn a_token_hands_on_no_right_collection_or_time_that_it_lacks() {
        let (end, posts) = (DateTime::UNIX_EPOCH, Some(vec!["posts".to_owned()]));
        let issuer = Grant {
            rights: Some(vec![Drafts]),
            collections: posts,
            expires_at: Some(end),
            role: Role::Editor,
        };
        assert_eq!(hand_on(&issuer, &[Drafts, Drafts], None, end + TimeDelta::hours(1)).unwrap(), issuer);
        assert!(hand_on(&issuer, &[Write], None, end).is_err());
        assert!(hand_on(&issuer, &[Drafts], Some(&["pages".into()]), end).is_err());
        assert!(hand_on(&Role::Preview.into(), &[Drafts], None, end).is_err());
    }
}
