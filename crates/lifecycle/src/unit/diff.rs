//! From documents before and after, to the rows that are written and the changes that are logged.

use super::tree::Tree;
use super::{Entry, Unit};
use crate::Action;
use crate::store::{FormerPath, NewChange, Node, PathRow, Sample, Writes};

impl Unit<'_> {
    /// The latest state of a document, with the revision that writing the unit gives it.
    pub fn outcome(&self, id: uuid::Uuid) -> crate::Result<crate::store::Stored> {
        let entry = self.entry(id)?;
        let mut stored = entry.node.clone().into_stored(entry.content().clone());
        stored.revision += i64::from(entry.before.as_ref().is_some_and(|before| *before != entry.node));
        Ok(stored)
    }

    /// Everything that has changed. The unit is empty afterwards.
    pub fn take_writes(&mut self, actor: &str) -> Writes {
        let mut writes = Writes {
            collection: self.collection.id,
            actor: actor.to_owned(),
            look_for_former: self.collection.redirects && !self.began_empty(),
            ..Writes::default()
        };
        for entry in std::mem::take(&mut self.entries) {
            if entry.before.as_ref() != Some(&entry.node) {
                self.write_paths(entry.before.as_ref(), &entry.node, &mut writes);
                self.write_public_urls(entry.before.as_ref(), &entry.node, &mut writes);
                self.write_changes(&entry, &mut writes.changes);
                self.write_document(entry, &mut writes);
            }
        }
        self.positions.clear();
        self.holders.forget();
        self.counters.clear();
        self.tree = Tree::default();
        writes
    }

    fn write_document(&self, entry: Entry, writes: &mut Writes) {
        let Entry { before, mut node, content, superseded, given, .. } = entry;
        let content = content.filter(|_| before.as_ref().is_none_or(|before| before.version != node.version));
        let content = content.map(|content| (content.digest(self.site.default_locale()), content));
        writes.superseded.extend(superseded);
        match (before, content) {
            (None, Some((data, content))) => {
                writes.created.push((node, content, Sample { data, path: given }))
            }
            (_, content) => {
                node.revision += 1;
                writes.updated.push((node, content.map(|(digest, content)| (content, digest))));
            }
        }
    }

    fn write_paths(&self, before: Option<&Node>, after: &Node, writes: &mut Writes) {
        let same_parent = before.is_some_and(|before| before.parent == after.parent);
        let was_public = before.is_some_and(Node::is_public);
        for (locale, path) in before.into_iter().flat_map(Node::held) {
            if !(same_parent && after.holds(locale, path)) {
                writes.freed.push((after.id, locale.to_owned()));
            }
            if self.collection.redirects && was_public && !(after.is_public() && after.holds(locale, path)) {
                let (locale, path) = (locale.to_owned(), path.to_owned());
                writes.remembered.push(FormerPath {
                    collection: after.collection,
                    locale,
                    path,
                    document: after.id,
                });
            }
        }
        for (locale, path) in after.held() {
            let row = || PathRow {
                document: after.id,
                locale: locale.to_owned(),
                path: path.to_owned(),
                parent: self.collection.nested.then(|| after.parent.unwrap_or_default()),
                translated: locale != self.site.default_locale(),
            };
            if !(same_parent && before.is_some_and(|before| before.holds(locale, path))) {
                writes.claimed.push(row());
            } else if after.is_public() && !was_public {
                writes.republished.push(row());
            }
        }
    }

    /// Notes each URL that the document now answers in public, and did not before.
    fn write_public_urls(&self, before: Option<&Node>, after: &Node, writes: &mut Writes) {
        if !self.displaces_redirects || !after.is_public() {
            return;
        }
        let before = before.filter(|before| before.is_public());
        for locale in &self.site.config.locales.available {
            let key = self.site.key_in(self.collection, &after.places, locale);
            if before.is_none_or(|before| self.site.key_in(self.collection, &before.places, locale) != key) {
                writes.published_keys.push(key);
            }
        }
    }

    fn write_changes(&self, entry: &Entry, changes: &mut Vec<NewChange>) {
        let (after, default) = (&entry.node, self.site.default_locale());
        let path = |node: &Node, locale: &str| Some(node.places.path(self.site.chain(locale)).to_owned());
        let mut log = |action, locale: &str, from: Option<String>, to: Option<String>| {
            let named = |path: &str| [&from, &to].into_iter().flatten().any(|named| named == path);
            let rows = entry.before.iter().flat_map(Node::held).chain(after.held());
            let others = rows.filter(|(other, path)| *other != locale || !named(path));
            let mut other_paths: Vec<_> =
                others.map(|(locale, path)| (locale.to_owned(), path.to_owned())).collect();
            other_paths.sort_unstable();
            other_paths.dedup();
            let (collection, document, locale) =
                (Some(after.collection), Some(after.id), Some(locale.to_owned()));
            changes.push(NewChange { action, collection, document, locale, from, to, other_paths });
        };
        let Some(before) = &entry.before else {
            return log(Action::Created, default, None, path(after, default));
        };
        match (before.deleted, after.deleted) {
            (_, true) => return log(Action::Deleted, default, path(before, default), None),
            (true, false) => {
                let from = path(before, default).filter(|from| after.places.get(default) != Some(from));
                return log(Action::Undeleted, default, from, path(after, default));
            }
            (false, false) => {}
        }
        let locale = entry.written_in.as_deref().unwrap_or(default);
        let mut actions = Vec::new();
        if before.version != after.version {
            actions.push((Action::Updated, locale));
        }
        let moved = |locale: &&String| before.places.get(locale) != after.places.get(locale);
        actions.extend(
            self.site.config.locales.available.iter().filter(moved).map(|l| (Action::PathChanged, &**l)),
        );
        if before.published_version != after.published_version {
            actions.push((if after.is_public() { Action::Published } else { Action::Unpublished }, locale));
        }
        // Whatever else changed, such as its parent, cached answers must learn of it.
        if actions.is_empty() {
            actions.push((Action::Updated, locale));
        }
        for (action, locale) in actions {
            let from = path(before, locale).filter(|_| action == Action::PathChanged);
            log(action, locale, from, path(after, locale));
        }
    }
}
