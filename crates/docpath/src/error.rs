//! The library's one error.

use std::fmt::{self, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use docpath_lifecycle::error::{Cause, Code, Conflict, Error as ServiceError};
use uuid::Uuid;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why docpath could not start, or do what it was asked. Its message is written for people, and holds no password.
#[derive(thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) ServiceError);

/// What a program can tell apart in an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind<'a> {
    /// The input is invalid, or past a limit.
    Invalid,
    /// There is no such collection or document.
    NotFound,
    /// Another document has the path.
    #[non_exhaustive]
    PathConflict {
        /// The locale in which it is taken.
        locale: &'a str,
        /// The path.
        path: &'a str,
        /// The document that has it.
        holder: Uuid,
        /// A free path, unless no suffix fits.
        suggestion: Option<&'a str>,
    },
    /// A different document has the key.
    IdConflict,
    /// The database failed or is busy. A write may have happened.
    Unavailable,
    /// Anything else.
    Other,
}

impl Error {
    /// Its kind.
    pub fn kind(&self) -> ErrorKind<'_> {
        if let ServiceError::PathConflict(conflict) = &self.0 {
            let Conflict { locale, path, holder, suggestion, .. } = &**conflict;
            return ErrorKind::PathConflict {
                locale,
                path,
                holder: holder.id.0,
                suggestion: suggestion.as_deref(),
            };
        }
        match self.0.code() {
            Code::Validation | Code::TooLarge => ErrorKind::Invalid,
            Code::NotFound => ErrorKind::NotFound,
            Code::IdConflict => ErrorKind::IdConflict,
            Code::Unavailable => ErrorKind::Unavailable,
            _ => ErrorKind::Other,
        }
    }

    /// Something that the user gave is wrong.
    pub(crate) fn invalid(message: impl Display) -> Self {
        Self(ServiceError::Validation { field: String::new(), message: message.to_string() })
    }

    /// Something that docpath depends on has failed.
    pub(crate) fn unavailable(message: impl Display) -> Self {
        Self(ServiceError::Unavailable(Cause::new(message.to_string())))
    }
}

/// The message, because that is what a `main` that returns an error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// Callers may rely on these, so losing one must not compile.
const _: fn() = || {
    fn has_auto_traits<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    has_auto_traits::<Error>();
};
