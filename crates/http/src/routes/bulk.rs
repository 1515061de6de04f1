//! Changes to many documents or redirects in one transaction: imports, re-paths and undos.

use std::io::BufReader;
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::Uri;
use axum::response::{IntoResponse, Response};
use docpath_formats::{DateOrder, ReadOptions, read_documents, read_redirects};
use docpath_lifecycle::error::Code;
use docpath_lifecycle::model::import::ImportOptions;
use docpath_lifecycle::service::batches::RowBatches;
use docpath_lifecycle::service::relocation::{self, RepathOptions};
use docpath_lifecycle::service::{import, report};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::option_names;
use super::writer::Writer;
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::body::{self, Object};
use crate::request::query::{self, Flag, Query, RawPair, WriteQuery};
use crate::request::route::{AtOperation, InCollection};
use crate::wire::enums::{ConflictPolicy, Status};
use crate::wire::{MoveReport, Report};

/// The options of `docpath import`, also in the command's own spelling.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
struct ImportQuery {
    /// The collection of rows that name none.
    collection: Option<String>,
    /// The status of rows that have none.
    #[param(inline)]
    status: Option<Status>,
    /// What to do when a path is taken; as the collection does if absent.
    #[serde(alias = "on-conflict", alias = "on_conflict")]
    #[param(inline)]
    on_conflict: Option<ConflictPolicy>,
    /// Reports without writing.
    #[serde(default, alias = "dry-run", alias = "dry_run")]
    #[param(value_type = Option<bool>)]
    dry_run: Flag,
    /// Leaves out the rows with an error, and reports them as warnings.
    #[serde(default, alias = "skip-bad-rows", alias = "skip_bad_rows")]
    #[param(value_type = Option<bool>)]
    skip_bad_rows: Flag,
    /// Deletes the documents with a key, in the file's collections, that the file lacks.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    prune: Flag,
    /// How to read `03/04/2030`: `dmy` or `mdy`.
    #[serde(alias = "date-order", alias = "date_order")]
    #[param(pattern = "^(dmy|mdy)$")]
    date_order: Option<String>,
    /// The encoding of a file without a byte order mark.
    encoding: Option<String>,
    /// The sheet of a workbook.
    sheet: Option<String>,
    /// Where WordPress posts go; `posts` if absent.
    #[serde(alias = "posts-collection", alias = "posts_collection")]
    posts_collection: Option<String>,
    /// Where WordPress pages go; `pages` if absent.
    #[serde(alias = "pages-collection", alias = "pages_collection")]
    pages_collection: Option<String>,
}

fn date_order(text: Option<String>) -> Result<Option<DateOrder>> {
    text.map(|order| order.parse())
        .transpose()
        .map_err(|problem: String| Problem::invalid("dateOrder", problem))
}

/// A file, whose format is recognised by its content.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "only its description is used")]
struct Upload(Vec<u8>);

/// Import documents
///
/// All or nothing. The problem of a failed import also has the keys of the report.
#[utoipa::path(post, path = "/v1/import", operation_id = "importDocuments", tag = "Site",
    params(
        ImportQuery,
        ("ignoreColumn" = Option<Vec<String>>, Query, description = "A column to leave out, by name or number."),
        ("type" = Option<Vec<String>>, Query, description = "A WordPress post type with its collection, as `product=products`."),
    ),
    request_body(content = inline(Upload), content_type = "application/octet-stream"),
    responses(
        (status = 200, description = "The report.", body = Report),
        (status = 404, description = "`ERR_NOT_FOUND`: a row names something that does not exist."),
        (status = 409, description = "`ERR_PATH_CONFLICT` or `ERR_ID_CONFLICT`"),
    ))]
pub async fn import(State(app): State<Arc<App>>, writer: Writer, uri: Uri, upload: Body) -> Result<Response> {
    let is_repeatable = |key: &str| key == "type" || is_ignored_column(key);
    let (query, repeated) =
        query::parse_except::<ImportQuery>(uri.query().unwrap_or_default(), is_repeatable)?;
    let types = values(&repeated, |key| key == "type")?.into_iter().map(|text| text.parse());
    let reading = ReadOptions {
        collection: query.collection,
        date_order: date_order(query.date_order)?,
        encoding: query.encoding,
        sheet: query.sheet,
        posts_collection: query.posts_collection,
        pages_collection: query.pages_collection,
        types: types.collect::<Result<_, String>>().map_err(|problem| Problem::invalid("type", problem))?,
        ignore_columns: values(&repeated, is_ignored_column)?,
    };
    let options = ImportOptions {
        status: query.status.map(Into::into),
        on_conflict: query.on_conflict.map(Into::into),
        prune: query.prune.is_set(),
        skip_bad_rows: query.skip_bad_rows.is_set(),
        dry_run: query.dry_run.is_set(),
        ..ImportOptions::default()
    };
    let _permit = app.bulk_turn()?;
    let (file, catalog) = (BufReader::new(body::spool(upload).await?), app.service.catalog());
    let rows = RowBatches::spawn(move |emit| read_documents(file, &catalog.config, &reading, emit));
    Ok(respond::<Report>(
        "import",
        &import::import_documents(&app.service, &writer.caller, rows, &options).await,
    ))
}

