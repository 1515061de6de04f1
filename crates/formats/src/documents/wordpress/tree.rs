//! Which items make one document, and the path of each document in each locale.

use std::collections::HashMap;
use std::hash::Hash;

use docpath_core::config::{Collection, Config};
use docpath_core::limits::PATH_CHARS;
use docpath_core::path::Path;
use docpath_routing::layout::{Forbidden, forbidden_paths};

use super::claims::{Claims, Standing};
use super::slug;
use crate::report::{Fault, quoted};

/// What decides an item's place. Nodes are known by their position in the file.
pub struct Node<'a> {
    pub id: u64,
    /// The id of its parent, or 0.
    pub parent: u64,
    pub collection: &'a Collection,
    /// Decoded and allowed as a segment, or empty.
    pub slug: String,
    /// None for the default locale.
    pub locale: Option<&'a str>,
    /// What it shares with its translations, or empty.
    pub group: String,
    pub is_public: bool,
}

/// A path, with what is worth a warning about its last segment.
#[derive(Default)]
pub struct Placement {
    /// None if the service is to derive it.
    pub path: Option<String>,
    pub warning: Option<String>,
}

pub struct Tree<'a> {
    nodes: Vec<Node<'a>>,
    /// For each node, the one that stands for its document: that in the default locale, if any is.
    originals: Vec<usize>,
    /// By an original and a locale, the node in that locale.
    translations: HashMap<(usize, &'a str), usize>,
    /// For each node, the original of its parent.
    parents: Vec<Option<usize>>,
    has_children: Vec<bool>,
    slugs: Claims,
    /// By the collection's name.
    forbidden: HashMap<&'a str, Vec<Forbidden>>,
}

impl<'a> Tree<'a> {
    pub fn new(nodes: Vec<Node<'a>>, config: &'a Config) -> Self {
        let originals = originals(&nodes);
        let by_id: HashMap<_, _> =
            (0..nodes.len()).map(|at| ((&nodes[at].collection.name, nodes[at].id), at)).collect();
        let parent_of =
            |node: &Node<'a>| by_id.get(&(&node.collection.name, node.parent)).filter(|_| node.parent != 0);
        let parents: Vec<_> = nodes.iter().map(|node| parent_of(node).map(|&at| originals[at])).collect();
        let mut tree = Self {
            has_children: vec![false; nodes.len()],
            translations: HashMap::new(),
            slugs: Claims::default(),
            forbidden: config
                .collections
                .values()
                .map(|it| (it.name.as_str(), forbidden_paths(config, it)))
                .collect(),
            nodes,
            originals,
            parents,
        };
        let mut slugs = Claims::default();
        for (at, node) in tree.nodes.iter().enumerate() {
            if tree.originals[at] == at {
                slugs.add(tree.name(at, None), Standing::of(node.is_public, node.locale.is_some()), node.id);
            }
            if let Some(locale) = node.locale {
                slugs.add(tree.name(at, Some(locale)), Standing::of(node.is_public, false), node.id);
                tree.translations.insert((tree.originals[at], locale), at);
            }
            if let Some(parent) = tree.parents[at] {
                tree.has_children[parent] = true;
            }
        }
        Self { slugs, ..tree }
    }

