//! Reading documents by id, and in lists.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, Uri};
use axum::response::Response;
use docpath_core::key::DocumentRef;
use docpath_lifecycle::model::token::Right;
use docpath_lifecycle::service::documents::Values;
use docpath_lifecycle::service::listing::{self, ListRequest};
use docpath_lifecycle::service::{changes, documents, keys};
use docpath_lifecycle::store::{self, Order, SortKey};
use serde::{Deserialize, Serialize};
use utoipa::openapi::Required;
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::{IntoParams, PartialSchema, ToSchema};

use super::conditions::IfNoneMatch;
use crate::answer::{Outcome, Rendered, Reuse};
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::access::{Access, Needs};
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
    /// `any` also sees drafts, and needs a token that reads them.
    #[param(inline)]
    status: Option<Visibility>,
    /// With `false`, `data` holds that locale's own values alone.
    fallback: Option<bool>,
    /// The number of the version whose values to read. It needs a token that reads drafts.
    version: Option<i32>,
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
    let status = match (query.version, query.status) {
        (None, status) => status,
        (Some(_), Some(Visibility::Published)) => {
            return Err(Problem::invalid("version", "needs status=any"));
        }
        (Some(_), _) => Some(Visibility::Any),
    };
    let view = access.view(query.locale.as_deref(), status)?;
    let values = Values { own_only: query.fallback == Some(false), version: query.version };
    let document = Document::from(documents::get(&app.service, &at.collection, at.id, view, values).await?);
    let answer = Rendered::new(&document, Some(document.revision), Outcome::Found).seal();
    Ok(answer.respond(&headers, reuse(&app, access)))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    /// The locale to read; the default locale if absent.
    locale: Option<String>,
    /// `any` also sees drafts, and needs a token that reads them.
    #[param(inline)]
    status: Option<Visibility>,
    /// Only the children of the document with this id or `key:…`, or with `null` only the roots.
    parent: Option<String>,
    /// Lists the deleted documents instead, by id. It needs the right `drafts`.
    deleted: Option<bool>,
    /// Part of a title or a path, in any locale and any case, or a whole URL, current or former. It
    /// needs a token that reads drafts.
    q: Option<String>,
    /// Only those with no published version, with the latest published, or with a draft that is newer
    /// than the published one. It needs a token that reads drafts, and sees drafts unless `status` says otherwise.
    #[param(inline)]
    state: Option<DocumentState>,
    /// The order, reversed by `-`; by path if absent.
    #[param(inline)]
    sort: Option<Sort>,
    /// With `true`, the answer has `total`.
    count: Option<bool>,
    /// The `next` of the page before.
    after: Option<String>,
    /// The most items to return; 50 if absent.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum DocumentState {
    Draft,
    Published,
    Changed,
}

impl From<DocumentState> for store::State {
    fn from(state: DocumentState) -> Self {
        match state {
            DocumentState::Draft => Self::Draft,
            DocumentState::Published => Self::Published,
            DocumentState::Changed => Self::Changed,
        }
    }
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
enum Sort {
    Path,
    #[serde(rename = "-path")]
    ReversePath,
    Title,
    #[serde(rename = "-title")]
    ReverseTitle,
    UpdatedAt,
    #[serde(rename = "-updatedAt")]
    ReverseUpdatedAt,
}

impl From<Sort> for Order {
    fn from(sort: Sort) -> Self {
        let key = match sort {
            Sort::Path | Sort::ReversePath => SortKey::Path,
            Sort::Title | Sort::ReverseTitle => SortKey::Title,
            Sort::UpdatedAt | Sort::ReverseUpdatedAt => SortKey::UpdatedAt,
        };
        Self {
            key,
            descending: matches!(sort, Sort::ReversePath | Sort::ReverseTitle | Sort::ReverseUpdatedAt),
        }
    }
}

/// A page of documents.
#[derive(Serialize, ToSchema)]
struct Documents {
    #[serde(flatten)]
    #[schema(inline)]
    page: Page<Document>,
    /// How many there are on all pages, with `count=true`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    total: Option<i64>,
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
/// Filters combine with AND. After a relation field's name and a dot, as in `category.path=news`, a
/// filter applies to the path of the related document, or of any of them. A page of large documents
/// may end before its `limit`: only a null `next` is the end.
#[utoipa::path(get, path = "/v1/collections/{collection}/documents", operation_id = "listDocuments", tag = "Documents",
    params(InCollection, ListQuery, Filters, IfNoneMatch),
    responses(
        (status = 200, description = "A page of documents.", body = inline(Documents), headers(("ETag" = String))),
        (status = 403, description = "`ERR_FORBIDDEN`: `deleted` needs the right `drafts`."),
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
        access.require(Needs::AnyOf(&[Right::Drafts]))?;
    }
    if query.q.is_some() || query.state.is_some() {
        access.require(Needs::Reader)?;
    }
    if deleted && query.state.is_some() {
        return Err(Problem::invalid("state", "cannot be combined with deleted"));
    }
    let view = access.view(query.locale.as_deref(), query.status.or(query.state.map(|_| Visibility::Any)))?;
    let filters = filters.into_iter().map(query::decode).collect::<Result<Vec<_>>>()?;
    let parent = match query.parent.as_deref().map(parent).transpose()? {
        Some(Some(name)) => {
            Some(Some(keys::identify(&app.service, &at.collection, &name, view.visibility).await?))
        }
        none_or_roots => none_or_roots.map(|_| None),
    };
    let request = ListRequest {
        view,
        grant: access.caller().ok().map(|caller| &caller.grant),
        parent,
        filters: &filters,
        state: if deleted { Some(store::State::Deleted) } else { query.state.map(Into::into) },
        search: query.q.as_deref(),
        order: query.sort.map(Into::into),
        counts: query.count == Some(true),
        after: query.after.as_deref(),
        limit: query.limit,
    };
    let ((page, total), _charge) =
        app.answers.read(listing::list(&app.service, &at.collection, &request)).await?;
    let page = Documents { page: page.into(), total };
    Ok(Rendered::new(&page, None, Outcome::Found).seal().respond(&headers, reuse(&app, access)))
}

fn parent(text: &str) -> Result<Option<DocumentRef>> {
    let id = (text != "null").then(|| text.parse());
    id.transpose().map_err(|_| {
        Problem::invalid("parent", "must be a document's id, `key:` and its key, or null for the roots")
    })
}

fn reuse(app: &App, access: Access) -> Reuse<'_> {
    if access.is_anonymous() { Reuse::Anyone(&app.caching) } else { Reuse::Nobody }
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
    access: Access,
    at: AtDocument,
    Query(page): Query<PageQuery>,
) -> Result<Json<Page<Change>>> {
    Ok(Json(
        changes::history(
            &app.service,
            &access.caller()?.grant,
            &at.collection,
            at.id,
            page.after.as_deref(),
            page.limit,
        )
        .await?
        .into(),
    ))
}
