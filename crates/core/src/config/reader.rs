//! Typed access to TOML values that know their place in the file.
//!
//! serde is not used because it stops at the first problem.

use std::fmt::Display;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::problems::Problems;
use crate::path::Path;

const NAME_MAX_LENGTH: usize = 64;

/// A spot in the file that a problem can be reported at.
#[derive(Clone)]
pub(super) struct Place<'a> {
    key_path: String,
    offset: usize,
    problems: &'a Problems,
}

impl<'a> Place<'a> {
    pub(super) fn report(&self, problem: impl Display) {
        self.problems.add(self.offset, format!("{}: {problem}", self.key_path));
    }

    pub(super) fn line_in(&self, text: &str) -> usize {
        text.bytes().take(self.offset).filter(|byte| *byte == b'\n').count() + 1
    }

    fn child(&self, key: &str, value: &'a Spanned<DeValue<'a>>) -> Node<'a> {
        let dot = if self.key_path.is_empty() { "" } else { "." };
        let key_path = match is_bare_key(key) {
            true => format!("{}{dot}{key}", self.key_path),
            false => format!("{}{dot}{key:?}", self.key_path),
        };
        self.node(key_path, value)
    }

    fn node(&self, key_path: String, value: &'a Spanned<DeValue<'a>>) -> Node<'a> {
        let place = Place { key_path, offset: value.span().start, problems: self.problems };
        Node { place, value: value.get_ref() }
    }
}

/// Whether TOML needs no quotes around `key`, which is so for `[A-Za-z0-9_-]+`.
fn is_bare_key(key: &str) -> bool {
    !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// A value. Asking for a type that it does not have reports that, and gives nothing.
pub(super) struct Node<'a> {
    pub(super) place: Place<'a>,
    value: &'a DeValue<'a>,
}

impl<'a> Node<'a> {
    pub(super) fn report(&self, problem: impl Display) {
        self.place.report(problem);
    }

    /// Checks the key of a collection or a site.
    pub(super) fn check_name(&self, name: &str) {
        if !is_bare_key(name) || name.len() > NAME_MAX_LENGTH {
            self.report(format_args!("a name must be 1 to {NAME_MAX_LENGTH} of A-Z, a-z, 0-9, _ and -"));
        }
    }

    fn expect<T>(&self, value: Option<T>, expected: impl Display) -> Option<T> {
        if value.is_none() {
            self.report(format_args!("must be {expected}"));
        }
        value
    }

    pub(super) fn string(&self) -> Option<&'a str> {
        self.expect(self.value.as_str(), "a string")
    }

    pub(super) fn is_string(&self) -> bool {
        self.value.is_str()
    }

    pub(super) fn is_table(&self) -> bool {
        self.value.is_table()
    }

    pub(super) fn boolean(&self) -> Option<bool> {
        self.expect(self.value.as_bool(), "true or false")
    }

    pub(super) fn count_up_to(&self, max: usize) -> Option<usize> {
        let integer = self.value.as_integer();
        let count = integer.and_then(|n| usize::from_str_radix(n.as_str(), n.radix()).ok());
        let count = count.filter(|count| (1..=max).contains(count));
        self.expect(count, format_args!("a whole number from 1 to {max}"))
    }

    pub(super) fn path(&self) -> Option<Path> {
        let text = self.string()?;
        Path::parse(text).inspect_err(|why| self.report(format_args!("{text:?} {why}"))).ok()
    }

    pub(super) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Option<T> {
        let text = self.string()?;
        let choice = choices.iter().find(|(name, _)| *name == text);
        if choice.is_none() {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            self.report(format_args!("{text:?} is not one of {}", names.join(", ")));
        }
        choice.map(|(_, value)| *value)
    }

    pub(super) fn items(&self) -> Vec<Node<'a>> {
        let items = self.expect(self.value.as_array(), "a list").into_iter().flat_map(|a| a.iter());
        let node = |(index, item)| self.place.node(format!("{}[{index}]", self.place.key_path), item);
        items.enumerate().map(node).collect()
    }

    pub(super) fn non_empty_items(&self) -> Vec<Node<'a>> {
        if self.value.as_array().is_some_and(|items| items.is_empty()) {
            self.report("must not be empty");
        }
        self.items()
    }

    pub(super) fn table(&self) -> Option<Table<'a>> {
        let entries = self.expect(self.value.as_table(), "a table")?;
        Some(Table { place: self.place.clone(), entries: Some(entries), known_keys: Vec::new() })
    }
}

/// A table that remembers which keys were asked for, so that it can refuse the others.
pub(super) struct Table<'a> {
    pub(super) place: Place<'a>,
    /// None for a table that the file leaves out.
    entries: Option<&'a DeTable<'a>>,
    known_keys: Vec<&'static str>,
}

impl<'a> Table<'a> {
    pub(super) fn root(entries: &'a DeTable<'a>, problems: &'a Problems) -> Self {
        let place = Place { key_path: String::new(), offset: 0, problems };
        Self { place, entries: Some(entries), known_keys: Vec::new() }
    }

    pub(super) fn get(&mut self, key: &'static str) -> Option<Node<'a>> {
        self.known_keys.push(key);
        Some(self.place.child(key, self.entries?.get(key)?))
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.entries.is_some_and(|entries| entries.contains_key(key))
    }

    pub(super) fn require(&mut self, key: &'static str) -> Option<Node<'a>> {
        let node = self.get(key);
        if node.is_none() {
            self.place.report(format_args!("lacks the key {key:?}"));
        }
        node
    }

    pub(super) fn flag(&mut self, key: &'static str, default: bool) -> bool {
        self.get(key).and_then(|node| node.boolean()).unwrap_or(default)
    }

    pub(super) fn choice<T: Copy>(&mut self, key: &'static str, of: &[(&str, T)]) -> Option<T> {
        self.get(key)?.choice(of)
    }

    /// The table at `key`, which is empty if the file has none.
    pub(super) fn table(&mut self, key: &'static str) -> Self {
        let table = self.get(key).and_then(|node| node.table());
        table.unwrap_or(Self { place: self.place.clone(), entries: None, known_keys: Vec::new() })
    }

    /// Every key with its value, in the order of the file.
    pub(super) fn entries(&self) -> Vec<(&'a str, Node<'a>)> {
        let mut entries = Vec::new();
        for (key, value) in self.entries.into_iter().flatten() {
            let key: &str = key.get_ref();
            entries.push((key, self.place.child(key, value)));
        }
        entries.sort_by_key(|(_, node)| node.place.offset);
        entries
    }

    pub(super) fn refuse_other_keys(self) {
        for (key, node) in self.entries() {
            if !self.known_keys.contains(&key) {
                let known = self.known_keys.join(", ");
                node.report(format_args!("unknown key; the keys here are {known}"));
            }
        }
    }
}
