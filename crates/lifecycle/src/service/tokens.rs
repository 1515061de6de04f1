//! Short-lived tokens, which one token makes for a browser.

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};

use super::authenticator::create;
use super::state::Service;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::token::{Caller, Right, Token};
use crate::rules::rights;

/// The longest life of a token that another makes.
const MAX_ISSUED_SECONDS: u32 = 24 * 60 * 60;

/// What a caller asks of a short-lived token.
pub struct IssueRequest {
    /// What the change log calls its holder; the caller's name if absent.
    pub name: Option<String>,
    /// Its rights.
    pub rights: Vec<Right>,
    /// Its collections; the caller's if absent.
    pub collections: Option<Vec<String>>,
    /// How long it lasts.
    pub seconds: u32,
}

/// Refuses a name that is no collection, and names none twice.
pub fn known_collections(catalog: &Catalog, mut names: Vec<String>) -> Result<Vec<String>> {
    names.sort_unstable();
    names.dedup();
    match names.iter().find(|name| catalog.collection(name).is_err()) {
        Some(name) => {
            Err(Error::invalid("collections", format_args!("has {name:?}, which is no collection")))
        }
        None if names.is_empty() => Err(Error::invalid("collections", "must name one, or be left out")),
        None => Ok(names),
    }
}

/// Makes a short-lived token. Returns its secret and its end.
pub async fn issue(
    service: &Service,
    caller: &Caller,
    request: IssueRequest,
) -> Result<(String, DateTime<Utc>)> {
    let issuer =
        caller.issues_as.ok_or_else(|| Error::Forbidden("this token cannot make tokens".to_owned()))?;
    if !(1..=MAX_ISSUED_SECONDS).contains(&request.seconds) {
        return Err(Error::invalid(
            "expiresIn",
            format_args!("must be from 1 to {MAX_ISSUED_SECONDS} seconds"),
        ));
    }
    if request.rights.is_empty() {
        return Err(Error::invalid("can", "must name a right"));
    }
    let collections =
        request.collections.map(|names| known_collections(&service.catalog(), names)).transpose()?;
    let until = Utc::now().trunc_subsecs(3) + TimeDelta::seconds(request.seconds.into());
    let grant = rights::hand_on(&caller.grant, &request.rights, collections.as_deref(), until)?;
    let token =
        Token { name: request.name.unwrap_or_else(|| caller.name.clone()), grant, issuer: Some(issuer) };
    let secret = create(&*service.store, &token).await?;
    Ok((secret.ok_or_else(|| Error::invalid("name", "is taken"))?, token.grant.expires_at.unwrap_or(until)))
}
