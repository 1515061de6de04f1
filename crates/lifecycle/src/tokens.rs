//! Who is calling.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use sha2::{Digest, Sha256};

use crate::hooks::random_text;
use crate::store::Store;
use crate::{Error, Result, Service};

/// How long a token is taken on trust, so that revoking one takes effect within a second.
const REMEMBERED_FOR: Duration = Duration::from_millis(500);

/// The actor that the change log names for the configured token.
const CONFIGURED_NAME: &str = "DOCPATH_TOKEN";

/// What a token may do. A higher role includes the lower.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Read drafts and metrics.
    Preview,
    /// Everything.
    Editor,
}

impl Role {
    /// Its name on the command line and in the database.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Preview => "preview",
            Self::Editor => "editor",
        }
    }
}

impl std::str::FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut roles = [Self::Preview, Self::Editor].into_iter();
        roles.find(|role| role.as_str() == text).ok_or("expected preview or editor".to_owned())
    }
}

/// The holder of a valid token.
#[derive(Debug, Clone)]
pub struct Caller {
    /// The token's name, which the change log records.
    pub name: String,
    /// What it may do.
    pub role: Role,
}

/// A stored token, without its secret.
#[derive(Debug, Clone)]
pub struct Token {
    /// Its name.
    pub name: String,
    /// What it may do.
    pub role: Role,
    /// When it was made.
    pub created_at: DateTime<Utc>,
}

/// A secret has about 200 random bits, so a fast hash protects it as well as a slow one.
type Hash = [u8; 32];

fn hash(secret: &str) -> Hash {
    Sha256::digest(secret).into()
}

impl Token {
    /// Stores a new token and returns its secret, or `None` if the name is taken.
    pub async fn create(store: &dyn Store, name: &str, role: Role) -> Result<Option<String>> {
        let allowed = |c: char| c.is_alphanumeric() || "-_.@ ".contains(c);
        if !(1..=64).contains(&name.trim().chars().count()) || !name.chars().all(allowed) {
            return Err(Error::invalid("the name", "must be 1 to 64 letters, digits, spaces or -_.@"));
        }
        let secret = format!("dp_{}", random_text(40));
        Ok(store.add_token(name, role, &hash(&secret)).await?.then_some(secret))
    }
}

#[derive(Default)]
pub(crate) struct KnownTokens {
    configured: OnceLock<Hash>,
    /// Only valid tokens are kept, so that guessing cannot grow it.
    recent: Mutex<HashMap<Hash, (Caller, Instant)>>,
}

impl Service {
    /// Accepts `secret` as an editor token without storing it. Only the first call counts.
    pub fn accept_token(&self, secret: &str) {
        self.tokens.configured.get_or_init(|| hash(secret));
    }

    /// Makes an editor token if there is none at all, and returns its secret.
    pub async fn first_token(&self) -> Result<Option<String>> {
        if self.tokens.configured.get().is_some() || !self.store.tokens(None).await?.is_empty() {
            return Ok(None);
        }
        Token::create(&*self.store, "admin", Role::Editor).await
    }

    /// The holder of `secret`.
    pub async fn authenticate(&self, secret: &str) -> Result<Caller> {
        let hash = hash(secret);
        if self.tokens.configured.get() == Some(&hash) {
            return Ok(Caller { name: CONFIGURED_NAME.to_owned(), role: Role::Editor });
        }
        let recent = self.tokens.recent.lock().ok().and_then(|recent| recent.get(&hash).cloned());
        if let Some((caller, _)) = recent.filter(|(_, checked)| checked.elapsed() < REMEMBERED_FOR) {
            return Ok(caller);
        }
        let asked = Instant::now();
        let token = self.store.tokens(Some(&hash)).await?.pop();
        let token = token.ok_or(Error::Unauthenticated("the token is unknown or revoked"))?;
        let caller = Caller { name: token.name, role: token.role };
        if let Ok(mut recent) = self.tokens.recent.lock() {
            recent.insert(hash, (caller.clone(), asked));
        }
        Ok(caller)
    }
}
