//! Tokens.

use async_trait::async_trait;
use chrono::{DateTime, Utc};

use crate::error::StoreResult;
use crate::model::token::{SecretHash, Token};

/// Named tokens, and the short-lived ones that they make.
#[async_trait]
pub trait TokenStore: Send + Sync {
    /// Stores a token. False if it has no issuer and its name is taken.
    async fn add_token(&self, token: &Token, hash: &SecretHash) -> StoreResult<bool>;
    /// The token with this hash. It may have ended.
    async fn token(&self, hash: &SecretHash) -> StoreResult<Option<Token>>;
    /// Every token without an issuer, with when it was made.
    async fn tokens(&self) -> StoreResult<Vec<(Token, DateTime<Utc>)>>;
    /// Removes a token. False if there is none of that name.
    async fn remove_token(&self, name: &str) -> StoreResult<bool>;
}
