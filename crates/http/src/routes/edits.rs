//! Writing documents.

use axum::Json;
use axum::http::StatusCode;
use axum::http::header::ETAG;
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::model::edit::{self, Edit, Operation};
use docpath_lifecycle::service::edits;
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::conditions::IfMatch;
use super::writer::Writer;
use crate::etag;
use crate::problem::Result;
use crate::request::body::{List, Object};
use crate::request::query::{Flag, Query, WriteQuery};
use crate::request::route::{AtDocument, InCollection, InLocale};
use crate::wire::edit::{Create, Effects, PathChange, Saved, Update};
use crate::wire::enums::Status;
use crate::wire::json::to_json;

async fn write(
    writer: Writer,
    collection: String,
    dry_run: Flag,
    operation: Operation,
) -> Result<edit::Saved> {
    let Writer { service, caller, precondition } = writer;
    Ok(edits::edit(&service, Edit { collection, caller, precondition, dry_run: dry_run.is_set(), operation })
        .await?)
}

async fn save(writer: Writer, collection: String, dry_run: Flag, operation: Operation) -> Result<Response> {
    let saved = write(writer, collection, dry_run, operation).await?;
    let status = if saved.created { StatusCode::CREATED } else { StatusCode::OK };
    let saved = Saved::from(saved);
    // It is the tag that a read of the same document gives. A dry run's would match another's write.
    let tag = || [(ETAG, etag::of(&to_json(&saved.document), Some(saved.document.revision)))];
    Ok((status, (!dry_run.is_set()).then(tag), Json(saved)).into_response())
}

/// Create a document
///
/// With an `id`, the request can safely be sent again.
#[utoipa::path(post, path = "/v1/collections/{collection}/documents", operation_id = "createDocument", tag = "Documents",
    params(InCollection, WriteQuery, IfMatch), request_body = Create,
    responses(
        (status = 201, description = "The new document.", body = Saved, headers(("ETag" = String))),
        (status = 200, description = "The document with this `id` matches the request.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT` or `ERR_ID_CONFLICT`"),
    ))]
pub async fn create(
    writer: Writer,
    at: InCollection,
    Query(query): Query<WriteQuery>,
    Object(body): Object<Create>,
) -> Result<Response> {
    save(writer, at.collection, query.dry_run, Operation::Create(body.into())).await
}

