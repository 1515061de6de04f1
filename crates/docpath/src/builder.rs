//! The settings of a server.

use std::path::PathBuf;
use std::sync::Arc;

use docpath_core::slug::Slugifier;
use docpath_lifecycle::hooks::{Hooks, PathGenerator, SuffixMaker};
use docpath_lifecycle::service::configuration::{self, ConfigFile, Intent};

use crate::config::Config;
use crate::database::{Database, Location, given};
use crate::error::{Error, Result};
use crate::handle::Handle;
use crate::server::Server;

/// Who the change log says applied the configuration of a starting server.
const ACTOR: &str = "serve";

/// Sets up a [`Server`] or a [`Handle`]. Of the environment it reads only the private Postgres's `DOCPATH_PG_*`,
/// and the secrets of webhooks.
///
/// A hook for one collection takes precedence over the site-wide one.
#[must_use]
pub struct Builder {
    file: Option<ConfigFile>,
    hooks: Hooks,
    token: Option<String>,
    pub(crate) location: Location,
    pub(crate) http: docpath_http::Settings,
}

impl Builder {
    /// A server for this site, on a private Postgres in `.docpath`.
    pub fn new(config: Config) -> Self {
        Self::from_file(Some(config.0))
    }

    /// Without a file, the server runs by the configuration in force.
    pub(crate) fn from_file(file: Option<ConfigFile>) -> Self {
        Self {
            file,
            hooks: Hooks::default(),
            token: None,
            location: Location::default(),
            http: docpath_http::Settings::default(),
        }
    }

    /// Uses this Postgres instead of a private one. An empty URL counts as none.
    pub fn database_url(mut self, url: impl Into<String>) -> Self {
        self.location.url = Some(url.into());
        self
    }

    /// Keeps the private Postgres in this directory.
    pub fn data_dir(mut self, directory: impl Into<PathBuf>) -> Self {
        self.location.data_dir = directory.into();
        self
    }

    /// Accepts this editor token, besides the stored ones. An empty token counts as none.
    pub fn token(mut self, secret: impl Into<String>) -> Self {
        self.token = given(secret.into());
        self
    }

    /// Lets the cache of answers grow to this many MiB, instead of 1024. Zero turns it off.
    pub fn cache_mb(mut self, size: u32) -> Self {
        self.http.cache_bytes = u64::from(size) << 20;
        self
    }

    /// Adds an origin whose pages may call the API, such as `https://cms.example.org`, or `*` for all.
    pub fn cors_origin(mut self, origin: impl Into<String>) -> Self {
        self.http.cors_origins.extend(given(origin.into()));
        self
    }

    /// Replaces the `[slugs]` style on the whole site.
    pub fn slugifier(mut self, slugifier: impl Slugifier + 'static) -> Self {
        self.hooks.slugifiers.insert(None, Arc::new(slugifier));
        self
    }

    /// Replaces the `[slugs]` style in one collection.
    pub fn slugifier_for(mut self, collection: &str, slugifier: impl Slugifier + 'static) -> Self {
        self.hooks.slugifiers.insert(Some(collection.to_owned()), Arc::new(slugifier));
        self
    }

    /// Replaces `use_as_path` and `path_pattern` on the whole site.
    pub fn path_generator(mut self, generator: impl PathGenerator + 'static) -> Self {
        self.hooks.generators.insert(None, Arc::new(generator));
        self
    }

    /// Replaces `use_as_path` and `path_pattern` in one collection.
    pub fn path_generator_for(mut self, collection: &str, generator: impl PathGenerator + 'static) -> Self {
        self.hooks.generators.insert(Some(collection.to_owned()), Arc::new(generator));
        self
    }

    /// Replaces the counter and the random suffix on the whole site.
    pub fn suffix_maker(mut self, maker: impl SuffixMaker + 'static) -> Self {
        self.hooks.suffix_makers.insert(None, Arc::new(maker));
        self
    }

    /// Replaces the counter and the random suffix in one collection.
    pub fn suffix_maker_for(mut self, collection: &str, maker: impl SuffixMaker + 'static) -> Self {
        self.hooks.suffix_makers.insert(Some(collection.to_owned()), Arc::new(maker));
        self
    }

    /// Opens and migrates the database, and puts the configuration in force unless that would break URLs.
    pub async fn start(self) -> Result<Server> {
        let server = self.prepare().await?;
        server.warn_of_missing_homes().await;
        Ok(server)
    }

    /// As [`start`](Self::start), for a program that works on the documents itself and serves nothing.
    pub async fn open(self) -> Result<Handle> {
        Ok(Handle::new(self.prepare().await?))
    }

    /// As `start`, for a caller that may yet load the documents that `home` names.
    pub(crate) async fn prepare(self) -> Result<Server> {
        if self.token.as_ref().is_some_and(|token| !token.bytes().all(|byte| byte.is_ascii_graphic())) {
            return Err(Error::invalid("the token must be printable ASCII, without spaces"));
        }
        self.http.check().map_err(|error| Error::invalid(error.to_string()))?;
        let database = Database::open(self.location).await?;
        let opened = configuration::open(database.store(), self.hooks, self.file, Intent::Write, ACTOR);
        let service = match opened.await {
            Ok(service) => Arc::new(service),
            Err(error) => {
                database.close().await;
                return Err(Error(error));
            }
        };
        if let Some(token) = &self.token {
            service.tokens.accept_token(token);
        }
        Ok(Server { service, http: self.http, database })
    }
}
