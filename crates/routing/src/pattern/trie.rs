//! Finds the patterns whose segments a path has.

use foldhash::HashMap;

use super::segments::{Segment, Segments};

/// Patterns by their segments. Nodes are in one list, so no depth can overflow the stack.
#[derive(Debug)]
pub struct Trie(Vec<Node>);

#[derive(Debug, Default)]
struct Node {
    literals: HashMap<Box<str>, usize>,
    placeholder: Option<usize>,
    /// Rules that end here.
    whole: Vec<usize>,
    /// Rules that go on with `/*`.
    subtree: Vec<usize>,
}

impl Trie {
    pub fn new() -> Self {
        Self(vec![Node::default()])
    }

    /// Adds a pattern whose `*`, if it has one, is its whole last segment.
    pub fn insert(&mut self, pattern: &Segments, rule: usize) {
        let mut at = 0;
        for segment in &pattern.head {
            let fresh = self.0.len();
            let node = &mut self.0[at];
            at = match segment {
                Segment::Placeholder => *node.placeholder.get_or_insert(fresh),
                Segment::Literal(text) => *node.literals.entry(text.as_str().into()).or_insert(fresh),
            };
            if at == fresh {
                self.0.push(Node::default());
            }
        }
        let node = &mut self.0[at];
        if pattern.splat.is_some() { &mut node.subtree } else { &mut node.whole }.push(rule);
    }

    /// Adds the rules that match the decoded `path` to `found`.
    pub fn find(&self, path: &str, found: &mut Vec<usize>) {
        let mut pending = vec![(0, path)];
        while let Some((at, rest)) = pending.pop() {
            let (node, rest) = (&self.0[at], rest.trim_start_matches('/'));
            found.extend(&node.subtree);
            if rest.is_empty() {
                found.extend(&node.whole);
                continue;
            }
            let (segment, rest) = rest.split_once('/').unwrap_or((rest, ""));
            let children = node.literals.get(segment).copied().into_iter().chain(node.placeholder);
            pending.extend(children.map(|child| (child, rest)));
        }
    }
}
