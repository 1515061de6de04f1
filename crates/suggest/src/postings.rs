//! The inverted index: which entries have which keys, searched at a bounded cost.

use foldhash::{HashMap, HashMapExt};

use crate::words::Key;

/// Entries that one search walks through. Commoner keys only reorder what rarer ones found.
const MAX_SCANNED: usize = 12_000;
/// Keys of one search that are used, the rarest first.
const MAX_KEYS: usize = 96;
/// Entries that are checked against the commoner keys.
const MAX_SHORTLIST: usize = 400;

/// Half a key is enough here, and halves the memory: a collision only adds a candidate.
fn short(key: Key) -> u32 {
    key as u32
}

#[derive(Default)]
pub struct PostingsBuilder {
    pairs: Vec<(u32, u32)>,
    entries: usize,
}

impl PostingsBuilder {
    pub fn add(&mut self, entry: u32, mut keys: Vec<Key>) {
        keys.sort_unstable();
        keys.dedup();
        self.pairs.extend(keys.into_iter().map(|key| (short(key), entry)));
        self.entries += 1;
    }

    pub fn build(mut self) -> Postings {
        self.pairs.sort_unstable();
        let mut postings = Postings { size: self.entries as f32, ..Postings::default() };
        postings.entries.reserve_exact(self.pairs.len());
        for list in self.pairs.chunk_by(|left, right| left.0 == right.0) {
            postings.keys.push(list[0].0);
            postings.starts.push(postings.entries.len());
            postings.entries.extend(list.iter().map(|(_, entry)| entry));
        }
        postings.starts.push(postings.entries.len());
        postings
    }
}

#[derive(Default)]
pub struct Postings {
    /// Sorted. The entries of `keys[i]` stand from `starts[i]` to `starts[i + 1]`, sorted too.
    keys: Vec<u32>,
    starts: Vec<usize>,
    entries: Vec<u32>,
    size: f32,
}

impl Postings {
    fn list(&self, key: Key) -> &[u32] {
        let found = self.keys.binary_search(&short(key));
        found.map_or(&[], |at| &self.entries[self.starts[at]..self.starts[at + 1]])
    }

    /// How many entries have `key`.
    pub fn count(&self, key: Key) -> usize {
        self.list(key).len()
    }

    /// How much a key tells: 1 if one entry at most has it, and near 0 if all do.
    pub fn rarity(&self, key: Key) -> f32 {
        self.rarity_of(self.list(key))
    }

    fn rarity_of(&self, list: &[u32]) -> f32 {
        // The margin keeps a word's worth from swinging on a site of a few pages.
        let size = self.size + 20.0;
        ((size / list.len().max(1) as f32).ln() / size.ln()).max(0.02)
    }

    /// The `limit` entries that have most of the weighted `keys`, each scaled by its `preference`.
    pub fn search(
        &self,
        mut keys: Vec<(Key, f32)>,
        limit: usize,
        preference: impl Fn(u32) -> f32,
    ) -> Vec<u32> {
        keys.sort_by(|left, right| left.0.cmp(&right.0).then(right.1.total_cmp(&left.1)));
        keys.dedup_by_key(|(key, _)| *key);
        let mut lists: Vec<(&[u32], f32)> =
            keys.iter().map(|&(key, weight)| (self.list(key), weight)).collect();
        lists.retain(|(list, _)| !list.is_empty());
        lists.sort_by_key(|(list, _)| list.len());
        lists.truncate(MAX_KEYS);

        let mut scores = HashMap::<u32, f32>::with_capacity(1024);
        let mut budget = MAX_SCANNED;
        let mut common = Vec::new();
        for (list, weight) in lists {
            let worth = weight * self.rarity_of(list);
            if list.len() <= budget {
                budget -= list.len();
                list.iter().for_each(|&entry| *scores.entry(entry).or_default() += worth);
                continue;
            }
            if scores.is_empty() {
                scores.extend(list[..MAX_SHORTLIST].iter().map(|&entry| (entry, 0.0)));
            }
            common.push((list, worth));
        }
        let preferred = scores.into_iter().map(|(entry, score)| (entry, score * preference(entry)));
        let mut found = best(preferred.collect(), MAX_SHORTLIST);
        for (entry, score) in &mut found {
            let matching = common.iter().filter(|(list, _)| list.binary_search(entry).is_ok());
            *score += matching.map(|(_, worth)| worth).sum::<f32>() * preference(*entry);
        }
        best(found, limit).into_iter().map(|(entry, _)| entry).collect()
    }
}

/// The `limit` highest, in order. Of equals the earlier entry wins, so that answers repeat.
fn best(mut scored: Vec<(u32, f32)>, limit: usize) -> Vec<(u32, f32)> {
    let order = |left: &(u32, f32), right: &(u32, f32)| right.1.total_cmp(&left.1).then(left.0.cmp(&right.0));
    if scored.len() > limit {
        scored.select_nth_unstable_by(limit, order);
        scored.truncate(limit);
    }
    scored.sort_unstable_by(order);
    scored
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every entry has key 1, the even ones key 2, and entries 7 and 8 key 3.
    fn postings() -> Postings {
        let mut builder = PostingsBuilder::default();
        for entry in 0..40_000 {
            let has = [true, entry % 2 == 0, entry == 7 || entry == 8];
            builder.add(entry, (1..=3).zip(has).filter(|(_, has)| *has).map(|(key, _)| key).collect());
        }
        builder.build()
    }

    #[test]
    fn common_keys_reorder_what_rare_ones_found() {
        assert_eq!(postings().search(vec![(1, 1.0), (2, 1.0), (3, 1.0), (4, 1.0)], 5, |_| 1.0), [8, 7]);
    }

    #[test]
    fn common_keys_alone_find_something() {
        assert_eq!(postings().search(vec![(1, 1.0), (2, 1.0)], 2, |_| 1.0), [0, 2]);
    }

    #[test]
    fn a_rare_key_tells_more() {
        let postings = postings();
        assert!(postings.rarity(1) < postings.rarity(2) && postings.rarity(2) < postings.rarity(3));
        assert_eq!(postings.rarity(4), 1.0);
    }
}
