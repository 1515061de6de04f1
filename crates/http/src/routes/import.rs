//! Importing a file of documents.

use std::io::BufReader;
use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::Uri;
use axum::response::{IntoResponse, Response};
use docpath_core::rows::Status;
use docpath_formats::{ReadOptions, read_documents};
use docpath_lifecycle::{Code, ConflictPolicy, Feed, ImportOptions, Report};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::access::Writer;
use crate::request::{body, query};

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
    #[serde(alias = "dry-run", alias = "dry_run")]
    #[param(value_type = Option<bool>)]
    dry_run: Option<Flag>,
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

/// As on the command line, naming a flag sets it.
#[derive(Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
enum Flag {
    #[serde(alias = "")]
    True,
    False,
}

/// CSV, TSV, JSON, NDJSON, an Excel workbook or a WordPress export, recognised by content.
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
    ),
    request_body(content = inline(Upload), content_type = "application/octet-stream"),
    responses(
        (status = 200, description = "The report.", body = Report),
        (status = 404, description = "`ERR_NOT_FOUND`: a row names something that does not exist."),
        (status = 409, description = "`ERR_PATH_CONFLICT` or `ERR_ID_CONFLICT`"),
    ))]
pub async fn import(State(app): State<Arc<App>>, writer: Writer, uri: Uri, upload: Body) -> Result<Response> {
    let (reading, options) = options(uri.query().unwrap_or_default(), writer.actor)?;
    let _permit = app.imports.try_acquire().map_err(|_| Problem::overloaded("imports"))?;
    let file = BufReader::new(body::spool(upload).await?);
    let feed = Feed::spawn(move |emit| read_documents(file, &writer.service.site().config, &reading, emit));
    let report = app.service.import(feed, options).await;
    Ok(match report.failure() {
        None => Json(report).into_response(),
        Some(code) => failure(code, &report).with_members(&report),
    })
}

fn options(query: &str, actor: String) -> Result<(ReadOptions, ImportOptions)> {
    let is_ignored_column = |key: &str| matches!(key, "ignoreColumn" | "ignore-column" | "ignore_column");
    let (query, ignored) = query::parse_except::<ImportQuery>(query, is_ignored_column)?;
    let date_order = query.date_order.map(|order| order.parse()).transpose();
    let reading = ReadOptions {
        collection: query.collection,
        date_order: date_order.map_err(|problem: String| Problem::invalid("dateOrder", problem))?,
        encoding: query.encoding,
        sheet: query.sheet,
        posts_collection: query.posts_collection,
        pages_collection: query.pages_collection,
        ignore_columns: ignored.into_iter().map(|pair| Ok(query::decode(pair)?.1)).collect::<Result<_>>()?,
    };
    let dry_run = query.dry_run == Some(Flag::True);
    Ok((reading, ImportOptions { actor, status: query.status, on_conflict: query.on_conflict, dry_run }))
}

fn failure(code: Code, report: &Report) -> Problem {
    let detail = match report.errors.first() {
        Some(note) if note.line > 0 => format!("the import failed at line {}: {}", note.line, note.message),
        Some(note) => format!("the import failed: {}", note.message),
        None => "the import failed".to_owned(),
    };
    if code == Code::Unavailable {
        Problem::unavailable(&detail, &detail)
    } else {
        Problem::new(code, detail)
    }
}
