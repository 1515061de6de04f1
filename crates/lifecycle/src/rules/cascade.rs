//! The cascade: a new document's path is the explicit one, or else the derived one, or else random.

use docpath_core::config::OnConflict;
use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::slug::SlugStyle;
use docpath_routing::paths::{AssignedPath, LocalizedPaths, Origin};
use rand::RngExt;
use serde_json::Value;

use super::conflict::PathClaim;
use super::{fallback, tree};
use crate::catalog::{Collection, check_slug_source};
use crate::error::{Error, Result};
use crate::hooks::{self, Document, PathRequest};
use crate::model::content::Content;
use crate::model::document::DocumentState;
use crate::working_set::{WorkingSet, random_text};

/// The code of the warning that a translation had a path which it cannot have.
pub const PATH_IGNORED: &str = "path_ignored";

/// The path that the new document `id` asks for.
pub fn first_claim<'a>(
    set: &mut WorkingSet<'_>,
    collection: &'a Collection,
    id: DocumentId,
    explicit: Option<PathClaim<'a>>,
    content: &Content,
    parent: Option<&LocalizedPaths>,
) -> Result<PathClaim<'a>> {
    let locale = collection.default_locale();
    if let Some(claim) = explicit {
        if parent.is_some() {
            tree::require_under(&claim.path, tree::directory(collection, parent, locale))?;
        }
        return Ok(claim);
    }
    let derived = derive(collection, content, locale, None)?;
    let is_random = derived.is_none();
    let slug = derived.unwrap_or_else(|| random_slug(set, collection, id));
    let path = tree::path_under(collection, parent, locale, &slug);
    let claim = PathClaim::new(set, collection, locale, path, Origin::Derived);
    Ok(if is_random { PathClaim { on_conflict: OnConflict::Random, ..claim.verbatim() } } else { claim })
}

fn random_slug(set: &mut WorkingSet<'_>, collection: &Collection, id: DocumentId) -> Path {
    if collection.pattern.is_some() || collection.generator.is_some() {
        set.warn("path_random", "no path could be derived from the values, so it is a random one".to_owned());
    }
    Path::unchecked(match collection.slugs.style {
        SlugStyle::Strict => format!("item-{}", random_text(&mut set.chance(id), 6)),
        _ => uuid::Builder::from_random_bytes(set.chance(id).random()).into_uuid().to_string(),
    })
}

/// Reads a caller's path. Absent and empty both mean "not given".
pub fn explicit_path(text: Option<&str>) -> Result<Option<Path>> {
    let given = text.filter(|text| !text.is_empty());
    given.map(|text| Path::parse(text).map_err(|problem| Error::invalid("path", problem))).transpose()
}

/// What a caller has said that a path is. Neither kind is ever slugified.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Explicit {
    Path(Path),
    /// The last segment.
    Slug(Path),
}

impl Explicit {
    /// Reads a caller's `path` or `slug`, if one was given and the locale can have a path.
    pub fn read(
        set: &mut WorkingSet<'_>,
        collection: &Collection,
        locale: &Locale,
        path: Option<&str>,
        slug: Option<&str>,
    ) -> Result<Option<Self>> {
        let (field, text) = match [path, slug].map(|text| text.filter(|text| !text.is_empty())) {
            [None, None] => return Ok(None),
            [Some(path), None] => ("path", path),
            [None, Some(slug)] => ("slug", slug),
            [Some(_), Some(_)] => return Err(Error::invalid("slug", "cannot be given together with path")),
        };
        if !collection.has_own_paths(locale) {
            let message = format!("the path was ignored: {} has one path for all locales", collection.name);
            set.warn(PATH_IGNORED, message);
            return Ok(None);
        }
        let parsed = Path::parse(text).map_err(|problem| Error::invalid(field, problem))?;
        if field == "slug" && parsed.contains('/') {
            return Err(Error::invalid(field, "must be one segment, with no slash"));
        }
        collection.check_style(&parsed)?;
        if parsed != *text {
            set.warn("path_normalized", format!("the path was normalized to {parsed:?}"));
        }
        Ok(Some(if field == "slug" { Self::Slug(parsed) } else { Self::Path(parsed) }))
    }

    /// Whether asking for it is how a document got this path.
    pub fn gave(&self, own: &AssignedPath) -> bool {
        match self {
            Self::Path(path) => own.answers(path),
            Self::Slug(slug) => own.answers(&Path::join(own.path.directory(), slug)),
        }
    }

