//! Where a document lives: its path in each locale that has one.

use std::collections::BTreeMap;
use std::sync::Arc;

use docpath_core::locale::{Locale, Nearest, fallback};
use docpath_core::path::Path;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A document's paths, in the order of their locale. The default locale always has one.
///
/// A move holds many documents, each before and after. So it is a list, which copies share until one changes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LocalizedPaths(Arc<Vec<(Locale, AssignedPath)>>);

/// One path, and how the document came by it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct AssignedPath {
    /// The whole path.
    pub path: Path,
    /// Where it came from.
    pub origin: Origin,
    /// The last segment as it was asked for, if it then got a suffix.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wanted: Option<String>,
}

/// Where a path came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    /// Made from the document's data, so a `regenerate` policy may replace it.
    Derived,
    /// Chosen by a caller.
    Explicit,
    /// There only because an ancestor has a path in this locale.
    Inherited,
}

impl AssignedPath {
    /// A path without a suffix.
    pub fn new(path: Path, origin: Origin) -> Self {
        Self { path, origin, wanted: None }
    }

    /// The path as it was asked for, before any suffix.
    pub fn wanted_path(&self) -> Path {
        Path::join(self.path.directory(), self.wanted.as_deref().unwrap_or(self.path.segment()))
    }

    /// Whether asking for `path` is how the document got here.
    pub fn answers(&self, path: &Path) -> bool {
        self.path == *path || (self.wanted.is_some() && self.wanted_path() == *path)
    }
}

impl LocalizedPaths {
    /// Each locale and its path.
    pub fn iter(&self) -> impl Iterator<Item = (&Locale, &Path)> + Clone {
        self.0.iter().map(|(locale, assigned)| (locale, &assigned.path))
    }

    fn assigned(&self, locale: &Locale) -> Option<&AssignedPath> {
        self.0.binary_search_by(|(own, _)| own.cmp(locale)).ok().map(|position| &self.0[position].1)
    }

    /// The path in exactly this locale.
    pub fn get(&self, locale: &Locale) -> Option<&Path> {
        self.assigned(locale).map(|assigned| &assigned.path)
    }

    /// The path in this locale, unless it is only inherited.
    pub fn own(&self, locale: &Locale) -> Option<&AssignedPath> {
        self.assigned(locale).filter(|assigned| assigned.origin != Origin::Inherited)
    }

    /// Gives `locale` a path.
    pub fn set(&mut self, locale: &Locale, assigned: AssignedPath) {
        let paths = Arc::make_mut(&mut self.0);
        match paths.binary_search_by(|(other, _)| other.cmp(locale)) {
            Ok(position) => paths[position].1 = assigned,
            Err(position) => {
                paths.reserve_exact(1);
                paths.insert(position, (locale.clone(), assigned));
            }
        }
    }

    /// Takes away the path of `locale`.
    pub fn remove(&mut self, locale: &Locale) {
        Arc::make_mut(&mut self.0).retain(|(other, _)| other != locale);
    }

    /// The nearest path along `chain`.
    pub fn nearest<'a>(&'a self, chain: &'a [Locale]) -> Option<Nearest<'a, &'a Path>> {
        fallback(chain, |locale| self.get(locale))
    }

    /// That path alone.
    pub fn path<'a>(&'a self, chain: &'a [Locale]) -> Option<&'a Path> {
        self.nearest(chain).map(|nearest| nearest.value)
    }
}

impl Serialize for LocalizedPaths {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(locale, assigned)| (locale, assigned)))
    }
}

impl<'de> Deserialize<'de> for LocalizedPaths {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let by_locale = BTreeMap::deserialize(deserializer)?;
        let mut paths = Vec::with_capacity(by_locale.len());
        paths.extend(by_locale);
        Ok(Self(paths.into()))
    }
}
