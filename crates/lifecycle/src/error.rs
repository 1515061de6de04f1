//! What can go wrong, and what is worth a warning.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use docpath_core::id::DocumentId;
use docpath_core::key::{DocumentKey, DocumentRef};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::rules::{InvalidRule, Notice};

/// The result of anything that the service does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The result of a call to the database.
pub type StoreResult<T> = Result<T, StoreError>;

/// Why a request was refused or failed.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    /// The input is invalid.
    #[error("{message}")]
    Validation {
        /// The field or parameter at fault.
        field: String,
        /// A sentence that names it.
        message: String,
    },
    /// A token is missing or unknown.
    #[error("{0}")]
    Unauthenticated(&'static str),
    /// The token lacks a right, which the text names.
    #[error("{0}")]
    Forbidden(String),
    /// What was asked for does not exist.
    #[error("{0}")]
    NotFound(String),
    /// Another document holds the path.
    #[error(transparent)]
    PathConflict(Box<Conflict>),
    /// A different document has the id or the key.
    #[error("a different document already has the id {0}")]
    IdConflict(DocumentRef),
    /// A parent cannot be deleted.
    #[error("the document has children: move or delete them first")]
    HasChildren,
    /// `If-Match` failed.
    #[error("the document has changed since it was read")]
    Stale,
    /// The input is past a limit, which the text states.
    #[error("{0}")]
    TooLarge(String),
    /// One document of a sync was refused.
    #[error(transparent)]
    InDocument(Box<InDocument>),
    /// The service cannot answer now.
    #[error(transparent)]
    Unavailable(Cause),
    /// A fault of docpath's own.
    #[error(transparent)]
    Internal(Cause),
    /// The database refused or failed.
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// Why the database did not do what was asked.
#[derive(Debug, Clone, thiserror::Error)]
pub enum StoreError {
    /// A unique constraint on paths refused the write.
    #[error("another write took one of the paths first")]
    PathTaken,
    /// A document with this id or key exists.
    #[error("another write took one of the ids first")]
    IdTaken,
    /// A lock was not granted in time, or a document has changed since it was read. Nothing was written.
    #[error("another write is holding the same documents")]
    Busy,
    /// The write was planned by a configuration that has been replaced. Nothing was written.
    #[error("the configuration has just been replaced")]
    Reconfigured,
    /// The database cannot hold or read the input.
    #[error("{0}")]
    Rejected(String),
    /// The answer would be past a limit, which the text states.
    #[error("{0}")]
    TooLarge(String),
    /// What is stored cannot be read, or a statement is at fault.
    #[error("the database holds or was sent something unexpected: {0}")]
    Internal(#[source] Cause),
    /// The database failed or cannot be reached. A write's outcome is unknown.
    #[error("the database is unavailable: {0}")]
    Unavailable(#[source] Cause),
}

/// The error behind a failure. It can be cloned, because one statement may fail many requests.
#[derive(Debug, Clone)]
pub struct Cause(Arc<dyn std::error::Error + Send + Sync>);

impl Cause {
    /// Keeps an error, or a message.
    pub fn new(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self(cause.into().into())
    }
}

// It is only ever read, and the public `docpath::Error` that holds it has these traits.
impl UnwindSafe for Cause {}
impl RefUnwindSafe for Cause {}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Cause {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.0)
    }
}

/// The kinds of error that callers can tell apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is documented at its variant of `Error`")]
pub enum Code {
    Validation,
    Unauthenticated,
    Forbidden,
    NotFound,
    PathConflict,
    IdConflict,
    HasChildren,
    Stale,
    TooLarge,
    Unavailable,
    Internal,
}

impl Code {
    /// Every one.
    pub const ALL: [Self; 11] = {
        use Code::*;
        [
            Validation,
            Unauthenticated,
            Forbidden,
            NotFound,
            PathConflict,
            IdConflict,
            HasChildren,
            Stale,
            TooLarge,
            Unavailable,
            Internal,
        ]
    };

    /// Its stable name.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Validation => "ERR_VALIDATION",
            Self::Unauthenticated => "ERR_UNAUTHENTICATED",
            Self::Forbidden => "ERR_FORBIDDEN",
            Self::NotFound => "ERR_NOT_FOUND",
            Self::PathConflict => "ERR_PATH_CONFLICT",
            Self::IdConflict => "ERR_ID_CONFLICT",
            Self::HasChildren => "ERR_HAS_CHILDREN",
            Self::Stale => "ERR_STALE",
            Self::TooLarge => "ERR_TOO_LARGE",
            Self::Unavailable => "ERR_UNAVAILABLE",
            Self::Internal => "ERR_INTERNAL",
        }
    }
}

impl From<InvalidRule> for Error {
    fn from(invalid: InvalidRule) -> Self {
        Self::invalid(invalid.field, invalid.problem)
    }
}

impl Error {
    /// A validation error whose sentence is `field` followed by `problem`.
    pub fn invalid(field: &str, problem: impl std::fmt::Display) -> Self {
        Self::Validation { field: field.to_owned(), message: format!("{field} {problem}") }
    }

