//! Conflicts: a wanted path that is taken is refused, or gets a suffix, as the policy says.

use docpath_core::config::OnConflict;
use docpath_core::fit::with_suffix;
use docpath_core::id::DocumentId;
use docpath_core::locale::{Locale, fallback};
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

/// The code of the warning that a path has got a suffix.
pub const PATH_SUFFIXED: &str = "path_suffixed";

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
        wanted_paths(self.collection, base, parent, std::slice::from_ref(self))
    }

    pub fn warn_suffixed(&self, set: &mut WorkingSet<'_>, path: &Path) {
        let why = if self.always_unique { "gets a suffix in this collection" } else { "is taken" };
        set.warn(PATH_SUFFIXED, format!("the path {:?} {why}, so the document is at {path:?}", self.path));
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
    let paths = allocate_paths(set, collection, id, base, above.as_ref(), std::slice::from_ref(claim))?;
    Ok(Position { parent, paths })
}

/// The paths that `base` comes to under `parent`, with a claim in each of some locales.
///
/// A segment that no claim is about never gets a suffix.
pub fn allocate_paths(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    base: &LocalizedPaths,
    parent: Option<&LocalizedPaths>,
    claims: &[PathClaim<'_>],
) -> Planned<LocalizedPaths> {
    let mut paths = wanted_paths(collection, base, parent, claims);
    if !claims.iter().any(|claim| claim.always_unique) {
        let states = set.find(id).into_iter().flat_map(|entry| [Some(&entry.state), entry.before.as_ref()]);
        let held = states.flatten().find(|state| !state.deleted).map(|state| &state.paths);
        tree::check_new_paths(collection, &paths, held)?;
        if set.options.check == ConflictCheck::Lookup {
            for claim in claims.iter().filter(|c| c.on_conflict == OnConflict::Counter && !set.options.bulk) {
                set.require_lock(Lock::Suffixes(collection.sharing[0], claim.path.clone()))?;
            }
            set.require_owners(collection, paths.iter())?;
        }
    }
    for claim in claims {
        if let Some(suffixed) = (SuffixSearch { id, base: &paths, parent, claim }).settle(set)? {
            paths = suffixed;
        }
    }
    if set.options.check == ConflictCheck::Lookup {
        set.require_owners(collection, paths.iter())?;
    }
    let unclaimed = paths.iter().filter(|(locale, _)| claims.iter().all(|claim| claim.locale != *locale));
    for (locale, own) in unclaimed.filter_map(|(locale, _)| Some((locale, paths.own(locale)?))) {
        let claim =
            PathClaim::new(set, collection, locale, own.path.clone(), own.origin).verbatim().or_refuse();
        SuffixSearch { id, base: &paths, parent, claim: &claim }.settle(set)?;
    }
    Ok(paths)
}

/// The paths that these claims give if all are granted as they are.
pub fn wanted_paths(
    collection: &Collection,
    base: &LocalizedPaths,
    parent: Option<&LocalizedPaths>,
    claims: &[PathClaim<'_>],
) -> LocalizedPaths {
    let mut paths = base.clone();
    for claim in claims {
        paths.set(claim.locale, AssignedPath::new(claim.path.clone(), claim.origin));
    }
    tree::under(collection, paths, parent)
}

/// Finds a free suffix in a few lookups, however many are taken.
struct SuffixSearch<'a> {
    id: DocumentId,
    base: &'a LocalizedPaths,
    parent: Option<&'a LocalizedPaths>,
    claim: &'a PathClaim<'a>,
}

impl SuffixSearch<'_> {
    /// The paths with a suffix, if the claim needs one and may have it.
    fn settle(&self, set: &mut WorkingSet<'_>) -> Planned<Option<LocalizedPaths>> {
        let claim = self.claim;
        let conflict = if claim.always_unique { None } else { self.conflict(set, self.base) };
        if conflict.is_none() && !claim.always_unique {
            return Ok(None);
        }
        let rejects = claim.on_conflict == OnConflict::Reject && !claim.always_unique;
        let free = if rejects && !set.options.suggests { None } else { self.run(set)? };
        let suggestion = free.as_ref().and_then(|paths| paths.get(claim.locale)).cloned();
        match (suggestion.as_ref().filter(|_| !rejects), conflict) {
            (Some(path), _) => {
                claim.warn_suffixed(set, path);
                Ok(free)
            }
            (None, Some(conflict)) => {
                Err(Error::PathConflict(Box::new(Conflict { suggestion, ..conflict })).into())
            }
            (None, None) => {
                Err(Error::invalid("path", format_args!("{:?} is not allowed with a suffix", claim.path))
                    .into())
            }
        }
    }

    /// Whether the path in `locale` ends in the claim's segment, so that a suffix changes it.
    fn decides(&self, paths: &LocalizedPaths, locale: &Locale) -> bool {
        let chain = self.claim.collection.locales.chain(locale);
        let source =
            paths.own(locale).map(|_| locale).or_else(|| Some(fallback(chain, |l| paths.own(l))?.locale));
        source.is_none_or(|source| source == self.claim.locale)
    }

    /// The first path that the claim decides and another document is known to hold, the default locale's first.
    fn conflict(&self, set: &WorkingSet<'_>, paths: &LocalizedPaths) -> Option<Conflict> {
        let collection = self.claim.collection;
        let taken =
            paths.iter().filter(|(locale, _)| self.decides(paths, locale)).filter_map(|(locale, path)| {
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
        assert_eq!((conflict.holder.id, conflict.suggestion.unwrap().as_str()), (holder, "a-3"));
    }

    #[test]
    fn a_move_that_clashes_in_a_translation_names_that_path_and_a_free_one() {
        let mut site = Memory::new("nested = true\nlocalized_paths = true");
        let [_, beside, moved] = ["tools", "tools/axe", "saw"].map(|path| site.publish(path));
        site.rename(beside, "de", "tools/werkzeug").unwrap();
        site.rename(moved, "de", "werkzeug").unwrap();
        let Err(Error::PathConflict(clash)) = site.rename(moved, "en", "tools/saw") else {
            panic!("no conflict")
        };
        let found = (clash.locale.as_str(), clash.path.as_str(), clash.suggestion.as_deref());
        assert_eq!(found, ("de", "tools/werkzeug", Some("tools/werkzeug-2")));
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
