//! Every route, and the right that it needs.

use std::sync::Arc;

use docpath_lifecycle::model::token::Right::*;
use utoipa_axum::router::UtoipaMethodRouter;
use utoipa_axum::routes;

use super::{
    bulk, console, documents, edits, feeds, gate, links, lookups, operations, redirects, site, sitemap,
    suggestions, sync, tokens,
};
use crate::app::App;
use crate::request::access::Needs::{self, AnyOf, Issuer, Nothing, Reader, Writer};

/// A handler, with the description and the schemas of its annotation.
pub type Annotated = UtoipaMethodRouter<Arc<App>>;

/// The router or the OpenAPI document. Both are made from one list, so that they cannot disagree.
pub trait Table {
    /// Adds one handler, for callers that have what it `needs`.
    fn add(self, needs: Needs, handler: Annotated) -> Self;
}

pub fn fill<T: Table>(table: T) -> T {
    table
        .add(Nothing, routes!(lookups::resolve))
        .add(Nothing, routes!(lookups::resolve_many))
        .add(Nothing, routes!(lookups::find_by_path))
        .add(Nothing, routes!(links::links))
        .add(Nothing, routes!(links::urls))
        .add(Nothing, routes!(gate::gate))
        .add(Nothing, routes!(gate::missing))
        .add(Nothing, routes!(documents::list))
        .add(Nothing, routes!(documents::get))
        .add(Nothing, routes!(site::suggest_slug))
        .add(Nothing, routes!(sitemap::sitemap))
        .add(Nothing, routes!(operations::health))
        .add(Nothing, routes!(operations::readiness))
        .add(Nothing, routes!(operations::openapi))
        .add(Nothing, routes!(console::docs))
        .add(Nothing, routes!(console::admin))
        .add(Reader, routes!(documents::versions))
        .add(AnyOf(&[Metrics]), routes!(operations::metrics))
        .add(Writer(&[Write]), routes!(edits::create))
        .add(Writer(&[Write]), routes!(edits::update))
        .add(Writer(&[Write]), routes!(edits::patch))
        .add(Writer(&[Write]), routes!(edits::set_path))
        .add(Writer(&[Publish]), routes!(edits::set_status))
        .add(Writer(&[Write]), routes!(edits::remove_translation))
        .add(Writer(&[Write]), routes!(edits::restore))
        .add(Writer(&[Write]), routes!(edits::duplicate))
        .add(Writer(&[Delete]), routes!(edits::delete))
        .add(Writer(&[Delete]), routes!(edits::undelete))
        .add(Writer(&[Write, Publish, Delete]), routes!(sync::sync))
        .add(AnyOf(&[Changes]), routes!(documents::history))
        .add(AnyOf(&[Drafts]), routes!(site::collections))
        .add(AnyOf(&[Drafts]), routes!(site::preview_path))
        .add(AnyOf(&[Redirects]), routes!(redirects::list))
        .add(AnyOf(&[Redirects]), routes!(redirects::create))
        .add(AnyOf(&[Redirects]), routes!(redirects::get))
        .add(AnyOf(&[Redirects]), routes!(redirects::replace))
        .add(AnyOf(&[Redirects]), routes!(redirects::delete))
        .add(AnyOf(&[Redirects]), routes!(redirects::export))
        .add(AnyOf(&[Redirects]), routes!(suggestions::suggest))
        .add(AnyOf(&[Changes]), routes!(feeds::changes))
        .add(AnyOf(&[Redirects]), routes!(feeds::misses))
        .add(AnyOf(&[Redirects]), routes!(feeds::dismiss_misses))
        .add(AnyOf(&[Import]), routes!(bulk::import))
        .add(AnyOf(&[Redirects]), routes!(bulk::import_redirects))
        .add(AnyOf(&[Write]), routes!(bulk::repath))
        .add(AnyOf(&[Write, Redirects]), routes!(bulk::undo))
        .add(Issuer, routes!(tokens::issue))
}
