//! Every route, and who may call it.

use std::sync::Arc;

use utoipa_axum::router::UtoipaMethodRouter;
use utoipa_axum::routes;

use super::{
    bulk, console, documents, edits, feeds, gate, links, lookups, operations, redirects, site, sitemap,
    suggestions, sync,
};
use crate::app::App;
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
        .add(Anonymous, routes!(links::links))
        .add(Anonymous, routes!(links::urls))
        .add(Anonymous, routes!(gate::gate))
        .add(Anonymous, routes!(gate::missing))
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
        .add(Editor, routes!(edits::remove_translation))
        .add(Editor, routes!(edits::restore))
        .add(Editor, routes!(edits::duplicate))
        .add(Editor, routes!(edits::delete))
        .add(Editor, routes!(edits::undelete))
        .add(Editor, routes!(sync::sync))
        .add(Editor, routes!(documents::history))
        .add(Editor, routes!(site::collections))
        .add(Editor, routes!(site::preview_path))
        .add(Editor, routes!(redirects::list))
        .add(Editor, routes!(redirects::create))
        .add(Editor, routes!(redirects::get))
        .add(Editor, routes!(redirects::replace))
        .add(Editor, routes!(redirects::delete))
        .add(Editor, routes!(redirects::export))
        .add(Editor, routes!(suggestions::suggest))
        .add(Editor, routes!(feeds::changes))
        .add(Editor, routes!(feeds::misses))
        .add(Editor, routes!(feeds::dismiss_misses))
        .add(Editor, routes!(bulk::import))
        .add(Editor, routes!(bulk::import_redirects))
        .add(Editor, routes!(bulk::repath))
        .add(Editor, routes!(bulk::undo))
}
