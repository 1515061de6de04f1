//! Tokens.

use async_trait::async_trait;
use docpath_lifecycle::model::token::{Role, Token};
use docpath_lifecycle::store::{StoreResult, TokenStore};

use super::database::Postgres;
use crate::pool::pooled;
use crate::sql::tokens;

#[async_trait]
impl TokenStore for Postgres {
    async fn add_token(&self, name: &str, role: Role, hash: &[u8]) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| tokens::add(db, name, role, hash))
    }

    async fn tokens(&self, hash: Option<&[u8]>) -> StoreResult<Vec<Token>> {
        pooled!(self.primary.pool, |db| tokens::find(db, hash))
    }

    async fn remove_token(&self, name: &str) -> StoreResult<bool> {
        pooled!(self.primary.pool, |db| tokens::remove(db, name))
    }
}