    /// The claim of the whole path. `directory` is where a slug goes.
    pub fn claim<'a>(
        &self,
        set: &WorkingSet<'_>,
        collection: &'a Collection,
        locale: &'a Locale,
        directory: Option<&str>,
    ) -> PathClaim<'a> {
        let path = match self {
            Self::Path(path) => path.clone(),
            Self::Slug(slug) => Path::join(directory, slug),
        };
        PathClaim::new(set, collection, locale, path, Origin::Explicit)
    }
}

/// What a caller's `path` asks for, if it was given and the locale can have one.
pub fn explicit_claim<'a>(
    set: &mut WorkingSet<'_>,
    collection: &'a Collection,
    locale: &'a Locale,
    text: Option<&str>,
) -> Result<Option<PathClaim<'a>>> {
    let explicit = Explicit::read(set, collection, locale, text, None)?;
    Ok(explicit.map(|explicit| explicit.claim(set, collection, locale, None)))
}

/// Whether `locale` has a value of its own from which a path is derived.
pub fn has_source(collection: &Collection, content: &Content, locale: &Locale) -> bool {
    let Some(fields) = content.get(locale) else { return false };
    let mut sources = collection.pattern.iter().flat_map(|pattern| pattern.fields());
    collection.generator.is_some()
        || sources.any(|name| fields.get(name).is_some_and(|v| !matches!(v.get(), "null" | "\"\"")))
}

/// The slug that `content` derives in `locale`, before it is placed under a parent.
///
/// `existing` is the document before this write, for a path generator.
pub fn derive(
    collection: &Collection,
    content: &Content,
    locale: &Locale,
    existing: Option<(&DocumentState, &Content)>,
) -> Result<Option<Path>> {
    let existing = existing.filter(|_| collection.generator.is_some());
    let existing = existing
        .map(|(state, old)| fallback::localize(collection, &state.latest_version(old.clone()), locale));
    derive_beside(collection, content, locale, existing.map(hooks::document).as_ref())
}

/// The same, for a document that a read has found.
pub fn derive_beside(
    collection: &Collection,
    content: &Content,
    locale: &Locale,
    existing: Option<&Document>,
) -> Result<Option<Path>> {
    let slugify = |text: &str| collection.slugify(text, locale);
    let mut sources = Vec::new();
    for name in collection.pattern.iter().flat_map(|pattern| pattern.fields()) {
        let value = fallback::value(collection, content, locale, &[], name);
        let Some(text) = value.and_then(|value| serde_json::from_str::<String>(value.get()).ok()) else {
            continue;
        };
        check_slug_source(name, &text)?;
        sources.push((name, Value::String(text)));
    }
    let derived = match (&collection.generator, &collection.pattern) {
        (Some(generator), _) => generator.generate(&PathRequest {
            collection: &collection.name,
            locale,
            data: &fallback::values(collection, content, locale, &[]).to_data(),
            existing,
            slugify: &slugify,
        }),
        (None, Some(pattern)) => {
            let source = |name: &str| sources.iter().find_map(|(own, value)| (*own == name).then_some(value));
            pattern.render(&source, &slugify).map_err(|missing| {
                Error::invalid(
                    &format!("data.{}", missing.field),
                    format_args!("is needed for the path {pattern}"),
                )
            })?
        }
        (None, None) => None,
    };
    explicit_path(derived.as_deref())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::{catalog, content, options};

    fn first_path(settings: &str, path: Option<&str>, title: &str) -> Path {
        let catalog = catalog(settings);
        let (pages, mut set) = (catalog.collection("pages").unwrap(), WorkingSet::new(&catalog, options()));
        let explicit = explicit_claim(&mut set, pages, pages.default_locale(), path).unwrap();
        let content = content(json!({"en": {"title": title}}));
        first_claim(&mut set, pages, DocumentId::default(), explicit, &content, None).unwrap().path
    }

    #[test]
    fn the_explicit_path_comes_first_and_is_not_slugified() {
        assert_eq!(first_path("", Some("/My Path/"), "A Title"), "My Path");
    }

    #[test]
    fn an_empty_path_is_none_and_the_title_is_slugified() {
        assert_eq!(first_path("", Some(""), "A Title"), "a-title");
    }

    #[test]
    fn a_title_without_a_slug_gives_a_random_path_in_the_collections_style() {
        assert!(first_path("", None, "🎉").parse::<DocumentId>().is_ok());
        assert!(first_path("slugs = { style = 'strict' }", None, "🎉").starts_with("item-"));
    }
}
