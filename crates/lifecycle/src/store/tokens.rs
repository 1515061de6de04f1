//! Tokens.

use async_trait::async_trait;

use crate::error::StoreResult;
use crate::model::token::{Role, Token};

/// Named tokens.
#[async_trait]
pub trait TokenStore: Send + Sync {
    /// Stores a token. False if its name is taken.
    async fn add_token(&self, name: &str, role: Role, hash: &[u8]) -> StoreResult<bool>;
    /// Every token, or the one with this hash.
    async fn tokens(&self, hash: Option<&[u8]>) -> StoreResult<Vec<Token>>;
    /// Removes a token. False if there is none of that name.
    async fn remove_token(&self, name: &str) -> StoreResult<bool>;
}
