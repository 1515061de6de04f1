//! Short-lived tokens.

use axum::Json;
use axum::http::StatusCode;
use chrono::{DateTime, Utc};
use docpath_lifecycle::service::tokens::{self, IssueRequest};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::writer::Writer;
use crate::problem::Result;
use crate::request::body::Object;
use crate::wire::enums::Right;
use crate::wire::page::all;

/// What a short-lived token may do.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct TokenRequest {
    /// Its rights, each of which the caller must have.
    #[schema(min_items = 1)]
    can: Vec<Right>,
    /// The only collections that they hold in; the caller's if absent.
    collections: Option<Vec<String>>,
    /// Seconds until it ends. It ends with the caller's token at the latest.
    #[schema(minimum = 1, maximum = 86400)]
    expires_in: u32,
    /// What the change log calls its holder; the name of the caller's token if absent.
    name: Option<String>,
}

/// A short-lived token.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct IssuedToken {
    /// Its secret, which is shown only this once.
    token: String,
    /// Its end.
    expires_at: DateTime<Utc>,
}

/// Make a token for a browser
///
/// It cannot make tokens itself, and ends when the caller's is revoked.
#[utoipa::path(post, path = "/v1/tokens", operation_id = "createToken", tag = "Site",
    request_body = TokenRequest,
    responses((status = 201, description = "The token.", body = IssuedToken)))]
pub async fn issue(
    writer: Writer,
    Object(body): Object<TokenRequest>,
) -> Result<(StatusCode, Json<IssuedToken>)> {
    let TokenRequest { can, collections, expires_in, name } = body;
    let request = IssueRequest { name, rights: all(can), collections, seconds: expires_in };
    let (token, expires_at) = tokens::issue(&writer.service, &writer.caller, request).await?;
    Ok((StatusCode::CREATED, Json(IssuedToken { token, expires_at })))
}
