//! What a URL comes to.

use docpath_lifecycle::service::lookups::Resolved;
use docpath_routing::resolve;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::document::Document;
use super::enums::Rule;
use super::link::Ancestor;
use super::page::all;

/// What a frontend should send. `status` is the HTTP status to send it with.
#[derive(Serialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Verdict {
    /// The page itself.
    #[serde(rename_all = "camelCase")]
    Document {
        /// 200.
        status: u16,
        /// The document, in the URL's locale.
        document: Box<Document>,
        /// Its URL in each of its languages.
        alternates: Vec<Alternate>,
        /// The URL of the nearest real translation, absolute if a base URL is known.
        canonical: String,
        /// The URL for `hreflang="x-default"`, absolute if a base URL is known.
        x_default: String,
        /// With `include=ancestors`, the documents above it, from the root down.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(nullable = false)]
        ancestors: Option<Vec<Ancestor>>,
    },
    /// One hop to where the page is.
    Redirect {
        /// 301, 302, 303, 307 or 308.
        status: u16,
        /// A path if it is on the host that was asked, and else absolute. It is percent-encoded.
        location: String,
    },
    /// The page was removed on purpose.
    Gone {
        /// 410 or 451.
        status: u16,
    },
    /// Nothing is known of the URL.
    NotFound {
        /// 404.
        status: u16,
    },
}

/// A document's URL in one locale.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Alternate {
    /// The value for `hreflang`.
    locale: String,
    /// The canonical URL's path, percent-encoded.
    url: String,
    /// The whole of that URL, if a base URL is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    absolute_url: Option<String>,
}

impl From<Resolved> for Verdict {
    fn from(Resolved { resolution, page, .. }: Resolved) -> Self {
        match (resolution.verdict, page) {
            (resolve::Verdict::Redirect { status, location }, _) => Self::Redirect { status, location },
            (resolve::Verdict::Gone { status }, _) => Self::Gone { status },
            (_, None) => Self::NotFound { status: 404 },
            (_, Some(page)) => Self::Document {
                status: 200,
                document: Box::new(page.document.into()),
                alternates: Vec::from_iter(page.alternates.into_iter().map(|(locale, url, absolute_url)| {
                    Alternate { locale: locale.to_string(), url, absolute_url }
                })),
                canonical: page.canonical,
                x_default: page.x_default,
                ancestors: page.ancestors.map(all),
            },
        }
    }
}

/// A verdict, and on request how it came about.
#[derive(Serialize, ToSchema)]
pub struct Resolution {
    #[serde(flatten)]
    pub verdict: Verdict,
    /// The URLs on the way, with `explain=true`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub steps: Option<Vec<Step>>,
}

/// One URL on the way to a verdict.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Step {
    /// The URL, without its query string.
    url: String,
    /// What answered it, or why nothing did.
    rule: Rule,
    /// The redirect that answered it, or would have.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    redirect_id: Option<Uuid>,
    /// The document that it leads to, or would.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    document_id: Option<Uuid>,
}

impl From<resolve::Step> for Step {
    fn from(resolve::Step { url, kind, rule, document }: resolve::Step) -> Self {
        Self {
            url,
            rule: kind.into(),
            redirect_id: rule.map(|id| id.0),
            document_id: document.map(|id| id.0),
        }
    }
}
