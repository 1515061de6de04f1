//! The library's one error.

use std::fmt::{self, Display};

use docpath_lifecycle::error::{Cause, Error as ServiceError};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why docpath could not start or go on. Its message is written for people, and holds no password.
#[derive(thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) ServiceError);

impl Error {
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