    pub fn node(&self, at: usize) -> &Node<'a> {
        &self.nodes[at]
    }

    /// The node that gives the document of the node `at` its id and its place in the tree.
    pub fn original(&self, at: usize) -> usize {
        self.originals[at]
    }

    /// Whether the file lacks the node's parent.
    pub fn is_orphan(&self, at: usize) -> bool {
        self.nodes[at].parent != 0 && self.parents[at].is_none()
    }

    /// The path of the node `at` in `locale`: its slug, below those of its document's ancestors.
    pub fn place(&self, at: usize, locale: Option<&str>) -> Result<Placement, Fault> {
        let (node, original) = (&self.nodes[at], self.originals[at]);
        let is_in_tree = self.parents[original].is_some() || self.has_children[original];
        let is_shared = locale.is_some() && !node.collection.localized_paths;
        if is_shared || (node.slug.is_empty() && (locale.is_some() || !is_in_tree)) {
            return Ok(Placement::default());
        }
        let too_deep =
            || format!("the page's parents form a loop, or a path of more than {PATH_CHARS} characters");
        // Each level takes at least two characters, so a longer line cannot fit.
        let line = std::iter::successors(Some(original), |&at| self.parents[at]).take(PATH_CHARS / 2 + 2);
        let mut placement = Placement::default();
        for document in line.collect::<Vec<_>>().into_iter().rev() {
            placement = self.place_below(placement.path.as_deref(), document, locale);
            if placement.path.as_ref().is_some_and(|path| path.chars().count() > PATH_CHARS) {
                return Err(too_deep().into());
            }
        }
        Ok(placement)
    }

    fn place_below(&self, directory: Option<&str>, original: usize, locale: Option<&str>) -> Placement {
        // A document without a translation has the segment of the nearest locale that has one.
        let chain =
            locale.map_or(&[][..], |locale| self.nodes[original].collection.locales.chain(&locale.into()));
        let mut translated = chain.iter().filter_map(|tag| self.translations.get(&(original, tag.as_str())));
        let translated = translated.find(|&&at| !self.nodes[at].slug.is_empty());
        let (at, locale) = translated.map_or((original, None), |&at| (at, self.nodes[at].locale));
        let Node { id, collection, slug, is_public, .. } = &self.nodes[at];
        if slug.is_empty() {
            return Placement { path: Some(join(directory, &format!("page-{id}"))), warning: None };
        }
        let wanted = join(directory, slug);
        let mut forbidden = self.forbidden.get(collection.name.as_str()).into_iter().flatten();
        // A page may be at a collection's prefix, but its children may not be below that.
        let applies = |rule: &&Forbidden| rule.itself || (rule.subtree && self.has_children[original]);
        let obstacle = match forbidden.find(|rule| rule.path == wanted && applies(rule)) {
            Some(forbidden) => &forbidden.reason,
            None if wanted.chars().count() > PATH_CHARS => "is too long",
            None if !self.slugs.is_won(self.name(at, locale), *id) => "belongs to another item",
            None => return Placement { path: Some(wanted), warning: None },
        };
        let room = PATH_CHARS.saturating_sub(directory.map_or(0, |directory| directory.chars().count() + 1));
        let path = join(directory, &slug::with_id(slug, *id, room, collection.slugs.style));
        let warning = format!("the path {} {obstacle}, so the item is at {}", quoted(&wanted), quoted(&path));
        Placement { path: Some(path), warning: is_public.then_some(warning) }
    }

    /// What two nodes may not share. Collections with one prefix share their paths.
    fn name(&self, at: usize, locale: Option<&'a str>) -> impl Hash + use<'a> {
        let node = &self.nodes[at];
        (&node.collection.url_prefixes, self.parents[self.originals[at]], locale, node.slug.clone())
    }
}

fn join(directory: Option<&str>, segment: &str) -> String {
    Path::join(directory, segment).into()
}

/// Joins translations. A hidden one stays apart from a public one, so that no import can publish it.
fn originals(nodes: &[Node<'_>]) -> Vec<usize> {
    let mut groups = HashMap::<_, Vec<usize>>::new();
    for (at, node) in nodes.iter().enumerate().filter(|(_, node)| !node.group.is_empty() && node.id != 0) {
        groups.entry((&node.collection.name, &node.group, node.is_public)).or_default().push(at);
    }
    let mut originals: Vec<usize> = (0..nodes.len()).collect();
    for mut members in groups.into_values() {
        // Two languages may have come to one locale, and then only one of them can join.
        members.sort_by_key(|&at| (nodes[at].locale, nodes[at].id));
        members.dedup_by_key(|at| nodes[*at].locale);
        if let Some(&first) = members.iter().min_by_key(|&&at| (nodes[at].locale.is_some(), nodes[at].id)) {
            members.iter().for_each(|&at| originals[at] = first);
        }
    }
    originals
}
