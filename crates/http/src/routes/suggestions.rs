//! Proposing targets for old URLs.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use docpath_core::limits::BATCH_ITEMS;
use docpath_lifecycle::error::Code;
use docpath_lifecycle::service::suggestions;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::body::Object;

/// Old URLs to find pages for.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SuggestRequest {
    /// URLs or their paths.
    #[schema(max_items = 1000)]
    urls: Vec<String>,
    /// The site whose pages are offered; the top-level one if absent.
    site: Option<String>,
}

/// A suggestion for each URL.
#[derive(Serialize, ToSchema)]
pub struct Suggestions {
    /// In the order of the URLs.
    items: Vec<Suggestion>,
}

/// The pages that an old URL may stand for.
#[derive(Serialize, ToSchema)]
struct Suggestion {
    /// The old URL.
    url: String,
    /// Whether the first candidate is very likely right.
    confident: bool,
    /// Up to three public pages, the best first.
    candidates: Vec<Candidate>,
}

/// One suggested page.
#[derive(Serialize, ToSchema)]
struct Candidate {
    /// Its URL, as the `to` of a redirect.
    url: String,
    /// Its title.
    title: String,
    /// Why it is suggested, in a few English words.
    reason: String,
}

/// Suggest redirects
///
/// It stores nothing. Each request reads the whole site, so send many URLs at once.
#[utoipa::path(post, path = "/v1/redirects/suggest", operation_id = "suggestRedirects", tag = "Redirects",
    request_body = SuggestRequest,
    responses((status = 200, description = "The suggestions.", body = Suggestions)))]
pub async fn suggest(
    State(app): State<Arc<App>>,
    Object(request): Object<SuggestRequest>,
) -> Result<Json<Suggestions>> {
    if request.urls.len() > BATCH_ITEMS {
        return Err(Problem::new(Code::TooLarge, format!("one request takes at most {BATCH_ITEMS} URLs")));
    }
    let turn = app.suggestions.clone().acquire_owned().await.map_err(Problem::internal)?;
    let index = suggestions::index(&app.service, request.site.as_deref()).await?;
    let suggest = move |url: String| {
        let found = index.suggest(&url);
        let candidates = found.candidates.into_iter();
        let candidates =
            candidates.map(|page| Candidate { url: page.url, title: page.title, reason: page.reason });
        Suggestion { url, confident: found.confident, candidates: candidates.collect() }
    };
    let items =
        tokio::task::spawn_blocking(move || (request.urls.into_iter().map(suggest).collect(), turn).0);
    Ok(Json(Suggestions { items: items.await.map_err(Problem::internal)? }))
}
