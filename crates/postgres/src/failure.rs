//! What each error of Postgres means to the service.

use docpath_lifecycle::store::StoreError;

const PATH_CONSTRAINT: &str = "idx_document_paths_collection_locale_path";
const ID_CONSTRAINTS: [&str; 2] = ["docpath_documents_pkey", "byline_document_paths_pkey"];

const UNIQUE_VIOLATION: &str = "23505";
/// A lock timeout, a deadlock and a serialization failure.
const CONTENTION: [&str; 3] = ["55P03", "40P01", "40001"];
/// The classes "data exception" and "program limit exceeded".
const BAD_INPUT: [&str; 2] = ["22", "54"];

/// A [`StoreError`] that `?` can make from the errors of the libraries.
#[derive(Debug)]
pub(crate) struct Failure(pub StoreError);

pub(crate) type Outcome<T> = Result<T, Failure>;

impl From<sqlx::Error> for Failure {
    fn from(error: sqlx::Error) -> Self {
        let Some(refusal) = error.as_database_error() else {
            return Self(StoreError::Unavailable(error.to_string()));
        };
        let code = refusal.code().unwrap_or_default();
        let violated = refusal.constraint().filter(|_| code == UNIQUE_VIOLATION);
        Self(match violated {
            Some(PATH_CONSTRAINT) => StoreError::PathTaken,
            Some(name) if ID_CONSTRAINTS.contains(&name) => StoreError::IdTaken,
            _ if CONTENTION.contains(&&*code) => StoreError::Busy,
            _ if BAD_INPUT.iter().any(|class| code.starts_with(class)) => {
                StoreError::Rejected(format!("the database refused the input: {}", refusal.message()))
            }
            _ => StoreError::Unavailable(format!("{} ({code})", refusal.message())),
        })
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Self(StoreError::Unavailable(format!("a stored value cannot be read: {error}")))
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
