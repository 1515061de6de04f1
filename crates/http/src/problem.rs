//! Errors as RFC 9457 problems.

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::error::{Code, Error, InDocument, StoreError};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::wire::enums;
use crate::wire::json::to_json;

pub const MEDIA_TYPE: &str = "application/problem+json";

/// A detail may quote the input, which may be huge.
const DETAIL_BYTES: usize = 2048;

pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// Why a request was refused or failed (RFC 9457).
#[derive(Debug, Serialize, ToSchema)]
pub struct Problem {
    /// Always `about:blank`: `code` tells problems apart.
    #[serde(rename = "type")]
    kind: &'static str,
    /// The name of the HTTP status.
    title: &'static str,
    /// The HTTP status.
    status: u16,
    /// A sentence for people.
    detail: String,
    code: enums::Code,
    details: Box<Details>,
    #[serde(skip)]
    cause: Option<Cause>,
}

/// Facts that depend on the code.
#[derive(Debug, Default, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Details {
    /// `ERR_VALIDATION`: the field or parameter at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    field: Option<String>,
    /// In a sync: the key of the document that was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    key: Option<String>,
    /// `ERR_PATH_CONFLICT`, and in a sync: the collection's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    collection: Option<String>,
    /// `ERR_PATH_CONFLICT`: the locale in which the path is taken. In a sync: the one that was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    locale: Option<String>,
    /// `ERR_PATH_CONFLICT`: the path.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    path: Option<String>,
    /// `ERR_PATH_CONFLICT`: the document that holds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    holder: Option<Uuid>,
    /// `ERR_PATH_CONFLICT`: the holder's collection, which may be another with the same prefix.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    holder_collection: Option<String>,
    /// `ERR_PATH_CONFLICT`: the holder's title, or null if it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    holder_title: Option<Option<String>>,
    /// `ERR_PATH_CONFLICT`: a free path, or null if no suffix fits.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    suggestion: Option<Option<String>>,
}

/// What the log is told of a failure, and the caller is not. It travels in the response's extensions.
#[derive(Debug, Clone)]
pub struct Cause(pub String);

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        let status = match code {
            Code::Validation => StatusCode::BAD_REQUEST,
            Code::Unauthenticated => StatusCode::UNAUTHORIZED,
            Code::Forbidden => StatusCode::FORBIDDEN,
            Code::NotFound => StatusCode::NOT_FOUND,
            Code::PathConflict | Code::IdConflict | Code::HasChildren => StatusCode::CONFLICT,
            Code::Stale => StatusCode::PRECONDITION_FAILED,
            Code::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
            Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        };
        let (detail, details) = (shortened(detail.into()), Box::default());
        Self {
            kind: "about:blank",
            title: "",
            status: 0,
            detail,
            code: enums::Code(code),
            details,
            cause: None,
        }
        .with_status(status)
    }

    /// A validation problem whose sentence is `field` followed by `problem`.
    pub fn invalid(field: &str, problem: impl std::fmt::Display) -> Self {
        Error::invalid(field, problem).into()
    }

    /// A failure on this side, whose cause goes to the log alone.
    pub fn unavailable(detail: &str, cause: impl ToString) -> Self {
        Self { cause: Some(Cause(cause.to_string())), ..Self::new(Code::Unavailable, detail) }
    }

    /// A fault of docpath's own, whose cause goes to the log alone.
    pub fn internal(cause: impl ToString) -> Self {
        let detail = "docpath failed to answer this request: its log has the cause, under the request's id";
        Self { cause: Some(Cause(cause.to_string())), ..Self::new(Code::Internal, detail) }
    }

    pub fn unknown_route() -> Self {
        Self::new(Code::NotFound, "there is no such route: /docs lists them")
    }

    /// A refusal because the server has too many of `what`.
    pub fn overloaded(what: &str) -> Self {
        Self::unavailable(
            &format!("the server has too many {what}: retry shortly"),
            format!("too many {what}"),
        )
    }

    pub fn with_status(self, status: StatusCode) -> Self {
        Self { status: status.as_u16(), title: status.canonical_reason().unwrap_or_default(), ..self }
    }

    pub fn code(&self) -> Code {
        self.code.0
    }

    /// The response, with the keys of `members` beside the problem's own.
    pub fn with_members(self, members: impl Serialize) -> Response {
        #[derive(Serialize)]
        struct Extended<'a, T> {
            #[serde(flatten)]
            problem: &'a Problem,
            #[serde(flatten)]
            members: T,
        }

        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::SERVICE_UNAVAILABLE);
        let body = to_json(&Extended { problem: &self, members });
        let mut response =
            (status, [(CONTENT_TYPE, HeaderValue::from_static(MEDIA_TYPE))], body).into_response();
        match self.code() {
            Code::Unauthenticated => {
                response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))
            }
            Code::Unavailable => response.headers_mut().insert(RETRY_AFTER, HeaderValue::from_static("1")),
            _ => None,
        };
        if let Some(cause) = self.cause {
            response.extensions_mut().insert(cause);
        }
        response
    }
}

fn shortened(mut text: String) -> String {
    if text.len() > DETAIL_BYTES {
        // A message states its rule after the input that it quotes, so both ends are kept.
        let end = text.ceil_char_boundary(text.len() - DETAIL_BYTES / 2);
        text.replace_range(text.floor_char_boundary(DETAIL_BYTES / 2)..end, "…");
    }
    text
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let mut problem = Self::new(error.code(), error.to_string());
        match error {
            Error::Store(StoreError::Unavailable(_)) => {
                return Self::unavailable("the database is unavailable", error);
            }
            Error::InDocument(place) => {
                let InDocument { collection, key, locale, error, .. } = *place;
                problem.details = Self::from(error).details;
                problem.details.locale = problem.details.locale.take().or(locale.map(shortened));
                (problem.details.collection, problem.details.key) =
                    (Some(shortened(collection)), Some(key.to_string()));
            }
            Error::Validation { field, .. } => problem.details.field = Some(shortened(field)),
            Error::PathConflict(conflict) => {
                *problem.details = Details {
                    field: None,
                    key: None,
                    collection: Some(conflict.collection),
                    locale: Some(conflict.locale.to_string()),
                    path: Some(conflict.path.into()),
                    holder: Some(conflict.holder.id.0),
                    holder_collection: Some(conflict.holder.collection),
                    holder_title: Some(conflict.holder.title),
                    suggestion: Some(conflict.suggestion.map(Into::into)),
                }
            }
            _ if problem.code() == Code::Internal => return Self::internal(error),
            _ if problem.code() == Code::Unavailable => problem.cause = Some(Cause(error.to_string())),
            _ => {}
        }
        problem
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        self.with_members(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_the_database_said_is_logged_and_not_sent() {
        let problem = Problem::from(Error::Store(StoreError::Unavailable(
            docpath_lifecycle::error::Cause::new("db.internal refused"),
        )));
        assert!(!serde_json::to_string(&problem).unwrap().contains("db.internal"));
        let response = problem.into_response();
        assert_eq!(response.headers()[RETRY_AFTER], "1");
        assert!(response.extensions().get::<Cause>().unwrap().0.contains("db.internal"));
    }

    #[test]
    fn a_huge_input_is_not_quoted_whole() {
        let problem = Problem::invalid("path", format_args!("{} is too long", "ก".repeat(100_000)));
        assert!(problem.detail.len() < DETAIL_BYTES + 4);
        assert!(problem.detail.starts_with("path ก") && problem.detail.ends_with("ก is too long"));
    }
}
