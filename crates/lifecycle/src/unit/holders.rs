//! Who holds a path, counting the unit's own edits.

use std::hash::BuildHasher;

use docpath_core::path;
use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use uuid::Uuid;

use super::{Unit, Wish};
use crate::store::Node;
use crate::{Places, Result};

/// A control character, which no real path has. An import parks documents at such paths.
pub(super) const PARKED: char = '\u{1}';

#[derive(Default)]
pub(super) struct Holders {
    known: HashMap<(String, String), Option<Uuid>>,
    /// If the collection began empty, a hash of every path since claimed. All others are free.
    claimed: Option<HashSet<u64>>,
}

fn key(locale: &str, path: &str) -> (String, String) {
    (locale.to_owned(), path.to_owned())
}

fn hash(locale: &str, path: &str) -> u64 {
    FixedState::default().hash_one((locale, path))
}

impl Holders {
    /// The holder, or that there is none, unless the database must be asked.
    pub fn get(&self, locale: &str, path: &str) -> Option<Option<Uuid>> {
        if self.claimed.as_ref().is_some_and(|claimed| !claimed.contains(&hash(locale, path))) {
            return Some(None);
        }
        self.known.get(&key(locale, path)).copied().or(path.contains(PARKED).then_some(None))
    }

    pub fn learn(&mut self, node: &Node) {
        for (locale, path) in node.held() {
            self.known.entry(key(locale, path)).or_insert(Some(node.id));
        }
    }

    pub fn hold(&mut self, node: &Node) {
        for (locale, path) in node.held() {
            self.known.insert(key(locale, path), Some(node.id));
            if let Some(claimed) = &mut self.claimed {
                claimed.insert(hash(locale, path));
            }
        }
    }

    pub fn release(&mut self, node: &Node) {
        self.known.extend(node.held().map(|(locale, path)| (key(locale, path), None)));
    }

    /// Drops what the database now knows too.
    pub fn forget(&mut self) {
        self.known.clear();
    }
}

impl Unit<'_> {
    /// Saves most lookups in a collection that has no document yet.
    pub fn assume_empty(&mut self) {
        self.holders.claimed = Some(HashSet::default());
    }

    pub fn began_empty(&self) -> bool {
        self.holders.claimed.is_some()
    }

    /// Looks up the holders of these locales and paths in one round trip.
    pub async fn prefetch(&mut self, paths: Vec<(&str, &str)>) -> Result<()> {
        let unknown = paths.into_iter().filter(|(locale, path)| self.holders.get(locale, path).is_none());
        let keys: Vec<_> = unknown.map(|(locale, path)| key(locale, path)).collect();
        if !keys.is_empty() {
            let holders = self.session.tx().await?.holders(self.collection.id, &keys).await?;
            self.holders.known.extend(keys.into_iter().zip(holders));
        }
        Ok(())
    }

    /// Looks up what settling these wishes will ask for, in a few round trips for all of them.
    pub async fn prefetch_for(&mut self, wishes: Vec<&Wish<'_>>) -> Result<()> {
        let (site, nested) = (self.site, self.collection.nested);
        let directory = |wish: &Wish<'_>| nested && wish.locale == site.default_locale();
        let mut paths = Vec::with_capacity(wishes.len());
        for wish in &wishes {
            paths.extend(site.chain(wish.locale).iter().map(|locale| (locale.as_str(), wish.path.as_str())));
            paths.extend(
                path::split(&wish.path).0.filter(|_| directory(wish)).map(|path| (wish.locale, path)),
            );
        }
        self.prefetch(paths).await?;
        if !nested {
            return Ok(());
        }
        let parent_of = |wish: &&Wish<'_>| self.known_holder(wish.locale, path::split(&wish.path).0?);
        let parents: Vec<_> = wishes.iter().map(parent_of).collect();
        self.load_nodes(parents.iter().flatten().copied().collect()).await?;
        let mut inherited = Vec::new();
        for (wish, parent) in wishes.iter().zip(parents) {
            let Some(parent) = parent.and_then(|id| self.find(id)) else { continue };
            inherited.push(self.placed(
                &Places::default(),
                Some(&parent.node.places),
                wish.locale,
                wish.place(),
            ));
        }
        self.prefetch(inherited.iter().flat_map(Places::iter).collect()).await
    }

    pub async fn holder(&mut self, locale: &str, path: &str) -> Result<Option<Uuid>> {
        if let Some(holder) = self.holders.get(locale, path) {
            return Ok(holder);
        }
        self.prefetch(vec![(locale, path)]).await?;
        Ok(self.known_holder(locale, path))
    }

    /// The holder of a path that has been prefetched.
    pub fn known_holder(&self, locale: &str, path: &str) -> Option<Uuid> {
        self.holders.get(locale, path).flatten()
    }
}
