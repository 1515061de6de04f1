//! A unit of work: edits to one collection, made in memory and then written together.
//!
//! A request makes one edit and an import makes thousands, through the same rules. An edit that
//! fails before it places a path leaves the unit as it was.

mod diff;
mod holders;
mod placing;
mod session;
mod suffix;
mod tree;

use chrono::{DateTime, SubsecRound, Utc};
use docpath_core::config::OnConflict;
use foldhash::HashMap;
use uuid::Uuid;

use holders::Holders;
pub(crate) use placing::Wish;
pub(crate) use session::Session;
use tree::Tree;

use crate::relations::Reference;
use crate::store::{Node, OldVersion, Purpose};
use crate::{Content, Error, Registered, Result, Site, Warning};

/// The documents that some edits have read or changed.
pub(crate) struct Unit<'a> {
    pub site: &'a Site,
    pub collection: &'a Registered,
    pub session: &'a Session<'a>,
    /// Whether to look who holds a path before claiming it. The unique constraint decides either
    /// way: looking is for naming the holder or finding a suffix, after it has refused a write.
    pub careful: bool,
    /// What happens when a wanted path is taken.
    pub on_conflict: OnConflict,
    /// False if it is known that there is no manual redirect to displace.
    pub displaces_redirects: bool,
    pub warnings: Vec<Warning>,
    /// Relations whose targets are still to be checked.
    pub references: Vec<Reference>,
    pub now: DateTime<Utc>,
    entries: Vec<Entry>,
    positions: HashMap<Uuid, usize>,
    holders: Holders,
    tree: Tree,
    /// For each path that got a counter, the number to try next.
    counters: HashMap<String, u32>,
}

/// One document, as it was read and as it is now.
pub(crate) struct Entry {
    before: Option<Node>,
    pub node: Node,
    /// The latest version, unless only the node was read.
    content: Option<Content>,
    /// The published version, if it is not the latest and has been read.
    live: Option<Content>,
    superseded: Vec<OldVersion>,
    /// The locale of the newest version that this unit made.
    written_in: Option<String>,
    /// The digest of the path that it was created with.
    given: i64,
}

impl Entry {
    fn new(before: Option<Node>, node: Node, content: Option<Content>) -> Self {
        Self { before, node, content, live: None, superseded: Vec::new(), written_in: None, given: 0 }
    }

    pub fn content(&self) -> &Content {
        self.content.as_ref().unwrap_or(Content::EMPTY)
    }

    pub fn has_new_version(&self) -> bool {
        self.written_in.is_some()
    }

    /// The published version. An older one is there only after [`Unit::load_live`].
    pub fn live(&self) -> Option<&Content> {
        match self.node.published_version? == self.node.version {
            true => self.content.as_ref(),
            false => self.live.as_ref(),
        }
    }

    /// Makes `content` the latest version, as a draft.
    pub fn add_version(&mut self, content: Content, locale: &str, at: DateTime<Utc>) {
        let published = self.node.published_version == Some(self.node.version);
        let old = self.content.replace(content).unwrap_or_default();
        if published {
            self.live = Some(old.clone());
        }
        self.superseded.push(OldVersion {
            document: self.node.id,
            version: self.node.version,
            published,
            content: old,
            created_at: self.node.updated_at,
        });
        self.node.version += 1;
        self.node.updated_at = at;
        self.written_in = Some(locale.to_owned());
    }
}

impl<'a> Unit<'a> {
    pub fn new(site: &'a Site, collection: &'a Registered, session: &'a Session<'a>, careful: bool) -> Self {
        Self {
            site,
            collection,
            session,
            careful,
            on_conflict: collection.on_conflict,
            displaces_redirects: true,
            warnings: Vec::new(),
            references: Vec::new(),
            // The database keeps microseconds, and an answer must equal a later read.
            now: Utc::now().trunc_subsecs(6),
            entries: Vec::new(),
            positions: HashMap::default(),
            holders: Holders::default(),
            tree: Tree::default(),
            counters: HashMap::default(),
        }
    }

