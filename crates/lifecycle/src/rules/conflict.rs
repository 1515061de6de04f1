//! Conflicts: a wanted path that is taken is refused, or gets a suffix, as the policy says.

use docpath_core::config::OnConflict;
use docpath_core::fit::with_suffix;
use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::paths::{AssignedPath, LocalizedPaths, Origin};

use super::tree::{self, Position};
use crate::catalog::Collection;
use crate::error::{Conflict, Error};
use crate::model::need::Lock;
use crate::working_set::{ConflictCheck, Planned, WorkingSet, random_text};

const FIRST_NUMBER: u32 = 2;
/// Numbers that one lookup tries side by side.
const NUMBERS_PER_LOOKUP: u32 = 32;
const RANDOM_LENGTH: usize = 6;

/// A whole path that is wanted in one locale.
#[derive(Clone)]
pub struct PathClaim<'a> {
    pub collection: &'a Collection,
    pub locale: &'a Locale,
    pub path: Path,
    pub origin: Origin,
    pub on_conflict: OnConflict,
    /// Whether it gets a random suffix even if it is free.
    pub always_unique: bool,
}

impl<'a> PathClaim<'a> {
    /// A claim under the policy of the plan, or else of the collection.
    pub fn new(
        set: &WorkingSet<'_>,
        collection: &'a Collection,
        locale: &'a Locale,
        path: Path,
        origin: Origin,
    ) -> Self {
        let on_conflict = set.options.on_conflict.unwrap_or(collection.on_conflict);
        Self { collection, locale, path, origin, on_conflict, always_unique: collection.always_unique }
    }

    /// The same claim for a path that has had its random suffix already.
    pub fn verbatim(self) -> Self {
        Self { always_unique: false, ..self }
    }

    /// The same claim, refused if the path is taken.
    pub fn or_refuse(self) -> Self {
        Self { on_conflict: OnConflict::Reject, ..self }
    }

    /// The paths that it gives a document with the paths `base`, if it is granted.
    pub fn paths(&self, base: &LocalizedPaths, parent: Option<&LocalizedPaths>) -> LocalizedPaths {
        tree::with_path(
            self.collection,
            base,
            parent,
            self.locale,
            AssignedPath::new(self.path.clone(), self.origin),
        )
    }

    pub fn warn_suffixed(&self, set: &mut WorkingSet<'_>, path: &Path) {
        let why = if self.always_unique { "gets a suffix in this collection" } else { "is taken" };
        set.warn("path_suffixed", format!("the path {:?} {why}, so the document is at {path:?}", self.path));
    }
}

/// The position that a claim comes to for the document `id`, which has the paths `base`.
pub fn allocate_path(
    set: &mut WorkingSet<'_>,
    id: DocumentId,
    base: &LocalizedPaths,
    claim: &PathClaim<'_>,
) -> Planned<Position> {
    let collection = claim.collection;
    let parent = tree::parent_at(set, collection, id, claim.locale, &claim.path)?;
    let above = tree::parent_paths(set, collection, parent)?;
    let search = SuffixSearch { id, base, parent: above.as_ref(), claim };
    let mut conflict = None;
    if !claim.always_unique {
        let paths = claim.paths(base, above.as_ref());
        let held = set.find(id).filter(|entry| !entry.state.deleted).map(|entry| &entry.state.paths);
        tree::check_new_paths(collection, &paths, held)?;
        if set.options.check == ConflictCheck::Lookup {
            if claim.on_conflict == OnConflict::Counter && !set.options.bulk {
                set.require_lock(Lock::Suffixes(collection.sharing[0], claim.path.clone()))?;
            }
            set.require_owners(collection, paths.iter())?;
        }
        conflict = search.conflict(set, &paths);
        if conflict.is_none() {
            return Ok(Position { parent, paths });
        }
    }
    let rejects = claim.on_conflict == OnConflict::Reject && !claim.always_unique;
    let free = if rejects && set.options.bulk { None } else { search.run(set)? };
    let suggestion = free.as_ref().and_then(|paths| paths.get(claim.locale)).cloned();
    match (free.zip(suggestion.as_ref()).filter(|_| !rejects), conflict) {
        (Some((paths, path)), _) => {
            claim.warn_suffixed(set, path);
            Ok(Position { parent, paths })
        }
        (None, Some(conflict)) => {
            Err(Error::PathConflict(Box::new(Conflict { suggestion, ..conflict })).into())
        }
        (None, None) => {
            Err(Error::invalid("path", format_args!("{:?} is not allowed with a suffix", claim.path)).into())
        }
    }
}

