//! Manual redirects, as callers add, list and remove them.

pub(crate) mod rules;

use std::sync::Arc;

use chrono::{DateTime, Utc};
use docpath_core::rows::RedirectRow;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::attempts::{Attempts, to_the_end};
use crate::document::{cursor, page_size};
use crate::store::{NewChange, Purpose, RedirectQuery, RedirectRule, Transaction};
use crate::unit::Session;
use crate::{Error, Page, Result, Rule, Service, Warning};
use rules::Effect;

/// A manual redirect.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Redirect {
    /// Its id.
    pub id: Uuid,
    /// The old URL.
    pub from: String,
    /// The new URL, which is the current one of a document that it follows; null for 410.
    #[schema(required)]
    pub to: Option<String>,
    /// The HTTP status.
    pub status: u16,
    /// Whether URLs below `from` follow too.
    pub prefix: bool,
    /// The document that it follows.
    #[schema(required)]
    pub document_id: Option<Uuid>,
    /// When it was made.
    pub created_at: DateTime<Utc>,
}

/// A redirect after it was added.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct SavedRedirect {
    /// The redirect.
    #[serde(flatten)]
    pub redirect: Redirect,
    /// What else the caller should know.
    pub warnings: Vec<Warning>,
}

impl From<RedirectRule> for Redirect {
    fn from(rule: RedirectRule) -> Self {
        let RedirectRule { id, from, to, follows, status, prefix, created_at, .. } = rule;
        Self { id, from, to, status, prefix, document_id: follows.map(|(id, _)| id), created_at }
    }
}

impl Service {
    /// Adds a redirect, or replaces the one with the same `from`.
    pub async fn add_redirect(self: &Arc<Self>, actor: &str, row: RedirectRow) -> Result<SavedRedirect> {
        let rule = rules::parse(&self.site, &row)?;
        let (service, actor) = (self.clone(), actor.to_owned());
        to_the_end(async move {
            let mut attempts = Attempts::new();
            loop {
                let session = Session::new(&*service.store, Purpose::Edit);
                let added = service.add_in(&**session.tx().await?, &actor, rule.clone()).await;
                let result = session.finish(added).await;
                service.freshness.outdate([&NewChange::of_redirect(&rule.from, None)]);
                if !attempts.should_repeat(&result) {
                    return result;
                }
            }
        })
        .await
    }

    async fn add_in(&self, tx: &dyn Transaction, actor: &str, rule: RedirectRule) -> Result<SavedRedirect> {
        tx.lock(rules::LOCK, true).await?;
        let mut saved = [rule];
        rules::bind(&self.site, tx, &mut saved).await?;
        let (effects, _) = rules::save(tx, actor, &mut saved).await?;
        let [rule] = saved;
        let mut warnings: Vec<_> =
            effects.iter().filter_map(|effect| Effect::warning(*effect, &rule)).collect();
        for answer in rules::try_out(&self.site, tx, &[&rule.from]).await? {
            if matches!(answer?, Rule::Current | Rule::Canonical) && !rule.prefix {
                let message = format!("a document is published at {}, and wins while it is there", rule.from);
                warnings.push(Warning { code: "redirect_shadowed", message });
            }
        }
        Ok(SavedRedirect { redirect: rule.into(), warnings })
    }

    /// A page of manual redirects, oldest first: all, or those whose `from` or `to` contains a text.
    pub async fn redirects(
        &self,
        containing: Option<&str>,
        after: Option<&str>,
        limit: Option<usize>,
    ) -> Result<Page<Redirect>> {
        if containing.is_some_and(|text| text.contains('\0')) {
            return Err(Error::invalid("q", "contains a NUL character"));
        }
        let limit = page_size(limit, 100)?;
        let query = RedirectQuery::Page { containing, after: cursor(after)?, limit: limit + 1 };
        let session = Session::new(&*self.store, Purpose::Look);
        let tx = &**session.tx().await?;
        let mut found = tx.redirects(&query).await?;
        session.finish(rules::refresh_targets(&self.site, tx, &mut found).await).await?;
        Ok(Page::cut(found, limit, |rule| rule.id.to_string()).map(Redirect::from))
    }

    /// Removes a manual redirect.
    pub async fn remove_redirect(self: &Arc<Self>, actor: &str, id: Uuid) -> Result<()> {
        let (service, actor) = (self.clone(), actor.to_owned());
        to_the_end(async move {
            let session = Session::new(&*service.store, Purpose::Edit);
            let tx = session.tx().await?;
            let Some(rule) = tx.remove_redirect(id).await? else {
                return session.finish(Err(Error::NotFound(format!("there is no redirect {id}")))).await;
            };
            let changes = [NewChange::of_redirect(&rule.from, None)];
            tx.log(&actor, &changes).await?;
            let result = session.finish(Ok(())).await;
            service.freshness.outdate(&changes);
            result
        })
        .await
    }
}