    pub fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.push(Warning { code, message });
    }

    fn is_bulk(&self) -> bool {
        self.session.purpose == Purpose::Bulk
    }

    /// A document that has been loaded. It may be deleted, or of another collection.
    pub fn find(&self, id: Uuid) -> Option<&Entry> {
        self.positions.get(&id).map(|position| &self.entries[*position])
    }

    /// A loaded document of this collection, which may be deleted.
    pub fn entry(&self, id: Uuid) -> Result<&Entry> {
        let entry = self.find(id).filter(|entry| entry.node.collection == self.collection.id);
        entry.ok_or_else(|| Error::no_document(id))
    }

    pub fn entry_mut(&mut self, id: Uuid) -> Result<&mut Entry> {
        let position = self.positions.get(&id).ok_or_else(|| Error::no_document(id))?;
        Ok(&mut self.entries[*position])
    }

    pub fn node(&self, id: Uuid) -> Result<&Node> {
        Ok(&self.entry(id)?.node)
    }

    /// Reads and locks those of these documents that exist, with their latest content.
    pub async fn load(&mut self, mut ids: Vec<Uuid>) -> Result<()> {
        ids.retain(|id| self.find(*id).is_none_or(|entry| entry.content.is_none()));
        if ids.is_empty() {
            return Ok(());
        }
        for (node, content) in self.session.tx().await?.heads(&ids).await? {
            // An earlier read without the lock may be out of date.
            if self.find(node.id).is_some_and(|entry| entry.node.revision != node.revision) {
                self.entry_mut(node.id)?.before = Some(node.clone());
                self.replace_nodes(vec![node.clone()]);
            }
            self.remember(node).content = Some(content);
        }
        Ok(())
    }

    /// Reads those of these documents that exist, without content.
    pub async fn load_nodes(&mut self, mut ids: Vec<Uuid>) -> Result<()> {
        ids.retain(|id| self.find(*id).is_none());
        if ids.is_empty() {
            return Ok(());
        }
        for node in self.session.tx().await?.nodes(&ids).await? {
            self.remember(node);
        }
        Ok(())
    }

    /// Reads the published version of each of these loaded documents that has a newer draft.
    pub async fn load_live(&mut self, ids: &[Uuid]) -> Result<()> {
        let entries = ids.iter().filter_map(|id| self.find(*id)).filter(|entry| entry.live().is_none());
        let wanted: Vec<_> = entries.filter_map(|e| Some((e.node.id, e.node.published_version?))).collect();
        if wanted.is_empty() {
            return Ok(());
        }
        for (id, content) in self.session.tx().await?.old_contents(&wanted).await? {
            self.entry_mut(id)?.live = Some(content);
        }
        Ok(())
    }

    /// Adds a new document, whose paths have been settled.
    pub fn insert(&mut self, node: Node, content: Content, given: i64) {
        self.holders.hold(&node);
        self.tree.add_leaf(&node);
        self.positions.insert(node.id, self.entries.len());
        self.entries.push(Entry { given, ..Entry::new(None, node, Some(content)) });
    }

    /// Keeps a node that was read, unless the unit already has a newer state of it.
    fn remember(&mut self, node: Node) -> &mut Entry {
        let position = *self.positions.entry(node.id).or_insert(self.entries.len());
        if position == self.entries.len() {
            if node.collection == self.collection.id {
                self.holders.learn(&node);
                self.tree.link(&node);
            }
            self.entries.push(Entry::new(Some(node.clone()), node, None));
        }
        &mut self.entries[position]
    }

    /// Changes where documents are, or whether they are deleted. They may take each other's paths.
    pub fn replace_nodes(&mut self, nodes: Vec<Node>) {
        for node in &nodes {
            let old = &self.entries[self.positions[&node.id]].node;
            self.holders.release(old);
            self.tree.unlink(old);
        }
        for node in nodes {
            self.holders.hold(&node);
            self.tree.link(&node);
            let position = self.positions[&node.id];
            self.entries[position].node = node;
        }
    }
}