/// Save a new version
///
/// `data` replaces the values of one locale.
#[utoipa::path(put, path = "/v1/collections/{collection}/documents/{id}", operation_id = "updateDocument", tag = "Documents",
    params(AtDocument, WriteQuery, IfMatch), request_body = Update,
    responses(
        (status = 200, description = "The new version.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn update(
    writer: Writer,
    at: AtDocument,
    Query(query): Query<WriteQuery>,
    Object(body): Object<Update>,
) -> Result<Response> {
    save(writer, at.collection, query.dry_run, Operation::Update(at.id, body.into())).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
pub struct PatchQuery {
    /// The locale whose values to patch; the default locale if absent.
    locale: Option<String>,
    /// Gives the answer that the write would, and stores nothing.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    dry_run: Flag,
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
    save(
        writer,
        at.collection,
        query.dry_run,
        Operation::Patch { id: at.id, locale: query.locale, operations },
    )
    .await
}

/// Change a document's path
///
/// Takes effect at once, with no new version.
#[utoipa::path(put, path = "/v1/collections/{collection}/documents/{id}/path", operation_id = "setPath", tag = "Documents",
    params(AtDocument, WriteQuery, IfMatch), request_body = PathChange,
    responses(
        (status = 200, description = "The document.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn set_path(
    writer: Writer,
    at: AtDocument,
    Query(query): Query<WriteQuery>,
    Object(body): Object<PathChange>,
) -> Result<Response> {
    save(writer, at.collection, query.dry_run, Operation::ChangePath(at.id, body.into())).await
}

/// The status that a document should have.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StatusChange {
    status: Status,
    /// With a locale, `draft` withholds that one and `published` releases it. Neither publishes a version.
    locale: Option<String>,
}

/// Publish or withdraw a document, or one of its locales
#[utoipa::path(put, path = "/v1/collections/{collection}/documents/{id}/status", operation_id = "setStatus", tag = "Documents",
    params(AtDocument, WriteQuery, IfMatch), request_body = StatusChange,
    responses(
        (status = 200, description = "The document.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn set_status(
    writer: Writer,
    at: AtDocument,
    Query(query): Query<WriteQuery>,
    Object(body): Object<StatusChange>,
) -> Result<Response> {
    let operation = match body.locale {
        Some(locale) => Operation::SetLocaleStatus(at.id, locale, body.status.into()),
        None => Operation::SetStatus(at.id, body.status.into()),
    };
    save(writer, at.collection, query.dry_run, operation).await
}

/// Remove a translation
///
/// Its values and its own path go at once, and its URL redirects. It publishes nothing else.
#[utoipa::path(delete, path = "/v1/collections/{collection}/documents/{id}/translations/{locale}",
    operation_id = "deleteTranslation", tag = "Documents",
    params(AtDocument, InLocale, WriteQuery, IfMatch),
    responses(
        (status = 200, description = "The document.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn remove_translation(
    writer: Writer,
    at: AtDocument,
    InLocale { locale }: InLocale,
    Query(query): Query<WriteQuery>,
) -> Result<Response> {
    save(writer, at.collection, query.dry_run, Operation::RemoveTranslation(at.id, locale)).await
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
    params(AtDocument, WriteQuery, IfMatch), request_body = Restore,
    responses(
        (status = 200, description = "The new version.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn restore(
    writer: Writer,
    at: AtDocument,
    Query(query): Query<WriteQuery>,
    Object(body): Object<Restore>,
) -> Result<Response> {
    save(writer, at.collection, query.dry_run, Operation::Restore(at.id, body.version)).await
}

/// Duplicate a document
#[utoipa::path(post, path = "/v1/collections/{collection}/documents/{id}/duplicate", operation_id = "duplicateDocument", tag = "Documents",
    params(AtDocument, WriteQuery, IfMatch),
    responses(
        (status = 201, description = "A draft copy at a free path.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn duplicate(writer: Writer, at: AtDocument, Query(query): Query<WriteQuery>) -> Result<Response> {
    save(writer, at.collection, query.dry_run, Operation::Duplicate(at.id)).await
}

/// Delete a document
#[utoipa::path(delete, path = "/v1/collections/{collection}/documents/{id}", operation_id = "deleteDocument", tag = "Documents",
    params(AtDocument, WriteQuery, IfMatch),
    responses(
        (status = 200, description = "In a dry run: what deleting it would do.", body = Effects),
        (status = 204, description = "It is deleted, and its path is free."),
        (status = 409, description = "`ERR_HAS_CHILDREN`"),
    ))]
pub async fn delete(writer: Writer, at: AtDocument, Query(query): Query<WriteQuery>) -> Result<Response> {
    let saved = write(writer, at.collection, query.dry_run, Operation::Delete(at.id)).await?;
    Ok(match query.dry_run {
        Flag::True => Json(Saved::from(saved).effects).into_response(),
        Flag::False => StatusCode::NO_CONTENT.into_response(),
    })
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
    params(AtDocument, WriteQuery, IfMatch), request_body = Option<Undelete>,
    responses(
        (status = 200, description = "The document.", body = Saved, headers(("ETag" = String))),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn undelete(
    writer: Writer,
    at: AtDocument,
    Query(query): Query<WriteQuery>,
    Object(body): Object<Undelete>,
) -> Result<Response> {
    save(writer, at.collection, query.dry_run, Operation::Undelete(at.id, body.path)).await
}
