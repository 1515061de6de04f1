//! Tokens.

use async_trait::async_trait;
use chrono::{DateTime, Utc};
use docpath_lifecycle::model::token::{SecretHash, Token};
use docpath_lifecycle::store::{StoreResult, TokenStore};

use super::database::Postgres;
use crate::pool::pooled;
use crate::sql::tokens;

#[async_trait]
impl TokenStore for Postgres {
    async fn add_token(&self, token: &Token, hash: &SecretHash) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| tokens::add(db, token, hash))
    }

    async fn token(&self, hash: &SecretHash) -> StoreResult<Option<Token>> {
        pooled!(self.primary.pool, |db| tokens::find(db, hash))
    }

    async fn tokens(&self) -> StoreResult<Vec<(Token, DateTime<Utc>)>> {
        pooled!(self.primary.pool, |db| tokens::list(db))
    }

    async fn remove_token(&self, name: &str) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| tokens::remove(db, name))
    }
}
