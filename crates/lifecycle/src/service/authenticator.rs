//! The secrets of tokens: storing a new one, and recognising one.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use chrono::Utc;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::model::token::{Caller, Role, SecretHash, Token};
use crate::store::TokenStore;
use crate::working_set::random_text;

/// How long a token is taken on trust, so that revoking one takes effect within a second.
const REMEMBERED_FOR: Duration = Duration::from_millis(500);

/// The actor that the change log names for the configured token.
const CONFIGURED_NAME: &str = "DOCPATH_TOKEN";

/// From this many remembered tokens on, those that would be looked up again are dropped.
const MANY_TOKENS: usize = 1024;

fn hash(secret: &str) -> SecretHash {
    Sha256::digest(secret).into()
}

/// Stores a new token and returns its secret, or `None` if the name is taken.
pub async fn create(store: &dyn TokenStore, token: &Token) -> Result<Option<String>> {
    let (name, allowed) = (&token.name, |c: char| c.is_alphanumeric() || "-_.@ ".contains(c));
    if name.trim().is_empty() || name.chars().count() > 64 || !name.chars().all(allowed) {
        return Err(Error::invalid("name", "must be 1 to 64 letters, digits, spaces or -_.@"));
    }
    let secret = format!("dp_{}", random_text(&mut rand::rng(), 40));
    Ok(store.add_token(token, &hash(&secret)).await?.then_some(secret))
}

/// The tokens that a server accepts.
pub struct Authenticator {
    store: Arc<dyn TokenStore>,
    configured: OnceLock<SecretHash>,
    /// Only valid tokens are kept, so that guessing cannot grow it.
    recent: Mutex<HashMap<SecretHash, (Arc<Caller>, Instant)>>,
}

impl Authenticator {
    pub(super) fn new(store: Arc<dyn TokenStore>) -> Self {
        Self { store, configured: OnceLock::new(), recent: Mutex::default() }
    }

    /// Accepts `secret` as an editor token without storing it. Only the first call counts.
    pub fn accept_token(&self, secret: &str) {
        self.configured.get_or_init(|| hash(secret));
    }

    /// Makes an editor token if there is none at all, and returns its secret.
    pub async fn first_token(&self) -> Result<Option<String>> {
        if self.configured.get().is_some() || !self.store.tokens().await?.is_empty() {
            return Ok(None);
        }
        create(&*self.store, &Token { name: "admin".to_owned(), grant: Role::Editor.into(), issuer: None })
            .await
    }

    /// The holder of `secret`.
    pub async fn authenticate(&self, secret: &str) -> Result<Arc<Caller>> {
        let hash = hash(secret);
        let recent = self.recent.lock().ok().and_then(|recent| recent.get(&hash).cloned());
        let caller = match recent.filter(|(_, checked)| checked.elapsed() < REMEMBERED_FOR) {
            Some((caller, _)) => caller,
            None => self.look_up(hash).await?,
        };
        match caller.grant.expires_at.is_some_and(|end| end <= Utc::now()) {
            true => Err(Error::Unauthenticated("the token has expired")),
            false => Ok(caller),
        }
    }

    async fn look_up(&self, hash: SecretHash) -> Result<Arc<Caller>> {
        let asked = Instant::now();
        let Token { name, grant, issuer } = self.token(&hash).await?;
        if let Some(issuer) = &issuer {
            self.token(issuer).await?;
        }
        let issues_as = (issuer.is_none() && grant.role == Role::Editor).then_some(hash);
        let caller = Arc::new(Caller { name, grant, issues_as });
        if let Ok(mut recent) = self.recent.lock() {
            if recent.len() >= MANY_TOKENS {
                recent.retain(|_, (_, checked)| checked.elapsed() < REMEMBERED_FOR);
            }
            recent.insert(hash, (caller.clone(), asked));
        }
        Ok(caller)
    }

    async fn token(&self, hash: &SecretHash) -> Result<Token> {
        if self.configured.get() == Some(hash) {
            return Ok(Token { name: CONFIGURED_NAME.to_owned(), grant: Role::Editor.into(), issuer: None });
        }
        self.store.token(hash).await?.ok_or(Error::Unauthenticated("the token is unknown or revoked"))
    }
}
