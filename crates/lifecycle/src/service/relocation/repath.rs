//! Giving every document of a collection the path that its present pattern derives.

use docpath_core::id::DocumentId;

use super::mover::Mover;
use crate::catalog::Collection;
use crate::error::{Error, Result};
use crate::model::need::Lock;
use crate::model::token::Caller;
use crate::plan::relocation;
use crate::service::bulk::Bulk;
use crate::service::report::Report;
use crate::service::scan::DocumentScan;
use crate::service::state::Service;
use crate::store::{Detail, Selection};

/// Documents in a round trip. Each can have megabytes.
const PAGE: usize = 2000;

/// What to re-path, and how.
#[derive(Debug, Clone, Copy)]
pub struct RepathOptions<'a> {
    /// The collection's name.
    pub collection: &'a str,
    /// Whether paths that were given explicitly move too.
    pub all: bool,
    /// Whether to do everything, and then undo it.
    pub dry_run: bool,
    /// Who asks for it.
    pub caller: &'a Caller,
}

/// Re-paths a collection, all or nothing. The report counts the moved documents as `updated`.
///
/// `progress` is told how many documents have been looked at, and how many there are.
pub async fn repath(
    service: &Service,
    options: RepathOptions<'_>,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Report {
    let mut bulk = Bulk::new(service, options.caller, options.dry_run);
    let outcome = run(&mut bulk, options, progress).await;
    bulk.conclude(outcome).await
}

async fn run(
    bulk: &mut Bulk<'_>,
    options: RepathOptions<'_>,
    progress: &(dyn Fn(u64, u64) + Sync),
) -> Result<()> {
    let catalog = bulk.begin().await?;
    let collection = catalog.collection(options.collection)?;
    if collection.pattern.is_none() && collection.generator.is_none() {
        return Err(Error::invalid(
            "collection",
            "needs use_as_path or path_pattern, from which paths are derived",
        ));
    }
    if collection.nested {
        bulk.session.lock(Lock::Tree { collection: collection.id, exclusive: true }).await?;
    }
    bulk.note(Vec::new()).await?;
    let mut scan = DocumentScan::new(vec![collection.id], Selection::Existing, Detail::Outline, PAGE);
    let mut all = Vec::new();
    while let Some(page) = scan.next(bulk.session.tx().await?).await? {
        all.extend(page.iter().map(|stored| stored.outline.id));
    }
    let (mut mover, mut seen, mut skipping) = (Mover::new(&catalog, true), 0, Vec::new());
    for ids in all.chunks(PAGE) {
        bulk.session
            .plan(&mut mover.set, |set| {
                set.require_documents(ids.iter().copied())?;
                set.require_versions(
                    ids.iter().filter_map(|id| Some((*id, set.find(*id)?.state.published_version?))),
                )
            })
            .await?;
        let mut relocations = Vec::new();
        for id in ids {
            match bulk
                .session
                .plan(&mut mover.set, |set| relocation::derived(set, collection, *id, options.all))
                .await
            {
                Ok((own, skips)) => {
                    relocations.extend(own);
                    skipping.extend(skips.then_some(*id));
                }
                Err(error) => refuse(bulk, collection, *id, error)?,
            }
        }
        mover.try_all(bulk, relocations).await?;
        seen += ids.len() as u64;
        progress(seen, all.len() as u64);
    }
    for (id, error) in mover.finish(bulk).await? {
        refuse(bulk, collection, id, error)?;
    }
    let report = &mut bulk.report;
    report.updated = mover.moved.len() as u64;
    report.skipped = skipping.iter().filter(|id| !mover.moved.contains(*id)).count() as u64;
    report.unchanged = seen - report.updated - report.skipped;
    Ok(())
}

fn refuse(bulk: &mut Bulk<'_>, collection: &Collection, id: DocumentId, error: Error) -> Result<()> {
    if error.is_failure() {
        return Err(error);
    }
    bulk.report.error(0, error.code(), format!("the document {id} of {}: {error}", collection.name));
    Ok(())
}
