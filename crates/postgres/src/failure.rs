//! What each error of Postgres means to the service.

use docpath_lifecycle::error::{Cause, StoreError};

const PATH_CONSTRAINTS: [&str; 2] = ["idx_document_paths_collection_locale_path", "docpath_paths_namespace"];
const ID_CONSTRAINTS: [&str; 3] =
    ["docpath_documents_pkey", "docpath_documents_key", "byline_document_paths_pkey"];

/// The service turns it into `ERR_PATH_CONFLICT`, once it has looked up who holds the path.
const UNIQUE_VIOLATION: &str = "23505";
/// Raised by `docpath_require_generation`.
const RECONFIGURED: &str = "DP001";
/// Stored JSON of the wrong shape, another constraint, and a statement that does not fit the schema.
const OWN_FAULT: [&str; 5] = ["22023", "23", "426", "427", "428"];
/// A lock timeout, a deadlock and a serialization failure.
const CONTENTION: [&str; 3] = ["55P03", "40P01", "40001"];
/// The classes "data exception" and "program limit exceeded".
const BAD_INPUT: [&str; 2] = ["22", "54"];

/// A [`StoreError`] that `?` can make from the errors of the libraries.
#[derive(Debug)]
pub(crate) struct Failure(pub StoreError);

pub(crate) type SqlResult<T> = Result<T, Failure>;

impl From<sqlx::Error> for Failure {
    fn from(error: sqlx::Error) -> Self {
        let Some(refusal) = error.as_database_error() else {
            let is_unreadable = matches!(error, sqlx::Error::ColumnDecode { .. } | sqlx::Error::Decode(_));
            return Self(if is_unreadable { StoreError::Internal } else { StoreError::Unavailable }(
                Cause::new(error),
            ));
        };
        let code = refusal.code().unwrap_or_default().into_owned();
        let violated = refusal.constraint().filter(|_| code == UNIQUE_VIOLATION);
        Self(match violated {
            Some(name) if PATH_CONSTRAINTS.contains(&name) => StoreError::PathTaken,
            Some(name) if ID_CONSTRAINTS.contains(&name) => StoreError::IdTaken,
            _ if CONTENTION.contains(&&*code) => StoreError::Busy,
            _ if code == RECONFIGURED => StoreError::Reconfigured,
            _ if OWN_FAULT.iter().any(|class| code.starts_with(class)) => {
                StoreError::Internal(Cause::new(error))
            }
            _ if BAD_INPUT.iter().any(|class| code.starts_with(class)) => {
                StoreError::Rejected(format!("the database refused the input: {}", refusal.message()))
            }
            _ => StoreError::Unavailable(Cause::new(error)),
        })
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Self(StoreError::Internal(Cause::new(error)))
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self(error)
    }
}

impl From<Failure> for StoreError {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
