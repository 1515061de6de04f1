//! Writing and resolving documents in process.

use std::sync::Arc;

use docpath_lifecycle::hooks::{self, Document};
use docpath_lifecycle::model::edit::{Edit, Operation, Precondition};
use docpath_lifecycle::model::token::Caller;
use docpath_lifecycle::service::documents::View;
use docpath_lifecycle::service::{Service, edits, keys, lookups};
use docpath_routing::outline::Visibility;
use docpath_routing::resolve;

use crate::error::{Error, Result};
use crate::save::{Save, Saved, reference};
use crate::server::Server;

/// Whom the change log names for a handle's writes.
const ACTOR: &str = "library";

/// A site on an open database, made by [`Builder::open`](crate::Builder::open).
///
/// It has no cache, so each call sees what any process has committed. Servers may run beside it.
/// Dropping it blocks until its private Postgres, if it has one, has stopped.
pub struct Handle {
    server: Server,
    caller: Arc<Caller>,
}

/// What a frontend should send for a URL.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Verdict {
    /// The page.
    #[non_exhaustive]
    Document {
        /// Its published version, in the URL's locale.
        document: Box<Document>,
        /// The URL of its nearest real translation.
        canonical: String,
    },
    /// One hop to where the page is.
    #[non_exhaustive]
    Redirect {
        /// 301, 302, 303, 307 or 308.
        status: u16,
        /// A path if it is on the host that was asked, and else absolute.
        location: String,
    },
    /// The page was removed on purpose.
    #[non_exhaustive]
    Gone {
        /// 410 or 451.
        status: u16,
    },
    /// Nothing answers the URL.
    NotFound,
}

impl Handle {
    pub(crate) fn new(server: Server) -> Self {
        Self { server, caller: Arc::new(Caller::trusted(ACTOR)) }
    }

    /// Makes a document.
    pub async fn create(&self, collection: &str, save: Save) -> Result<Saved> {
        self.edit(collection, Operation::Create(save.into_create()?)).await
    }

    /// Saves a version of a document, which is named by its id, or by `key:` and its key.
    pub async fn update(&self, collection: &str, id: impl ToString, save: Save) -> Result<Saved> {
        let (name, update) = (reference("id", &id.to_string())?, save.into_update()?);
        let id =
            keys::identify(self.service().await?, collection, &name, Visibility::Any).await.map_err(Error)?;
        self.edit(collection, Operation::Update(id, update)).await
    }

    /// The published document with this current path, in a locale or else in the default one.
    pub async fn find_by_path(
        &self,
        collection: &str,
        path: &str,
        locale: Option<&str>,
    ) -> Result<Option<Document>> {
        let view = View { locale, visibility: Visibility::Published };
        let (found, _) =
            lookups::find_by_path(self.service().await?, collection, path, view).await.map_err(Error)?;
        Ok(found.map(hooks::document))
    }

    /// What the public gets for a URL, or for its path as a browser sends it.
    pub async fn resolve(&self, url: &str) -> Result<Verdict> {
        let (mut all, _) =
            lookups::resolve(self.service().await?, &[url], Visibility::Published).await.map_err(Error)?;
        Ok(match all.pop().map(|one| (one.resolution.verdict, one.page)) {
            Some((_, Some(page))) => Verdict::Document {
                document: Box::new(hooks::document(page.document)),
                canonical: page.canonical,
            },
            Some((resolve::Verdict::Redirect { status, location }, _)) => {
                Verdict::Redirect { status, location }
            }
            Some((resolve::Verdict::Gone { status }, _)) => Verdict::Gone { status },
            _ => Verdict::NotFound,
        })
    }

    /// Closes the database, without blocking.
    pub async fn close(self) {
        self.server.database.close().await;
    }

    /// No task follows the change log here, so each call looks for a new configuration and new rules.
    async fn service(&self) -> Result<&Arc<Service>> {
        self.server.service.catch_up().await.map_err(Error)?;
        Ok(&self.server.service)
    }

    async fn edit(&self, collection: &str, operation: Operation) -> Result<Saved> {
        let (collection, caller) = (collection.to_owned(), self.caller.clone());
        let edit = Edit { collection, caller, precondition: Precondition::None, dry_run: false, operation };
        edits::edit(self.service().await?, edit).await.map(Saved::new).map_err(Error)
    }
}