/// The options of `docpath import-redirects`, also in the command's own spelling.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
struct RedirectImportQuery {
    /// The site of rules that name none; the top-level one if absent.
    site: Option<String>,
    /// Takes the host off every rule.
    #[serde(default, alias = "drop-hosts", alias = "drop_hosts")]
    #[param(value_type = Option<bool>)]
    drop_hosts: Flag,
    /// Leaves out the rows with an error, and reports them as warnings.
    #[serde(default, alias = "skip-bad-rows", alias = "skip_bad_rows")]
    #[param(value_type = Option<bool>)]
    skip_bad_rows: Flag,
    /// Reports without writing.
    #[serde(default, alias = "dry-run", alias = "dry_run")]
    #[param(value_type = Option<bool>)]
    dry_run: Flag,
    /// How to read `03/04/2030`: `dmy` or `mdy`.
    #[serde(alias = "date-order", alias = "date_order")]
    #[param(pattern = "^(dmy|mdy)$")]
    date_order: Option<String>,
    /// The encoding of a file without a byte order mark.
    encoding: Option<String>,
    /// The sheet of a workbook.
    sheet: Option<String>,
}

/// Import redirects
///
/// All or nothing. The problem of a failed import also has the keys of the report.
#[utoipa::path(post, path = "/v1/redirects/import", operation_id = "importRedirects", tag = "Redirects",
    params(
        RedirectImportQuery,
        ("ignoreColumn" = Option<Vec<String>>, Query, description = "A column to leave out, by name or number."),
    ),
    request_body(content = inline(Upload), content_type = "application/octet-stream"),
    responses((status = 200, description = "The report.", body = Report)))]
pub async fn import_redirects(
    State(app): State<Arc<App>>,
    writer: Writer,
    uri: Uri,
    upload: Body,
) -> Result<Response> {
    let (query, repeated) =
        query::parse_except::<RedirectImportQuery>(uri.query().unwrap_or_default(), is_ignored_column)?;
    let ignore_columns = values(&repeated, is_ignored_column)?;
    let reading = ReadOptions {
        date_order: date_order(query.date_order)?,
        encoding: query.encoding,
        sheet: query.sheet,
        ignore_columns,
        ..ReadOptions::default()
    };
    let options = ImportOptions {
        site: query.site,
        drop_hosts: query.drop_hosts.is_set(),
        skip_bad_rows: query.skip_bad_rows.is_set(),
        dry_run: query.dry_run.is_set(),
        ..ImportOptions::default()
    };
    let _permit = app.bulk_turn()?;
    let file = BufReader::new(body::spool(upload).await?);
    let rows = RowBatches::spawn(move |emit| read_redirects(file, &reading, emit));
    Ok(respond::<Report>(
        "import",
        &import::import_redirects(&app.service, &writer.caller, rows, &options).await,
    ))
}

/// How to re-path. The query and the body take the same keys, and either sets one.
#[derive(Deserialize, IntoParams, ToSchema)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
pub struct Repath {
    /// Whether paths that were given explicitly move too.
    all: Option<bool>,
    /// Reports without writing.
    dry_run: Option<bool>,
}

/// Re-path a collection
///
/// Gives every document the path that the present pattern derives, with redirects. All or nothing.
#[utoipa::path(post, path = "/v1/collections/{collection}/repath", operation_id = "repath", tag = "Site",
    params(InCollection, Repath), request_body = Option<Repath>,
    responses(
        (status = 200, description = "The report.", body = MoveReport),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn repath(
    State(app): State<Arc<App>>,
    writer: Writer,
    at: InCollection,
    Query(query): Query<Repath>,
    Object(body): Object<Repath>,
) -> Result<Response> {
    app.service.catalog().collection(&at.collection)?;
    let options = RepathOptions {
        collection: &at.collection,
        all: query.all.max(body.all) == Some(true),
        dry_run: query.dry_run.max(body.dry_run) == Some(true),
        caller: &writer.caller,
    };
    let _permit = app.bulk_turn()?;
    Ok(respond::<MoveReport>("re-path", &relocation::repath(&app.service, options, &|_, _| ()).await))
}

/// Undo a re-path or an import of redirects
///
/// What was edited since is left alone, and listed in the warnings.
#[utoipa::path(post, path = "/v1/operations/{id}/undo", operation_id = "undo", tag = "Site",
    params(AtOperation, WriteQuery),
    responses(
        (status = 200, description = "The report.", body = MoveReport),
        (status = 409, description = "`ERR_PATH_CONFLICT`"),
    ))]
pub async fn undo(
    State(app): State<Arc<App>>,
    writer: Writer,
    at: AtOperation,
    Query(query): Query<WriteQuery>,
) -> Result<Response> {
    let _permit = app.bulk_turn()?;
    let report = relocation::undo(&app.service, at.id, &writer.caller, query.dry_run.is_set()).await;
    Ok(respond::<MoveReport>("undo", &report))
}

fn is_ignored_column(key: &str) -> bool {
    matches!(key, "ignoreColumn" | "ignore-column" | "ignore_column")
}

fn values(pairs: &[RawPair<'_>], is_wanted: impl Fn(&str) -> bool) -> Result<Vec<String>> {
    let decoded = pairs.iter().copied().map(query::decode).collect::<Result<Vec<_>>>()?;
    Ok(decoded.into_iter().filter_map(|(key, value)| is_wanted(&key).then_some(value)).collect())
}

/// The report as a `Wire`, inside a problem if `what` has failed.
fn respond<Wire: Serialize + for<'a> From<&'a report::Report>>(
    what: &str,
    report: &report::Report,
) -> Response {
    let report = &option_names::translated(report);
    let Some(code) = report.failure() else { return Json(Wire::from(report)).into_response() };
    let detail = match report.errors.first() {
        Some(note) if note.line > 0 => format!("the {what} failed at line {}: {}", note.line, note.message),
        Some(note) => format!("the {what} failed: {}", note.message),
        None => format!("the {what} failed"),
    };
    let problem = match code {
        Code::Unavailable => Problem::unavailable(&detail, &detail),
        Code::Internal => Problem::internal(detail),
        _ => Problem::new(code, detail),
    };
    problem.with_members(Wire::from(report))
}