    pub(crate) fn no_document(id: impl fmt::Display) -> Self {
        Self::NotFound(format!("there is no document {id} in this collection"))
    }

    /// A refusal that names its document of a sync, unless it does already.
    pub(crate) fn in_document(
        self,
        line: u64,
        collection: &str,
        key: &DocumentKey,
        locale: Option<&str>,
    ) -> Self {
        if self.is_failure() || matches!(self, Self::InDocument(_)) {
            return self;
        }
        let (collection, key, locale) = (collection.to_owned(), key.clone(), locale.map(str::to_owned));
        Self::InDocument(Box::new(InDocument { line, collection, key, locale, error: self }))
    }

    /// The path that is taken, if that is the cause.
    pub(crate) fn conflict_mut(&mut self) -> Option<&mut Conflict> {
        match self {
            Self::PathConflict(conflict) => Some(conflict),
            Self::InDocument(place) => place.error.conflict_mut(),
            _ => None,
        }
    }

    /// Whether it is about the service, and not about what was asked of it.
    pub(crate) fn is_failure(&self) -> bool {
        matches!(self, Self::Store(_) | Self::Unavailable(_) | Self::Internal(_))
    }

    /// The stable name of its kind.
    pub fn code(&self) -> Code {
        match self {
            Self::Validation { .. } | Self::Store(StoreError::Rejected(_)) => Code::Validation,
            Self::Unauthenticated(_) => Code::Unauthenticated,
            Self::Forbidden(_) => Code::Forbidden,
            Self::NotFound(_) => Code::NotFound,
            Self::PathConflict(_) | Self::Store(StoreError::PathTaken) => Code::PathConflict,
            Self::IdConflict(_) | Self::Store(StoreError::IdTaken) => Code::IdConflict,
            Self::InDocument(place) => place.error.code(),
            Self::HasChildren => Code::HasChildren,
            Self::Stale => Code::Stale,
            Self::TooLarge(_) | Self::Store(StoreError::TooLarge(_)) => Code::TooLarge,
            Self::Internal(_) | Self::Store(StoreError::Internal(_)) => Code::Internal,
            Self::Unavailable(_)
            | Self::Store(StoreError::Busy | StoreError::Reconfigured | StoreError::Unavailable(_)) => {
                Code::Unavailable
            }
        }
    }
}

/// A refusal, and the document of a sync that it is about.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{collection} key:{key}{}: {error}", locale.as_ref().map(|locale| format!(" ({locale})")).unwrap_or_default())]
pub struct InDocument {
    /// Its line in a file, or its position in a request.
    pub line: u64,
    /// The collection's name.
    pub collection: String,
    /// The document's key.
    pub key: DocumentKey,
    /// The locale, if it is about one.
    pub locale: Option<String>,
    /// The refusal.
    pub error: Error,
}

/// A path that another document holds.
#[derive(Debug, Clone, thiserror::Error)]
#[error("the path {path:?} is taken in {collection} ({locale}) by {holder}")]
pub struct Conflict {
    /// The collection's name.
    pub collection: String,
    /// The locale in which it is taken.
    pub locale: Locale,
    /// The path.
    pub path: Path,
    /// The document that holds it.
    pub holder: Holder,
    /// A free path, unless no suffix fits.
    pub suggestion: Option<Path>,
}

/// The document that has a path which another asks for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Holder {
    /// Its id.
    pub id: DocumentId,
    /// Its key, if the same sync has stated it.
    pub key: Option<DocumentKey>,
    /// The name of its collection, which may be another with the same prefix.
    pub collection: String,
    /// Its title, if it has one that the caller may see.
    pub title: Option<String>,
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.title.as_ref().filter(|title| !title.is_empty()) {
            Some(title) => write!(f, "the document {title:?}"),
            None => write!(
                f,
                "the document {}",
                self.key.clone().map_or(DocumentRef::Id(self.id), DocumentRef::Key)
            ),
        }
    }
}

impl Holder {
    /// Gives it a title, cut if that is very long.
    pub(crate) fn name(&mut self, title: Option<String>) {
        const MAX_CHARS: usize = 500;
        self.title = title.map(|title| title.chars().take(MAX_CHARS).collect());
    }

    /// A holder as a plan knows it. The service looks up the rest.
    pub(crate) fn unnamed(id: DocumentId, collection: &str) -> Self {
        Self { id, key: None, collection: collection.to_owned(), title: None }
    }
}

/// Something that a successful write did differently than asked, or did besides.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    /// A stable name, such as `path_suffixed`.
    pub code: &'static str,
    /// A sentence for the editor.
    pub message: String,
}

/// A warning, after the document that it is about.
pub(crate) type DocumentWarning = (DocumentId, Warning);

impl From<Notice> for Warning {
    fn from(Notice { code, message }: Notice) -> Self {
        Self { code, message }
    }
}
