//! Writing one document: the attempts, and the rule for each kind of write.

mod create;
mod patch;
mod paths;
mod removal;
mod request;
mod versions;

use std::sync::Arc;

use docpath_core::rows::Status;
use uuid::Uuid;

pub use request::{Create, Edit, Operation, PathChange, Precondition, Saved, Update};
pub(crate) use versions::Version;

use crate::attempts::{Attempts, to_the_end};
use crate::store::{NewChange, Purpose, Stored, Visibility};
use crate::unit::{Session, Unit};
use crate::{Error, Result, Service, relations};

impl Service {
    /// Makes one write. It runs to its end even if the caller stops waiting.
    pub async fn edit(self: &Arc<Self>, edit: Edit) -> Result<Saved> {
        let service = self.clone();
        to_the_end(async move {
            let mut attempts = Attempts::new();
            loop {
                let result = service.attempt(&edit, attempts.has_collided()).await;
                if !attempts.should_repeat(&result) {
                    return result;
                }
            }
        })
        .await
    }

    async fn attempt(&self, edit: &Edit, careful: bool) -> Result<Saved> {
        let collection = self.site.collection(&edit.collection)?;
        let session = Session::new(&*self.store, Purpose::Edit);
        let mut changes = Vec::new();
        let result = Unit::new(&self.site, collection, &session, careful).run(edit, &mut changes).await;
        let result = session.finish(result).await;
        // A commit whose answer was lost may still have happened.
        if matches!(result, Ok(_) | Err(Error::Store(crate::store::StoreError::Unavailable(_)))) {
            self.freshness.outdate(&changes);
        }
        result
    }
}

impl<'a> Unit<'a> {
    async fn run(&mut self, edit: &Edit, changes: &mut Vec<NewChange>) -> Result<Saved> {
        let locale = self.site.locale(edit.operation.locale())?;
        self.lock_tree(edit.operation.target().is_some()).await?;
        self.load_target(edit).await?;
        let id = self.perform(&edit.operation, locale).await?;
        if !self.references.is_empty() {
            let errors =
                relations::dangling(self.site, &**self.session.tx().await?, &self.references).await?;
            errors.into_iter().try_for_each(|(_, error)| Err(error))?;
        }

        let mut stored = self.outcome(id)?;
        let mut writes = self.take_writes(&edit.actor);
        if !writes.changes.is_empty() {
            let applied = self.session.apply(&writes).await;
            changes.append(&mut writes.changes);
            let displaced = applied?;
            changes.extend(displaced.redirects.iter().map(|from| NewChange::of_redirect(from, None)));
            self.warnings.extend(displaced.warnings());
        }
        self.find_rivals(&mut stored, locale).await?;
        Ok(Saved {
            document: self.site.document(self.collection, &stored, locale),
            warnings: std::mem::take(&mut self.warnings),
            created: !writes.created.is_empty(),
        })
    }

    async fn load_target(&mut self, edit: &Edit) -> Result<()> {
        let mut revision = None;
        if let Some(id) = edit.operation.target() {
            self.load(vec![id]).await?;
            let node = self.node(id)?;
            if node.deleted && !matches!(edit.operation, Operation::Undelete(..)) {
                return Err(Error::no_document(id));
            }
            // A caller cannot read a deleted document's tag, so the one from before still counts.
            let before_deletion = node.deleted && edit.precondition.holds(Some(node.revision - 1));
            revision = Some(node.revision - i64::from(before_deletion));
        }
        if edit.precondition.holds(revision) { Ok(()) } else { Err(Error::Stale) }
    }

    /// Returns the document to answer with.
    async fn perform(&mut self, operation: &Operation, locale: &'a str) -> Result<Uuid> {
        match operation {
            Operation::Create(create) => self.create_once(create, locale).await,
            Operation::Duplicate(id) => self.duplicate(*id).await,
            Operation::Update(id, update) => self.update(*id, locale, update).await.map(|()| *id),
            Operation::Patch { id, operations, .. } => {
                let data = patch::apply(self, self.entry(*id)?.content(), locale, operations)?;
                let version = Version { locale, data, path_given: false, status: Status::Draft };
                self.save(*id, version).await.map(|()| *id)
            }
            Operation::ChangePath(id, change) => self.change_path(*id, locale, change).await.map(|()| *id),
            Operation::SetStatus(id, Status::Published) => self.publish(*id).await.map(|()| *id),
            Operation::SetStatus(id, Status::Draft) => self.withdraw(*id).map(|()| *id),
            Operation::Restore(id, version) => self.restore(*id, *version).await.map(|()| *id),
            Operation::Delete(id) => self.delete(*id).await.map(|()| *id),
            Operation::Undelete(id, path) => self.undelete(*id, path.as_deref()).await.map(|()| *id),
        }
    }

    /// A fallback path's URL depends on whether another document hides it.
    async fn find_rivals(&self, stored: &mut Stored, locale: &str) -> Result<()> {
        let (rank, path) = stored.places.nearest(self.site.chain(locale));
        if rank > 0 && self.collection.translated_paths {
            let query = self.site.path_query(self.collection, locale, path.to_owned(), Visibility::Any);
            let holders = self.session.tx().await?.holders_of(vec![query]).await?.into_iter().flatten();
            stored.rivals = holders.filter(|other| other.id != stored.id).map(|other| other.places).collect();
        }
        Ok(())
    }
}
