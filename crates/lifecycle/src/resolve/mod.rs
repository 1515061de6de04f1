//! From a URL to what a frontend should send.

mod decide;
mod walk;

use docpath_core::limits::{BATCH_ITEMS, REDIRECT_STEPS};
use docpath_core::rows::Alternate;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use walk::Resolver;

use crate::store::Visibility;
use crate::{Basis, Document, Error, Result, Service};

/// What a frontend should send. `status` is the HTTP status to send it with.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Verdict {
    /// The page itself.
    Document {
        /// 200.
        status: u16,
        /// The document, in the URL's locale.
        document: Box<Document>,
        /// Its URL in each of its languages.
        alternates: Vec<Alternate>,
    },
    /// One hop to where the page is.
    Redirect {
        /// 301, 302, 307 or 308.
        status: u16,
        /// A site URL or an `http(s)` one, percent-encoded.
        location: String,
    },
    /// The page was deleted.
    Gone {
        /// 410.
        status: u16,
    },
    /// Nothing is known of the URL.
    NotFound {
        /// 404.
        status: u16,
    },
}

/// A verdict, and how it came about.
#[derive(Debug, Clone)]
pub struct Resolution {
    /// What to send.
    pub verdict: Verdict,
    /// The URLs on the way.
    pub steps: Vec<Step>,
    /// The document whose current path the walk ended at, and the locale of that URL.
    pub(crate) reached: Option<(Uuid, String)>,
}

impl Resolution {
    /// The URL to count as missed, if the verdict is `not_found`.
    pub fn missed(&self) -> Option<&str> {
        let first = self.steps.first().filter(|_| matches!(self.verdict, Verdict::NotFound { .. }));
        first.map(|step| step.url.as_str())
    }

    /// Whether the URL is a former path that leads to `url`.
    pub(crate) fn is_former_path_of(&self, url: &str) -> bool {
        self.first_rule() == Rule::Former
            && matches!(&self.verdict, Verdict::Redirect { location, .. } if location == url)
    }

    pub(crate) fn first_rule(&self) -> Rule {
        self.steps.first().map_or(Rule::None, |step| step.rule)
    }
}

/// One URL on the way to a verdict.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Step {
    /// The URL, without its query string.
    pub url: String,
    /// What answered it.
    pub rule: Rule,
}

/// What answered a URL.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    /// It is a document's canonical URL.
    Current,
    /// It is another spelling of one.
    Canonical,
    /// An exact manual redirect.
    Manual,
    /// A former path.
    Former,
    /// One current path differs only in case.
    Case,
    /// A prefix redirect.
    Prefix,
    /// A deleted document, or a manual 410.
    Gone,
    /// It leads to a document that is not published.
    Draft,
    /// The redirects loop, or go on too long.
    TooManySteps,
    /// Nothing.
    None,
}

impl Service {
    /// A resolution for each URL, in order. URLs that are current paths cost one round trip in all.
    pub async fn resolve_all(
        &self,
        urls: &[&str],
        visibility: Visibility,
    ) -> Result<(Vec<Resolution>, Basis)> {
        if urls.len() > BATCH_ITEMS {
            return Err(Error::TooLarge(format!("one request resolves at most {BATCH_ITEMS} URLs")));
        }
        let with = |reader| Resolver { site: &self.site, reader, visibility, most_steps: REDIRECT_STEPS };
        if let Some((replica, mut basis)) = self.replica(visibility)
            && let Ok(resolutions) = with(replica).resolve(urls, Some(&mut basis)).await
            && self.freshness.holds(&basis)
        {
            return Ok((resolutions, basis));
        }
        let mut basis = self.freshness.basis();
        let resolutions = with(self.store.primary()).resolve(urls, Some(&mut basis)).await?;
        Ok((resolutions, basis))
    }
}
