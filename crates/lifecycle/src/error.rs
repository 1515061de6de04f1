//! What can go wrong, and what is worth a warning.

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::store::StoreError;

/// The result of anything that the service does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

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
    /// The token's role is not enough.
    #[error("this needs an editor token")]
    Forbidden,
    /// What was asked for does not exist.
    #[error("{0}")]
    NotFound(String),
    /// Another document holds the path.
    #[error(transparent)]
    PathConflict(Box<Conflict>),
    /// A different document has the id.
    #[error("a different document already has the id {0}")]
    IdConflict(Uuid),
    /// A parent cannot be deleted.
    #[error("the document has children: move or delete them first")]
    HasChildren,
    /// `If-Match` failed.
    #[error("the document has changed since it was read")]
    Stale,
    /// The input is past a limit, which the text states.
    #[error("{0}")]
    TooLarge(String),
    /// The service cannot answer now.
    #[error("{0}")]
    Unavailable(String),
    /// The database refused or failed.
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// The stable name of a kind of error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[allow(missing_docs, reason = "each is documented at its variant of `Error`")]
pub enum Code {
    #[serde(rename = "ERR_VALIDATION")]
    Validation,
    #[serde(rename = "ERR_UNAUTHENTICATED")]
    Unauthenticated,
    #[serde(rename = "ERR_FORBIDDEN")]
    Forbidden,
    #[serde(rename = "ERR_NOT_FOUND")]
    NotFound,
    #[serde(rename = "ERR_PATH_CONFLICT")]
    PathConflict,
    #[serde(rename = "ERR_ID_CONFLICT")]
    IdConflict,
    #[serde(rename = "ERR_HAS_CHILDREN")]
    HasChildren,
    #[serde(rename = "ERR_STALE")]
    Stale,
    #[serde(rename = "ERR_TOO_LARGE")]
    TooLarge,
    #[serde(rename = "ERR_UNAVAILABLE")]
    Unavailable,
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

impl Error {
    /// A validation error whose sentence is `field` followed by `problem`.
    pub fn invalid(field: &str, problem: impl std::fmt::Display) -> Self {
        Self::Validation { field: field.to_owned(), message: format!("{field} {problem}") }
    }

    pub(crate) fn no_document(id: Uuid) -> Self {
        Self::NotFound(format!("there is no document {id} in this collection"))
    }

    /// The stable name of its kind.
    pub fn code(&self) -> Code {
        match self {
            Self::Validation { .. } | Self::Store(StoreError::Rejected(_)) => Code::Validation,
            Self::Unauthenticated(_) => Code::Unauthenticated,
            Self::Forbidden => Code::Forbidden,
            Self::NotFound(_) => Code::NotFound,
            Self::PathConflict(_) | Self::Store(StoreError::PathTaken) => Code::PathConflict,
            Self::IdConflict(_) | Self::Store(StoreError::IdTaken) => Code::IdConflict,
            Self::HasChildren => Code::HasChildren,
            Self::Stale => Code::Stale,
            Self::TooLarge(_) | Self::Store(StoreError::TooLarge(_)) => Code::TooLarge,
            Self::Unavailable(_) | Self::Store(StoreError::Busy | StoreError::Unavailable(_)) => {
                Code::Unavailable
            }
        }
    }
}

/// A path that another document holds.
#[derive(Debug, Clone, Serialize, thiserror::Error)]
#[error("the path {path:?} is taken in {collection} ({locale}) by the document {holder}")]
pub struct Conflict {
    /// The collection's name.
    pub collection: String,
    /// The locale in which it is taken.
    pub locale: String,
    /// The path.
    pub path: String,
    /// The document that holds it.
    pub holder: Uuid,
    /// A free path, unless no suffix fits.
    pub suggestion: Option<String>,
}

/// Something that a successful write did differently than asked, or did besides.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
pub struct Warning {
    /// A stable name, such as `path_suffixed`.
    pub code: &'static str,
    /// A sentence for the editor.
    pub message: String,
}
