//! Where a Rust program can replace a built-in rule.

use std::collections::HashMap;
use std::sync::Arc;

use docpath_core::Data;
use docpath_core::slug::Slugifier;
use rand::RngExt;

use crate::Document;

/// Derives a document's path, instead of `use_as_path` or `path_pattern`.
pub trait PathGenerator: Send + Sync {
    /// The path for this data, or `None` if it gives none.
    ///
    /// In a nested collection the result is placed under the document's parent. It is validated
    /// like any other path. A `regenerate` policy compares the results for the old and the new
    /// data, so the same request must give the same answer.
    fn generate(&self, request: &PathRequest<'_>) -> Option<String>;
}

impl<F: Fn(&PathRequest<'_>) -> Option<String> + Send + Sync> PathGenerator for F {
    fn generate(&self, request: &PathRequest<'_>) -> Option<String> {
        self(request)
    }
}

/// What a [`PathGenerator`] is given.
#[non_exhaustive]
pub struct PathRequest<'a> {
    /// The collection's name.
    pub collection: &'a str,
    /// The locale that the path is for.
    pub locale: &'a str,
    /// The new values, with fallbacks filled in.
    pub data: &'a Data,
    /// The document before this write, unless it is being created.
    pub existing: Option<&'a Document>,
    pub(crate) slugify: &'a dyn Fn(&str) -> String,
}

impl PathRequest<'_> {
    /// The slug of `text`, by this collection's slugifier and in this locale.
    pub fn slugify(&self, text: &str) -> String {
        (self.slugify)(text)
    }
}

/// Makes what is appended, after a hyphen, to a path that is taken.
pub trait SuffixMaker: Send + Sync {
    /// The suffix for the `number`th document that wants `path`, counting from 2.
    ///
    /// Numbers may be asked for in any order, and more are asked for than are used.
    fn suffix(&self, path: &str, number: u32) -> String;
}

impl<F: Fn(&str, u32) -> String + Send + Sync> SuffixMaker for F {
    fn suffix(&self, path: &str, number: u32) -> String {
        self(path, number)
    }
}

/// The replaced rules, each for one collection or, under `None`, for the whole site.
#[derive(Clone, Default)]
pub struct Hooks {
    /// Replacements for the configured slug style.
    pub slugifiers: HashMap<Option<String>, Arc<dyn Slugifier>>,
    /// Replacements for `use_as_path` and `path_pattern`.
    pub generators: HashMap<Option<String>, Arc<dyn PathGenerator>>,
    /// Replacements for the counter and the random suffix.
    pub suffix_makers: HashMap<Option<String>, Arc<dyn SuffixMaker>>,
}

impl Hooks {
    /// The collections that a hook is installed for.
    pub(crate) fn collections(&self) -> impl Iterator<Item = &String> {
        let scopes = self.slugifiers.keys().chain(self.generators.keys());
        scopes.chain(self.suffix_makers.keys()).flatten()
    }
}

/// The collection's own hook, or else the site's.
pub(crate) fn hook_for<T: ?Sized>(
    hooks: &HashMap<Option<String>, Arc<T>>,
    collection: &str,
) -> Option<Arc<T>> {
    hooks.get(&Some(collection.to_owned())).or(hooks.get(&None)).cloned()
}

/// `length` random characters of `[a-z0-9]`.
pub(crate) fn random_text(length: usize) -> String {
    const ALPHABET: &[u8] = b"abcdefghijklmnopqrstuvwxyz0123456789";
    let mut rng = rand::rng();
    (0..length).map(|_| char::from(ALPHABET[rng.random_range(0..ALPHABET.len())])).collect()
}
