//! The example site of `serve --sample`.

use docpath_core::id::DocumentId;
use docpath_core::rows::Status;
use docpath_formats::{ReadOptions, read_documents, read_redirects};
use docpath_lifecycle::error::Code;
use docpath_lifecycle::model::import::{ConflictPolicy, ImportOptions};
use docpath_lifecycle::model::token::Caller;
use docpath_lifecycle::service::batches::RowBatches;
use docpath_lifecycle::service::import::{import_documents, import_redirects};
use docpath_lifecycle::service::report::Report;
use docpath_lifecycle::service::{Service, changes, lookups};
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::Verdict;
use uuid::uuid;

use crate::error::{Error, Result};

const DOCUMENTS: &[u8] = include_bytes!("documents.ndjson");
const REDIRECTS: &[u8] = include_bytes!("redirects.csv");

/// Every URL that the sample publishes or redirects.
const URLS: &str = include_str!("urls.txt");

/// The collection and id of the first of [`DOCUMENTS`].
const HOME: (&str, DocumentId) = ("pages", DocumentId(uuid!("01900000-0000-7000-8000-000000000001")));

/// Loads the sample, unless it was loaded before or the site uses one of its URLs.
pub async fn load(service: &Service) -> Result<()> {
    if was_loaded(service).await? {
        tracing::info!("the sample is already loaded");
        return Ok(());
    }
    if let Some(url) = url_in_use(service).await? {
        tracing::warn!("the sample was not loaded, because the site already uses {url}");
        return Ok(());
    }
    let config = service.catalog().config.clone();
    let documents =
        RowBatches::spawn(move |emit| read_documents(DOCUMENTS, &config, &ReadOptions::default(), emit));
    check(&import_documents(service, &caller(), documents, &options()).await)?;
    let redirects = RowBatches::spawn(|emit| read_redirects(REDIRECTS, &ReadOptions::default(), emit));
    check(&import_redirects(service, &caller(), redirects, &options()).await)?;
    tracing::info!("loaded the sample");
    Ok(())
}

/// The history outlives a rename and a deletion.
async fn was_loaded(service: &Service) -> Result<bool> {
    match changes::history(service, &caller().grant, HOME.0, HOME.1, None, Some(1)).await {
        Ok(_) => Ok(true),
        Err(error) if error.code() == Code::NotFound => Ok(false),
        Err(error) => Err(Error(error)),
    }
}

async fn url_in_use(service: &Service) -> Result<Option<&'static str>> {
    let urls: Vec<&str> = URLS.lines().collect();
    let (resolutions, _) = lookups::resolve(service, &urls, Visibility::Any).await.map_err(Error)?;
    let used = resolutions.iter().position(|found| found.resolution.verdict != Verdict::NotFound);
    Ok(used.map(|index| urls[index]))
}

fn caller() -> Caller {
    Caller::trusted("sample")
}

fn options() -> ImportOptions {
    ImportOptions {
        status: Some(Status::Published),
        on_conflict: Some(ConflictPolicy::Fail),
        ..ImportOptions::default()
    }
}

fn check(report: &Report) -> Result<()> {
    let Some(first) = report.errors.first() else { return Ok(()) };
    let cause = &first.message;
    Err(match report.failure() {
        Some(Code::Unavailable) => Error::unavailable(format!("cannot load the sample: {cause}")),
        _ => Error::invalid(format!(
            "the sample does not fit this site: {cause}\n\
             It needs the configuration that `docpath init` writes. Use that, or leave out --sample."
        )),
    })
}
