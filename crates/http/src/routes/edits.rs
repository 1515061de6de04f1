//! Writing documents.

use axum::Json;
use axum::http::StatusCode;
use axum::http::header::ETAG;
use axum::response::{IntoResponse, Response};
use docpath_core::rows::Status;
use docpath_lifecycle::{Create, Edit, Operation, PathChange, Saved, Update};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::IfMatch;
use crate::answer::to_json;
use crate::etag;
use crate::problem::Result;
use crate::request::access::Writer;
use crate::request::body::{List, Object};
use crate::request::query::Query;
use crate::request::route::{AtDocument, InCollection};

impl Writer {
    async fn edit(self, collection: String, operation: Operation) -> Result<Saved> {
        let edit = Edit { collection, actor: self.actor, precondition: self.precondition, operation };
        Ok(self.service.edit(edit).await?)
    }

    async fn save(self, collection: String, operation: Operation) -> Result<Response> {
        let saved = self.edit(collection, operation).await?;
        let status = if saved.created { StatusCode::CREATED } else { StatusCode::OK };
        // Without the warnings, it is the tag that a read of the same document gives.
        let tag = etag::of(&to_json(&saved.document), Some(saved.document.revision()));
        Ok((status, [(ETAG, tag)], Json(saved)).into_response())
    }
}

/// Create a document
///
/// With an `id`, the request can safely be sent again.
#[utoipa::path(post, path = "/v1/collections/{collection}/documents", operation_id = "createDocument", tag = "Documents",
    params(InCollection, IfMatch), request_body = Create,
    responses(
        (status = 201, description = "The new document.", body = Saved, headers(("ETag" = String))),
        (status = 200, description = "The document with this `id` matches the request.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT` or `ERR_ID_CONFLICT`"),
    ))]
pub async fn create(writer: Writer, at: InCollection, Object(body): Object<Create>) -> Result<Response> {
    writer.save(at.collection, Operation::Create(body)).await
}

/// Save a new version
///
/// `data` replaces the values of one locale.
#[utoipa::path(put, path = "/v1/collections/{collection}/documents/{id}", operation_id = "updateDocument", tag = "Documents",
    params(AtDocument, IfMatch), request_body = Update,
    responses(
        (status = 200, description = "The new version.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn update(writer: Writer, at: AtDocument, Object(body): Object<Update>) -> Result<Response> {
    writer.save(at.collection, Operation::Update(at.id, body)).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PatchQuery {
    /// The locale whose values to patch; the default locale if absent.
    locale: Option<String>,
}

/// One operation of RFC 6902.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it describes what the service reads")]
struct PatchOperation {
    /// `add`, `remove`, `replace`, `move`, `copy` or `test`.
    #[schema(pattern = "^(add|remove|replace|move|copy|test)$")]
    op: String,
    /// A JSON Pointer into `data`, such as `/title`.
    path: String,
    /// The source of `move` and `copy`.
    #[schema(nullable = false)]
    from: Option<String>,
    /// The value of `add`, `replace` and `test`.
    value: Option<serde_json::Value>,
}

/// Patch a document's data
///
/// Applies RFC 6902 operations, as a new draft version.
#[utoipa::path(patch, path = "/v1/collections/{collection}/documents/{id}", operation_id = "patchDocument", tag = "Documents",
    params(AtDocument, PatchQuery, IfMatch),
    request_body(content((Vec<PatchOperation> = "application/json-patch+json"), (Vec<PatchOperation> = "application/json"))),
    responses(
        (status = 200, description = "The new version.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn patch(
    writer: Writer,
    at: AtDocument,
    Query(query): Query<PatchQuery>,
    List(operations): List,
) -> Result<Response> {
    writer.save(at.collection, Operation::Patch { id: at.id, locale: query.locale, operations }).await
}

/// Change a document's path
///
/// Takes effect at once, with no new version.
#[utoipa::path(put, path = "/v1/collections/{collection}/documents/{id}/path", operation_id = "setPath", tag = "Documents",
    params(AtDocument, IfMatch), request_body = PathChange,
    responses(
        (status = 200, description = "The document.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn set_path(writer: Writer, at: AtDocument, Object(body): Object<PathChange>) -> Result<Response> {
    writer.save(at.collection, Operation::ChangePath(at.id, body)).await
}

/// The status that a document should have.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StatusChange {
    status: Status,
}

/// Publish or withdraw a document
#[utoipa::path(put, path = "/v1/collections/{collection}/documents/{id}/status", operation_id = "setStatus", tag = "Documents",
    params(AtDocument, IfMatch), request_body = StatusChange,
    responses(
        (status = 200, description = "The document.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn set_status(
    writer: Writer,
    at: AtDocument,
    Object(body): Object<StatusChange>,
) -> Result<Response> {
    writer.save(at.collection, Operation::SetStatus(at.id, body.status)).await
}

/// The version to bring back.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Restore {
    /// Its number.
    version: i32,
}

/// Restore a version
///
/// Saves its data as a new draft version, and leaves the path alone.
#[utoipa::path(post, path = "/v1/collections/{collection}/documents/{id}/restore", operation_id = "restoreVersion", tag = "Documents",
    params(AtDocument, IfMatch), request_body = Restore,
    responses(
        (status = 200, description = "The new version.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn restore(writer: Writer, at: AtDocument, Object(body): Object<Restore>) -> Result<Response> {
    writer.save(at.collection, Operation::Restore(at.id, body.version)).await
}

/// Duplicate a document
#[utoipa::path(post, path = "/v1/collections/{collection}/documents/{id}/duplicate", operation_id = "duplicateDocument", tag = "Documents",
    params(AtDocument, IfMatch),
    responses(
        (status = 201, description = "A draft copy at a free path.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn duplicate(writer: Writer, at: AtDocument) -> Result<Response> {
    writer.save(at.collection, Operation::Duplicate(at.id)).await
}

/// Delete a document
#[utoipa::path(delete, path = "/v1/collections/{collection}/documents/{id}", operation_id = "deleteDocument", tag = "Documents",
    params(AtDocument, IfMatch),
    responses(
        (status = 204, description = "It is deleted, and its path is free."),
        (status = 409, description = "`ERR_HAS_CHILDREN`"),
    ))]
pub async fn delete(writer: Writer, at: AtDocument) -> Result<StatusCode> {
    writer.edit(at.collection, Operation::Delete(at.id)).await.map(|_| StatusCode::NO_CONTENT)
}

/// Where to bring a document back.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Undelete {
    /// A path instead of the one that it had.
    path: Option<String>,
}

/// Undelete a document
#[utoipa::path(post, path = "/v1/collections/{collection}/documents/{id}/undelete", operation_id = "undeleteDocument", tag = "Documents",
    params(AtDocument, IfMatch), request_body = Option<Undelete>,
    responses(
        (status = 200, description = "The document.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn undelete(writer: Writer, at: AtDocument, Object(body): Object<Undelete>) -> Result<Response> {
    writer.save(at.collection, Operation::Undelete(at.id, body.path)).await
}
