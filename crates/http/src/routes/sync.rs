//! Keeping documents in step with a CMS.

use axum::Json;
use docpath_lifecycle::service::sync::{self, SyncRequest};

use super::writer::Writer;
use crate::problem::Result;
use crate::request::body::Object;
use crate::request::query::{Query, WriteQuery};
use crate::wire::page::all;
use crate::wire::sync::{SyncAnswer, SyncBody};

/// State how documents should be
///
/// Creates, updates, moves, undeletes and deletes as needed, in one transaction and in any order.
/// Sent twice, it changes nothing. A refusal names its document in `details`.
#[utoipa::path(post, path = "/v1/sync", operation_id = "sync", tag = "Documents",
    params(WriteQuery), request_body = SyncBody,
    responses(
        (status = 200, description = "What has become of each document.", body = SyncAnswer),
        (status = 409, description = "`ERR_PATH_CONFLICT`, `ERR_ID_CONFLICT` or `ERR_HAS_CHILDREN`"),
    ))]
pub async fn sync(
    writer: Writer,
    Query(query): Query<WriteQuery>,
    Object(body): Object<SyncBody>,
) -> Result<Json<SyncAnswer>> {
    let request =
        SyncRequest { documents: body.documents, caller: writer.caller, dry_run: query.dry_run.is_set() };
    Ok(Json(SyncAnswer { items: all(sync::sync(&writer.service, request).await?) }))
}
