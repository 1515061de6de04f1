//! Reading documents by id, and in lists.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, Uri};
use axum::response::Response;
use docpath_core::id::DocumentId;
use docpath_lifecycle::service::listing::{self, ListRequest};
use docpath_lifecycle::service::{changes, documents};
use serde::Deserialize;
use utoipa::openapi::Required;
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::{IntoParams, PartialSchema};

use super::conditions::IfNoneMatch;
use crate::answer::{Outcome, Rendered, Reuse};
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::request::query::{self, PageQuery, Query};
use crate::request::route::{AtDocument, InCollection};
use crate::wire::change::Change;
use crate::wire::document::{Document, VersionSummary};
use crate::wire::enums::Visibility;
use crate::wire::page::Page;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct GetQuery {
    /// The locale to read; the default locale if absent.
    locale: Option<String>,
    /// `any` also sees drafts, and needs a token.
    #[param(inline)]
    status: Option<Visibility>,
    /// With `false`, `data` holds that locale's own values alone.
    fallback: Option<bool>,
}

/// Get a document
#[utoipa::path(get, path = "/v1/collections/{collection}/documents/{id}", operation_id = "getDocument", tag = "Documents",
    params(AtDocument, GetQuery, IfNoneMatch),
    responses((status = 200, description = "The document.", body = Document, headers(("ETag" = String)))))]
pub async fn get(
    State(app): State<Arc<App>>,
    access: Access,
    at: AtDocument,
    Query(query): Query<GetQuery>,
    headers: HeaderMap,
) -> Result<Response> {
    let view = access.view(query.locale.as_deref(), query.status)?;
    let falls_back = query.fallback != Some(false);
    let document =
        Document::from(documents::get(&app.service, &at.collection, at.id, view, falls_back).await?);
    let answer = Rendered::new(&document, Some(document.revision), Outcome::Found).seal();
    Ok(answer.respond(&headers, reuse(&app, access)))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    /// The locale to read; the default locale if absent.
    locale: Option<String>,
    /// `any` also sees drafts, and needs a token.
    #[param(inline)]
    status: Option<Visibility>,
    /// Only the children of the document with this id, or with `null` only the roots.
    parent: Option<String>,
    /// Lists the deleted documents instead, by id. It needs an editor token.
    deleted: Option<bool>,
    /// The `next` of the page before.
    after: Option<String>,
    /// The most items to return; 50 if absent.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

/// Describes the filters, which the service reads.
struct Filters;

impl IntoParams for Filters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let comparisons = [
            ("", "is"),
            ("_contains", "contains"),
            ("_starts_with", "starts with"),
            ("_ends_with", "ends with"),
        ];
        let filter = |name: String, description: String| {
            ParameterBuilder::new().name(name).parameter_in(ParameterIn::Query).description(Some(description))
        };
        let mut filters = Vec::new();
        for (not, verb) in [("", "Keeps"), ("_not", "Leaves out")] {
            for (comparison, holds) in comparisons {
                for (i, case) in [("", ""), ("_i", ", in any case")] {
                    let description = format!("{verb} a path that {holds} this{case}.");
                    filters.push(
                        filter(format!("path{not}{comparison}{i}"), description)
                            .schema(Some(String::schema())),
                    );
                }
            }
            let description = format!("{verb} a path that is one of these.");
            filters.push(filter(format!("path{not}_in"), description).schema(Some(Vec::<String>::schema())));
        }
        filters.into_iter().map(|filter| filter.required(Required::False).build()).collect()
    }
}

/// List documents
///
/// In path order. Filters combine with AND. After a relation field's name and a dot, as in
/// `category.path=news`, a filter applies to the path of the related document.
#[utoipa::path(get, path = "/v1/collections/{collection}/documents", operation_id = "listDocuments", tag = "Documents",
    params(InCollection, ListQuery, Filters, IfNoneMatch),
    responses(
        (status = 200, description = "A page of documents.", body = inline(Page<Document>), headers(("ETag" = String))),
        (status = 403, description = "`ERR_FORBIDDEN`: `deleted` needs an editor token."),
    ))]
pub async fn list(
    State(app): State<Arc<App>>,
    access: Access,
    at: InCollection,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response> {
    let is_filter = |key: &str| key.starts_with("path") || key.contains('.');
    let (query, filters) = query::parse_except::<ListQuery>(uri.query().unwrap_or_default(), is_filter)?;
    let deleted = query.deleted == Some(true);
    if deleted {
        access.require(Access::Editor)?;
    }
    let request = ListRequest {
        view: access.view(query.locale.as_deref(), query.status)?,
        parent: query.parent.as_deref().map(parent).transpose()?,
        filters: &filters.into_iter().map(query::decode).collect::<Result<Vec<_>>>()?,
        deleted,
        after: query.after.as_deref(),
        limit: query.limit,
    };
    let page: Page<Document> = listing::list(&app.service, &at.collection, &request).await?.into();
    Ok(Rendered::new(&page, None, Outcome::Found).seal().respond(&headers, reuse(&app, access)))
}

fn parent(text: &str) -> Result<Option<DocumentId>> {
    let id = (text != "null").then(|| text.parse());
    id.transpose().map_err(|_| Problem::invalid("parent", "must be a document's id, or null for the roots"))
}

fn reuse(app: &App, access: Access) -> Reuse<'_> {
    if access == Access::Anonymous { Reuse::Anyone(&app.caching) } else { Reuse::Nobody }
}

/// List a document's versions
#[utoipa::path(get, path = "/v1/collections/{collection}/documents/{id}/versions", operation_id = "listVersions", tag = "Documents",
    params(AtDocument, PageQuery),
    responses((status = 200, description = "A page of versions, oldest first.", body = inline(Page<VersionSummary>))))]
pub async fn versions(
    State(app): State<Arc<App>>,
    at: AtDocument,
    Query(page): Query<PageQuery>,
) -> Result<Json<Page<VersionSummary>>> {
    Ok(Json(
        documents::versions(&app.service, &at.collection, at.id, page.after.as_deref(), page.limit)
            .await?
            .into(),
    ))
}

/// List a document's changes
#[utoipa::path(get, path = "/v1/collections/{collection}/documents/{id}/history", operation_id = "listHistory", tag = "Documents",
    params(AtDocument, PageQuery),
    responses((status = 200, description = "A page of changes, oldest first.", body = inline(Page<Change>))))]
pub async fn history(
    State(app): State<Arc<App>>,
    at: AtDocument,
    Query(page): Query<PageQuery>,
) -> Result<Json<Page<Change>>> {
    Ok(Json(
        changes::history(&app.service, &at.collection, at.id, page.after.as_deref(), page.limit)
            .await?
            .into(),
    ))
}
