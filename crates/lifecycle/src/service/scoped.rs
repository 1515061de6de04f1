//! Resolving with drafts for a token that has only some collections.

use docpath_routing::outline::Visibility;

use super::lookups::{self, ResolveOptions, Resolved};
use super::state::Service;
use crate::error::Result;
use crate::model::token::Grant;
use crate::store::{Detail, DocumentQuery};

/// Gives the public's verdict in the place of each that does not end in one of the token's collections.
pub async fn confine(
    service: &Service,
    grant: &Grant,
    urls: &[&str],
    options: ResolveOptions,
    resolved: &mut [Resolved],
) -> Result<()> {
    if options.visibility == Visibility::Published || grant.collections.is_none() {
        return Ok(());
    }
    let reached = |one: &Resolved| Some(one.resolution.reached.as_ref()?.0);
    let (catalog, ids) = (service.catalog(), Vec::from_iter(resolved.iter().filter_map(reached)));
    let found = service
        .store
        .primary()
        .documents(&DocumentQuery::ById(&ids, Visibility::Any, Detail::Outline))
        .await?;
    let is_covered =
        |id| catalog.collection_by_id(id).is_some_and(|collection| grant.covers(&collection.name));
    let own: Vec<_> =
        found.iter().filter(|one| is_covered(one.outline.collection)).map(|one| one.outline.id).collect();
    let others =
        resolved.iter_mut().zip(urls).filter(|(one, _)| reached(one).is_none_or(|id| !own.contains(&id)));
    let (others, urls): (Vec<_>, Vec<&str>) = others.unzip();
    let (public, _) =
        lookups::resolve(service, &urls, ResolveOptions { visibility: Visibility::Published, ..options })
            .await?;
    others.into_iter().zip(public).for_each(|(other, public)| *other = public);
    Ok(())
}
