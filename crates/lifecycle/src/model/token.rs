//! Who may call, and what they may do.

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, Utc};

/// One thing that a token may do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Right {
    /// Read drafts and the configuration, and try any write as a dry run.
    Drafts,
    /// Create documents, and change their values and paths.
    Write,
    /// Make a write that the public would see.
    Publish,
    /// Delete documents, and bring them back.
    Delete,
    /// Read and change redirect rules and missed URLs.
    Redirects,
    /// Import files of documents.
    Import,
    /// Read the change log.
    Changes,
    /// Read the metrics.
    Metrics,
}

impl Right {
    /// Every one.
    pub const ALL: [Self; 8] = {
        use Right::*;
        [Drafts, Write, Publish, Delete, Redirects, Import, Changes, Metrics]
    };

    /// Its name in requests, on the command line and in the database.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Drafts => "drafts",
            Self::Write => "write",
            Self::Publish => "publish",
            Self::Delete => "delete",
            Self::Redirects => "redirects",
            Self::Import => "import",
            Self::Changes => "changes",
            Self::Metrics => "metrics",
        }
    }
}

impl fmt::Display for Right {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl FromStr for Right {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|right| right.as_str() == text.trim());
        found.ok_or_else(|| format!("expected one of {}", Self::ALL.map(Self::as_str).join(", ")))
    }
}

/// A name for a set of rights.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Reads drafts and metrics. Unlike the right `drafts`, it allows no dry run, and it makes no token.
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

impl FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut roles = [Self::Preview, Self::Editor].into_iter();
        roles.find(|role| role.as_str() == text).ok_or("expected preview or editor".to_owned())
    }
}

/// What a token may do, where, and for how long.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grant {
    /// The most that it may do.
    pub role: Role,
    /// The only ones of its role's rights that it has.
    pub rights: Option<Vec<Right>>,
    /// The only collections that its rights hold in, by name.
    pub collections: Option<Vec<String>>,
    /// Its end.
    pub expires_at: Option<DateTime<Utc>>,
}

impl From<Role> for Grant {
    fn from(role: Role) -> Self {
        Self { role, rights: None, collections: None, expires_at: None }
    }
}

impl Grant {
    /// Whether it has a right, in the collections that it covers.
    pub fn has(&self, right: Right) -> bool {
        (self.role == Role::Editor || right == Right::Metrics) && self.lists(right)
    }

    /// Whether it may read drafts, in the collections that it covers.
    pub fn reads_drafts(&self) -> bool {
        self.lists(Right::Drafts)
    }

    /// Whether it has any use for the id of a draft, and so may name one by its key.
    pub fn names_drafts(&self) -> bool {
        use Right::*;
        self.reads_drafts() || [Write, Publish, Delete, Changes].into_iter().any(|right| self.has(right))
    }

    /// Whether its rights hold in a collection.
    pub fn covers(&self, collection: &str) -> bool {
        self.collections.as_ref().is_none_or(|own| own.iter().any(|name| name == collection))
    }

    /// Every right that it has.
    pub fn all_rights(&self) -> impl Iterator<Item = Right> {
        Right::ALL.into_iter().filter(|right| self.has(*right))
    }

    fn lists(&self, right: Right) -> bool {
        self.rights.as_ref().is_none_or(|own| own.contains(&right))
    }
}

/// A secret has about 200 random bits, so a fast hash protects it as well as a slow one.
pub type SecretHash = [u8; 32];

/// The holder of a valid token, or a program that has the database itself.
#[derive(Debug, Clone)]
pub struct Caller {
    /// What the change log calls it.
    pub name: String,
    /// What it may do.
    pub grant: Grant,
    /// The hash of its token, if that may make others.
    pub issues_as: Option<SecretHash>,
}

impl Caller {
    /// One that may do everything.
    pub fn trusted(name: &str) -> Self {
        Self { name: name.to_owned(), grant: Role::Editor.into(), issues_as: None }
    }
}

/// A stored token, without its secret.
#[derive(Debug, Clone)]
pub struct Token {
    /// Its name.
    pub name: String,
    /// What it may do.
    pub grant: Grant,
    /// For a short-lived one, the hash of the token that has made it.
    pub issuer: Option<SecretHash>,
}
