//! Every route, and who may call it.

mod console;
mod documents;
mod edits;
mod feeds;
mod import;
mod lookups;
mod operations;
mod redirects;
mod router;
mod site;
mod sitemap;

use std::sync::Arc;

use axum::http::{Method, StatusCode};
use docpath_lifecycle::Code;
use utoipa::IntoParams;
use utoipa_axum::router::UtoipaMethodRouter;
use utoipa_axum::routes;

pub use router::router;

use crate::app::App;
use crate::problem::Problem;
use crate::request::access::Access::{self, Anonymous, Editor, Preview};

/// A handler, with the description and the schemas of its annotation.
pub type Annotated = UtoipaMethodRouter<Arc<App>>;

/// The router or the OpenAPI document. Both are made from one list, so that they cannot disagree.
pub trait Table {
    /// Adds one handler, for callers with at least this `access`.
    fn add(self, access: Access, handler: Annotated) -> Self;
}

pub fn fill<T: Table>(table: T) -> T {
    table
        .add(Anonymous, routes!(lookups::resolve))
        .add(Anonymous, routes!(lookups::resolve_many))
        .add(Anonymous, routes!(lookups::find_by_path))
        .add(Anonymous, routes!(documents::list))
        .add(Anonymous, routes!(documents::get))
        .add(Anonymous, routes!(site::suggest_slug))
        .add(Anonymous, routes!(sitemap::sitemap))
        .add(Anonymous, routes!(operations::health))
        .add(Anonymous, routes!(operations::readiness))
        .add(Anonymous, routes!(operations::openapi))
        .add(Anonymous, routes!(console::docs))
        .add(Anonymous, routes!(console::admin))
        .add(Preview, routes!(documents::versions))
        .add(Preview, routes!(operations::metrics))
        .add(Editor, routes!(edits::create))
        .add(Editor, routes!(edits::update))
        .add(Editor, routes!(edits::patch))
        .add(Editor, routes!(edits::set_path))
        .add(Editor, routes!(edits::set_status))
        .add(Editor, routes!(edits::restore))
        .add(Editor, routes!(edits::duplicate))
        .add(Editor, routes!(edits::delete))
        .add(Editor, routes!(edits::undelete))
        .add(Editor, routes!(documents::history))
        .add(Editor, routes!(site::collections))
        .add(Editor, routes!(site::preview_path))
        .add(Editor, routes!(redirects::list))
        .add(Editor, routes!(redirects::create))
        .add(Editor, routes!(redirects::delete))
        .add(Editor, routes!(feeds::changes))
        .add(Editor, routes!(feeds::misses))
        .add(Editor, routes!(import::import))
}

fn unknown_route() -> Problem {
    Problem::new(Code::NotFound, "there is no such route: /docs lists them")
}

fn wrong_method(method: &Method) -> Problem {
    let detail = format!("this route does not take {method}: the Allow header lists what it takes");
    Problem::new(Code::Validation, detail).with_status(StatusCode::METHOD_NOT_ALLOWED)
}

/// Describes the header that makes a read conditional.
#[derive(IntoParams)]
#[into_params(names("If-None-Match"), parameter_in = Header)]
#[expect(dead_code, reason = "only its description is used")]
struct IfNoneMatch(
    /// The `ETag` of an earlier answer. If that is still right, the answer is 304.
    #[param(nullable = false)]
    Option<String>,
);

/// Describes the header that makes a write conditional.
#[derive(IntoParams)]
#[into_params(names("If-Match"), parameter_in = Header)]
#[expect(dead_code, reason = "only its description is used")]
struct IfMatch(
    /// The `ETag` of any read of the document. If it has been written since, the answer is 412.
    #[param(nullable = false)]
    Option<String>,
);
