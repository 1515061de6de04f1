//! Making tokens, and recognising them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::model::token::{Caller, Role};
use crate::store::TokenStore;
use crate::working_set::random_text;

/// How long a token is taken on trust, so that revoking one takes effect within a second.
const REMEMBERED_FOR: Duration = Duration::from_millis(500);

/// The actor that the change log names for the configured token.
const CONFIGURED_NAME: &str = "DOCPATH_TOKEN";

/// A secret has about 200 random bits, so a fast hash protects it as well as a slow one.
type Hash = [u8; 32];

fn hash(secret: &str) -> Hash {
    Sha256::digest(secret).into()
}

/// Stores a new token and returns its secret, or `None` if the name is taken.
pub async fn create(store: &dyn TokenStore, name: &str, role: Role) -> Result<Option<String>> {
    let allowed = |c: char| c.is_alphanumeric() || "-_.@ ".contains(c);
    if !(1..=64).contains(&name.trim().chars().count()) || !name.chars().all(allowed) {
        return Err(Error::invalid("the name", "must be 1 to 64 letters, digits, spaces or -_.@"));
    }
    let secret = format!("dp_{}", random_text(&mut rand::rng(), 40));
    Ok(store.add_token(name, role, &hash(&secret)).await?.then_some(secret))
}

/// The tokens that a server accepts.
pub struct Authenticator {
    store: Arc<dyn TokenStore>,
    configured: OnceLock<Hash>,
    /// Only valid tokens are kept, so that guessing cannot grow it.
    recent: Mutex<HashMap<Hash, (Caller, Instant)>>,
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
        if self.configured.get().is_some() || !self.store.tokens(None).await?.is_empty() {
            return Ok(None);
        }
        create(&*self.store, "admin", Role::Editor).await
    }

    /// The holder of `secret`.
    pub async fn authenticate(&self, secret: &str) -> Result<Caller> {
        let hash = hash(secret);
        if self.configured.get() == Some(&hash) {
            return Ok(Caller { name: CONFIGURED_NAME.to_owned(), role: Role::Editor });
        }
        let recent = self.recent.lock().ok().and_then(|recent| recent.get(&hash).cloned());
        if let Some((caller, _)) = recent.filter(|(_, checked)| checked.elapsed() < REMEMBERED_FOR) {
            return Ok(caller);
        }
        let asked = Instant::now();
        let token = self.store.tokens(Some(&hash)).await?.pop();
        let token = token.ok_or(Error::Unauthenticated("the token is unknown or revoked"))?;
        let caller = Caller { name: token.name, role: token.role };
        if let Ok(mut recent) = self.recent.lock() {
            recent.insert(hash, (caller.clone(), asked));
        }
        Ok(caller)
    }
}
