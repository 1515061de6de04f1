//! Parents and children, and moving a document with all that is under it.

use std::collections::BTreeSet;

use docpath_core::path;
use docpath_core::url::below;
use foldhash::{HashMap, HashSet};
use uuid::Uuid;

use super::Unit;
use super::holders::PARKED;
use crate::places::{Origin, Place};
use crate::store::Node;
use crate::{Error, Places, Result};

/// A move holds its documents in memory, and must end within a request.
const MOST_DESCENDANTS: usize = 250_000;

/// The links between the documents that a unit has loaded.
#[derive(Default)]
pub(super) struct Tree {
    children: HashMap<Uuid, BTreeSet<Uuid>>,
    /// The documents whose children have all been loaded.
    expanded: HashSet<Uuid>,
}

impl Tree {
    pub fn link(&mut self, node: &Node) {
        if let Some(parent) = node.parent.filter(|_| !node.deleted) {
            self.children.entry(parent).or_default().insert(node.id);
        }
    }

    pub fn unlink(&mut self, node: &Node) {
        if let Some(siblings) = node.parent.and_then(|parent| self.children.get_mut(&parent)) {
            siblings.remove(&node.id);
        }
    }

    pub fn add_leaf(&mut self, node: &Node) {
        self.link(node);
        self.expanded.insert(node.id);
    }

    fn children_of(&self, id: Uuid) -> impl Iterator<Item = Uuid> {
        self.children.get(&id).into_iter().flatten().copied()
    }
}

impl Unit<'_> {
    /// Keeps the tree still until the transaction ends. Only creates can share the lock.
    pub async fn lock_tree(&self, exclusive: bool) -> Result<()> {
        if self.collection.nested {
            self.session.tx().await?.lock(&format!("tree {}", self.collection.id), exclusive).await?;
        }
        Ok(())
    }

    /// The paths of the document that a caller names as `parent`.
    pub async fn parent_places(&mut self, parent: Option<Uuid>) -> Result<Option<Places>> {
        let Some(id) = parent else { return Ok(None) };
        if !self.collection.nested {
            return Err(Error::invalid("parent", "needs a nested collection"));
        }
        self.load_nodes(vec![id]).await?;
        match self.node(id) {
            Ok(node) if !node.deleted => Ok(Some(node.places.clone())),
            Ok(_) => {
                Err(Error::invalid("parent", format_args!("{id} is deleted: undelete it, or choose a path")))
            }
            Err(_) => Err(Error::invalid("parent", format_args!("{id} is no document of this collection"))),
        }
    }

    /// The parent that the document `id` has if it takes `path` in `locale`.
    pub async fn parent_at(&mut self, id: Uuid, locale: &str, path: &str) -> Result<Option<Uuid>> {
        if !self.collection.nested {
            return Ok(None);
        }
        let directory = path::split(path).0;
        if locale != self.site.default_locale() {
            let parent = self.node(id)?.parent;
            let places = self.parent_places(parent).await?;
            let expected = places.as_ref().map(|places| places.path(self.site.chain(locale)));
            if expected != directory {
                let form = path::join(expected, "…").replace(PARKED, "");
                let problem =
                    format_args!("{path:?} must be {form:?}: only the default locale moves a document");
                return Err(Error::invalid("path", problem));
            }
            return Ok(parent);
        }
        let Some(directory) = directory else { return Ok(None) };
        let current =
            self.node(id).ok().filter(|node| !node.deleted).and_then(|node| node.places.get(locale));
        if current.is_some_and(|current| below(directory, current).is_some()) {
            return Err(Error::invalid("path", format_args!("{path:?} would put the document under itself")));
        }
        let missing = || Error::invalid("path", format_args!("{path:?} needs a parent at {directory:?}"));
        Ok(Some(self.holder(locale, directory).await?.ok_or_else(missing)?))
    }

    /// Loads everything under these documents, one level in each round trip.
    pub async fn load_subtrees(&mut self, mut level: Vec<Uuid>) -> Result<()> {
        let mut room = MOST_DESCENDANTS;
        while self.collection.nested && !level.is_empty() {
            let unread: Vec<_> = level.iter().copied().filter(|id| self.tree.expanded.insert(*id)).collect();
            if !unread.is_empty() {
                let nodes = self.session.tx().await?.children(self.collection.id, &unread, room + 1).await?;
                let too_many =
                    || Error::TooLarge(format!("one write moves at most {MOST_DESCENDANTS} documents"));
                room = room.checked_sub(nodes.len()).ok_or_else(too_many)?;
                for node in nodes {
                    self.remember(node);
                }
            }
            level = level.iter().flat_map(|id| self.tree.children_of(*id)).collect();
        }
        Ok(())
    }

    /// Puts a document at settled paths, and its descendants under them.
    pub async fn relocate(&mut self, id: Uuid, parent: Option<Uuid>, places: Places) -> Result<()> {
        let mut moved = vec![Node { parent, places, deleted: false, ..self.node(id)?.clone() }];
        self.load_subtrees(vec![id]).await?;
        let mut next = 0;
        while next < moved.len() {
            for child in self.tree.children_of(moved[next].id) {
                let node = self.node(child)?;
                let places = node.places.under(Some(&moved[next].places), &self.site.config.locales);
                if places != node.places {
                    self.check_places(&places, &node.places)?;
                    moved.push(Node { places, ..node.clone() });
                }
            }
            next += 1;
        }
        if self.careful {
            self.verify(&moved).await?;
        }
        self.replace_nodes(moved);
        Ok(())
    }

    /// Refuses a move in which two documents would end up at one path.
    async fn verify(&mut self, moved: &[Node]) -> Result<()> {
        self.prefetch(moved.iter().flat_map(Node::held).collect()).await?;
        let moving: HashSet<_> = moved.iter().map(|node| node.id).collect();
        let mut claimed = HashMap::default();
        for node in moved {
            for (locale, path) in node.held() {
                let staying = self.known_holder(locale, path).filter(|holder| !moving.contains(holder));
                if let Some(holder) = staying.or(claimed.insert((locale, path), node.id)) {
                    return Err(self.conflict(locale, path, holder, None));
                }
            }
        }
        Ok(())
    }

    /// Takes away a document's own path in a translation, so that it has its fallback's again.
    pub async fn disown(&mut self, id: Uuid, locale: &str) -> Result<()> {
        let Node { parent, mut places, .. } = self.node(id)?.clone();
        places.remove(locale);
        let above = self.parent_places(parent).await?;
        self.relocate(id, parent, places.under(above.as_ref(), &self.site.config.locales)).await
    }

    /// Frees a document's path in one locale, for a while. It must be placed before the unit is written.
    pub async fn park(&mut self, id: Uuid, locale: &str) -> Result<()> {
        let node = self.node(id)?;
        let (parent, base) = (node.parent, node.places.clone());
        let above = self.parent_places(parent).await?;
        let place =
            Place { path: format!("{PARKED}{}", id.simple()), origin: Origin::Explicit, wanted: None };
        self.relocate(id, parent, self.placed(&base, above.as_ref(), locale, place)).await
    }
}
