//! What a site's redirects say about where its sections went.

use foldhash::HashMap;

use crate::catalog::PageId;
use crate::words::{Key, key};

/// Destinations that are remembered for one section.
const MAX_DESTINATIONS: usize = 8;

/// The commonest values among those that were counted, in bounded room.
struct Tally<T> {
    total: u32,
    counts: Vec<(T, u32)>,
}

impl<T> Default for Tally<T> {
    fn default() -> Self {
        Self { total: 0, counts: Vec::with_capacity(1) }
    }
}

impl<T: PartialEq> Tally<T> {
    fn add(&mut self, value: T) {
        self.total += 1;
        if let Some((_, count)) = self.counts.iter_mut().find(|(known, _)| *known == value) {
            *count += 1;
        } else if self.counts.len() < MAX_DESTINATIONS {
            self.counts.push((value, 1));
        } else {
            // Misra and Gries's summary: a frequent value outlasts the rare ones.
            self.counts.retain_mut(|(_, count)| {
                *count -= 1;
                *count > 0
            });
        }
    }

    /// Each value with its share, which stays low until several redirects agree.
    fn shares(&self) -> impl Iterator<Item = (&T, f32)> {
        self.counts.iter().map(|(value, count)| (value, *count as f32 / (self.total + 1) as f32))
    }
}

/// Paths are the keys of their segments.
#[derive(Default)]
pub struct Moves {
    /// By an old section, the sections that took its place with the rest of the path unchanged.
    renames: HashMap<Key, Tally<Box<[Key]>>>,
    /// By an old parent, the parents of its children's pages.
    parents: HashMap<Key, Tally<Key>>,
    /// By an old parent, its children's pages.
    pages: HashMap<Key, Tally<PageId>>,
}

impl Moves {
    pub fn learn(&mut self, from: &[Key], to: &[Key], page: PageId) {
        let kept = from.iter().rev().zip(to.iter().rev()).take_while(|(old, new)| old == new).count();
        let (old, new) = (&from[..from.len() - kept], &to[..to.len() - kept]);
        self.renames.entry(key(old)).or_default().add(new.into());
        self.parents.entry(parent(from)).or_default().add(parent(to));
        self.pages.entry(parent(from)).or_default().add(page);
    }

    /// The paths that `path` would have if it had moved as a section above it did, with their shares.
    pub fn renamed(&self, path: &[Key]) -> Vec<(Vec<Key>, f32)> {
        let mut renamed = Vec::new();
        for (section, rest) in (0..=path.len()).map(|length| path.split_at(length)) {
            let shares = self.renames.get(&key(section)).into_iter().flat_map(Tally::shares);
            renamed.extend(shares.map(|(new, share)| ([new, rest].concat(), share)));
        }
        renamed
    }

    /// The share of the siblings of `from` that went to siblings of `to`.
    pub fn parent_share(&self, from: &[Key], to: &[Key]) -> f32 {
        let mut shares = self.parents.get(&parent(from)).into_iter().flat_map(Tally::shares);
        shares.find(|(new, _)| **new == parent(to)).map_or(0.0, |(_, share)| share)
    }

    /// The pages that the siblings of `path` lead to, with their shares.
    pub fn sibling_pages(&self, path: &[Key]) -> impl Iterator<Item = (PageId, f32)> {
        let shares = self.pages.get(&parent(path)).into_iter().flat_map(Tally::shares);
        shares.map(|(page, share)| (*page, share))
    }
}

fn parent(path: &[Key]) -> Key {
    key(&path[..path.len().saturating_sub(1)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_follows_its_moved_pages() {
        let mut moves = Moves::default();
        for (page, name) in [(0, 10), (1, 11), (2, 12)] {
            moves.learn(&[1, name], &[2, 3, name], page);
        }
        assert_eq!(moves.renamed(&[1, 13, 14]), [(vec![2, 3, 13, 14], 0.75)]);
        assert_eq!(moves.parent_share(&[1, 13], &[2, 3, 99]), 0.75);
        assert_eq!(moves.parent_share(&[1, 13], &[2, 99]), 0.0);
        assert_eq!(moves.sibling_pages(&[1, 13]).collect::<Vec<_>>(), [(0, 0.25), (1, 0.25), (2, 0.25)]);
    }

    #[test]
    fn a_frequent_value_outlasts_many_rare_ones() {
        let mut tally = Tally::default();
        (1..1000).for_each(|value| tally.add(if value > 100 && value % 2 == 0 { 0 } else { value }));
        assert!(tally.counts.len() <= MAX_DESTINATIONS);
        assert!(tally.shares().any(|(value, share)| *value == 0 && share > 0.3));
    }
}
