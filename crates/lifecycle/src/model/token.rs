//! Who may call, and with which role.

use chrono::{DateTime, Utc};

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
