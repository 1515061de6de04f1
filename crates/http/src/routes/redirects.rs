//! Redirect rules.

use std::io::{self, Seek};
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use docpath_core::id::RedirectId;
use docpath_formats::{RedirectFormat, RedirectWriter};
use docpath_lifecycle::service::export::{RedirectScope, export_redirects};
use docpath_lifecycle::service::redirects::{self, RuleRequest};
use docpath_lifecycle::store::{RuleOrder, RuleRank};
use futures_util::stream;
use serde::{Deserialize, Serialize};
use tokio::io::AsyncReadExt;
use utoipa::{IntoParams, ToSchema};

use super::writer::Writer;
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::body::Object;
use crate::request::query::{Flag, Query};
use crate::request::route::AtRedirect;
use crate::wire::page::Page;
use crate::wire::redirect::{NewRedirect, Redirect, SavedRedirect};

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct RedirectQuery {
    /// The site; the top-level one if absent.
    site: Option<String>,
    /// Only those that have this in `from`, `to`, `host` or `note`, in any case. A whole URL also finds
    /// the rule that takes it, and those that lead to it.
    q: Option<String>,
    /// The order, reversed by `-`; the oldest first if absent. `position` lists the patterns and
    /// regexes alone, in the order in which they are tried.
    #[param(inline)]
    sort: Option<Sort>,
    /// The `next` of the page before.
    after: Option<String>,
    /// The most items to return.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
enum Sort {
    #[serde(rename = "createdAt")]
    Oldest,
    #[serde(rename = "-createdAt")]
    Newest,
    #[serde(rename = "hits")]
    FewestHits,
    #[serde(rename = "-hits")]
    MostHits,
    #[serde(rename = "position")]
    Position,
}

impl From<Sort> for RuleOrder {
    fn from(sort: Sort) -> Self {
        let rank = match sort {
            Sort::Oldest | Sort::Newest => RuleRank::Age,
            Sort::FewestHits | Sort::MostHits => RuleRank::Hits,
            Sort::Position => RuleRank::Position,
        };
        Self { rank, descending: matches!(sort, Sort::Newest | Sort::MostHits) }
    }
}

/// A page of redirects.
#[derive(Serialize, ToSchema)]
pub struct Redirects {
    #[serde(flatten)]
    #[schema(inline)]
    page: Page<Redirect>,
    /// How many there are on all pages.
    total: i64,
}

/// List redirects
#[utoipa::path(get, path = "/v1/redirects", operation_id = "listRedirects", tag = "Redirects",
    params(RedirectQuery),
    responses((status = 200, description = "A page of redirects.", body = Redirects)))]
pub async fn list(
    State(app): State<Arc<App>>,
    Query(query): Query<RedirectQuery>,
) -> Result<Json<Redirects>> {
    let order = query.sort.map(Into::into).unwrap_or_default();
    let (site, containing, after) = (query.site.as_deref(), query.q.as_deref(), query.after.as_deref());
    let request = RuleRequest { site, containing, order, after, limit: query.limit };
    let (page, total) = redirects::list(&app.service, request).await?;
    Ok(Json(Redirects { page: page.into(), total }))
}

/// Get a redirect
#[utoipa::path(get, path = "/v1/redirects/{id}", operation_id = "getRedirect", tag = "Redirects",
    params(AtRedirect),
    responses((status = 200, description = "The redirect.", body = Redirect)))]
pub async fn get(State(app): State<Arc<App>>, at: AtRedirect) -> Result<Json<Redirect>> {
    Ok(Json(redirects::get(&app.service, at.id).await?.into()))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
pub struct SaveQuery {
    /// Gives the answer that the write would, and stores nothing.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    dry_run: Flag,
    /// In a dry run, a URL to try with the redirect in place.
    #[serde(rename = "try")]
    sample: Option<String>,
}

async fn save(
    writer: Writer,
    id: Option<RedirectId>,
    query: SaveQuery,
    new: NewRedirect,
) -> Result<Json<SavedRedirect>> {
    let saved = match (query.dry_run.is_set(), query.sample.as_deref()) {
        (true, sample) => redirects::preview(&writer.service, id, &new.into(), sample).await?,
        (false, None) => redirects::save(&writer.service, &writer.caller.name, id, new.into()).await?,
        (false, Some(_)) => return Err(Problem::invalid("try", "needs dryRun=true")),
    };
    Ok(Json(saved.into()))
}

/// Add a redirect
///
/// It replaces the enabled, untimed one with the same site, host, match and `from`.
#[utoipa::path(post, path = "/v1/redirects", operation_id = "createRedirect", tag = "Redirects",
    params(SaveQuery), request_body = NewRedirect,
    responses((status = 201, description = "The redirect.", body = SavedRedirect)))]