/// Finds a free suffix in a few lookups, however many are taken.
struct SuffixSearch<'a> {
    id: DocumentId,
    base: &'a LocalizedPaths,
    parent: Option<&'a LocalizedPaths>,
    claim: &'a PathClaim<'a>,
}

impl SuffixSearch<'_> {
    /// The first of these paths that another document is known to hold, starting with the default locale's.
    fn conflict(&self, set: &WorkingSet<'_>, paths: &LocalizedPaths) -> Option<Conflict> {
        let collection = self.claim.collection;
        let taken = paths.iter().filter_map(|(locale, path)| {
            Some((
                locale,
                path,
                set.known_owner(collection, locale, path).filter(|holder| *holder != self.id)?,
            ))
        });
        let (locale, path, holder) =
            taken.min_by_key(|(locale, ..)| *locale != collection.default_locale())?;
        Some(WorkingSet::conflict(collection, locale, path, holder))
    }

    /// It strides ahead to a free number, then narrows down to the one after a taken number.
    fn run(&self, set: &mut WorkingSet<'_>) -> Planned<Option<LocalizedPaths>> {
        let PathClaim { collection, path, .. } = self.claim;
        let start = set.next_number(path).unwrap_or(FIRST_NUMBER);
        let mut best = self.candidate(set, start).map(|paths| (start, paths)).filter(|(_, paths)| {
            let is_known = paths.iter().all(|(locale, path)| set.knows_owner(collection, locale, path));
            (is_known || set.options.check == ConflictCheck::Constraint)
                && self.conflict(set, paths).is_none()
        });
        let strides = (NUMBERS_PER_LOOKUP.ilog2()..u32::BITS - 1).map(|power| 1 << power);
        let offsets = (0..NUMBERS_PER_LOOKUP).chain(strides).filter(|_| best.is_none());
        let mut numbers: Vec<_> = offsets.map(|offset| start.saturating_add(offset)).collect();
        let mut lowest = start;
        while !numbers.is_empty() {
            let candidates: Vec<_> = numbers.iter().map(|number| self.candidate(set, *number)).collect();
            set.require_owners(collection, candidates.iter().flatten().flat_map(LocalizedPaths::iter))?;
            for (number, candidate) in numbers.into_iter().zip(candidates) {
                if let Some(paths) = candidate.filter(|paths| self.conflict(set, paths).is_none()) {
                    best = Some((number, paths));
                    break;
                }
                lowest = number.saturating_add(1);
            }
            let free = best.as_ref().map_or(lowest, |(number, _)| *number);
            numbers = (lowest..free).step_by(((free - lowest) / NUMBERS_PER_LOOKUP + 1) as usize).collect();
        }
        Ok(best.inspect(|(number, _)| set.take_number(path, *number)).map(|(_, paths)| paths))
    }

    /// The paths with the suffix for `number`, unless they are not allowed.
    fn candidate(&self, set: &mut WorkingSet<'_>, number: u32) -> Option<LocalizedPaths> {
        let PathClaim { collection, locale, path, origin, on_conflict, always_unique } = self.claim;
        let suffix = match &collection.suffix_maker {
            Some(maker) => set.remembered_suffix(path, number, || maker.suffix(path, number)),
            None if *always_unique || *on_conflict == OnConflict::Random => {
                random_text(&mut set.chance((self.id, path, number)), RANDOM_LENGTH)
            }
            None => number.to_string(),
        };
        if suffix.contains('/') || suffix.contains(char::is_control) {
            return None;
        }
        let wanted = Some(path.segment().to_owned());
        let assigned = AssignedPath {
            path: with_suffix(path, &suffix, collection.slugs.style),
            origin: *origin,
            wanted,
        };
        let paths = tree::with_path(collection, self.base, self.parent, locale, assigned);
        tree::check_new_paths(collection, &paths, None).is_ok().then_some(paths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Memory;

    #[test]
    fn a_refusal_names_the_holder_and_a_free_path() {
        let mut site = Memory::new("");
        let [holder, _, other] = ["a", "a-2", "b"].map(|path| site.publish(path));
        let Err(Error::PathConflict(conflict)) = site.rename(other, "en", "a") else { panic!("no conflict") };
        assert_eq!((conflict.holder, conflict.suggestion.unwrap().as_str()), (holder, "a-3"));
    }

    #[test]
    fn the_counter_finds_the_next_number_in_a_few_lookups() {
        let mut site = Memory::new("on_conflict = 'counter'");
        for _ in 0..299 {
            site.publish("a");
        }
        let before = site.lookups.get();
        let last = site.publish("a");
        assert_eq!(site.paths(last), "en a-300");
        assert!(site.lookups.get() - before < 8);
    }
}