pub async fn create(
    writer: Writer,
    Query(query): Query<SaveQuery>,
    Object(new): Object<NewRedirect>,
) -> Result<(StatusCode, Json<SavedRedirect>)> {
    Ok((StatusCode::CREATED, save(writer, None, query, new).await?))
}

/// Replace a redirect
///
/// It keeps its id and its hits, and its `position` unless one is given.
#[utoipa::path(put, path = "/v1/redirects/{id}", operation_id = "updateRedirect", tag = "Redirects",
    params(AtRedirect, SaveQuery), request_body = NewRedirect,
    responses((status = 200, description = "The redirect.", body = SavedRedirect)))]
pub async fn replace(
    writer: Writer,
    at: AtRedirect,
    Query(query): Query<SaveQuery>,
    Object(new): Object<NewRedirect>,
) -> Result<Json<SavedRedirect>> {
    save(writer, Some(at.id), query, new).await
}

/// Remove a redirect
#[utoipa::path(delete, path = "/v1/redirects/{id}", operation_id = "deleteRedirect", tag = "Redirects",
    params(AtRedirect),
    responses((status = 204, description = "It is removed.")))]
pub async fn delete(writer: Writer, at: AtRedirect) -> Result<StatusCode> {
    redirects::remove(&writer.service, &writer.caller.name, at.id).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ExportQuery {
    /// `csv` if absent.
    #[param(inline)]
    format: Option<Format>,
    /// Only this site's. If absent, CSV has every site's, and the others the top-level one's.
    site: Option<String>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Format {
    Csv,
    Nginx,
    Netlify,
}

/// Export redirects
///
/// Former paths are among them. Comments in the file name the rules that its format cannot express.
#[utoipa::path(get, path = "/v1/redirects/export", operation_id = "exportRedirects", tag = "Redirects",
    params(ExportQuery),
    responses((status = 200, description = "The file.", content((String = "text/csv"), (String = "text/plain")),
        headers(("Docpath-Unexpressed" = u64, description = "How many rules the format cannot express.")))))]
pub async fn export(State(app): State<Arc<App>>, Query(query): Query<ExportQuery>) -> Result<Response> {
    let (format, media_type) = match query.format.unwrap_or(Format::Csv) {
        Format::Csv => (RedirectFormat::Csv, "text/csv; charset=utf-8"),
        Format::Nginx => (RedirectFormat::Nginx, "text/plain; charset=utf-8"),
        Format::Netlify => (RedirectFormat::Netlify, "text/plain; charset=utf-8"),
    };
    let _permit = app.bulk_turn()?;
    // Through a file, so that a slow client holds no transaction open.
    let failed = |error: io::Error| Problem::unavailable("the server cannot store the export", error);
    let mut file = tempfile::tempfile().map_err(failed)?;
    let (mut writer, mut unexpressed) = (RedirectWriter::new(&file, format).map_err(failed)?, Ok(0));
    let mut emit = |row| {
        match writer.write(&row) {
            Ok(gap) => unexpressed.iter_mut().for_each(|count| *count += u64::from(gap.is_some())),
            Err(error) => unexpressed = Err(error),
        }
        unexpressed.is_ok()
    };
    let scope = RedirectScope { site: query.site.as_deref(), flatten: format != RedirectFormat::Csv };
    export_redirects(&app.service, scope, &mut emit).await?;
    let unexpressed = unexpressed.map_err(failed)?.to_string();
    writer.finish().and_then(|()| file.rewind()).map_err(failed)?;

    let chunks = stream::try_unfold(tokio::fs::File::from_std(file), async |mut file| {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        io::Result::Ok((file.read_buf(&mut chunk).await? > 0).then_some((chunk, file)))
    });
    Ok(([(CONTENT_TYPE, media_type)], [("docpath-unexpressed", unexpressed)], Body::from_stream(chunks))
        .into_response())
}
