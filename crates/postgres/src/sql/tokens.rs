//! Tokens, stored as hashes.

use chrono::{DateTime, Utc};
use docpath_lifecycle::model::token::{Grant, SecretHash, Token};
use sqlx::PgConnection;

use super::column;
use crate::failure::SqlResult;

/// Stands before the role of a token with any limit, which 0.1.0 would not heed.
const LIMITED: &str = "limited ";

struct TokenRow {
    name: String,
    role: String,
    rights: Option<Vec<String>>,
    collections: Option<Vec<String>>,
    expires_at: Option<DateTime<Utc>>,
    issuer: Option<Vec<u8>>,
    created_at: DateTime<Utc>,
}

impl TokenRow {
    /// A role or a right that this release does not know grants nothing.
    fn into_token(self) -> Option<(Token, DateTime<Utc>)> {
        let grant = Grant {
            role: self.role.strip_prefix(LIMITED).unwrap_or(&self.role).parse().ok()?,
            rights: self.rights.map(|names| names.iter().filter_map(|name| name.parse().ok()).collect()),
            collections: self.collections,
            expires_at: self.expires_at,
        };
        let issuer = self.issuer.map(SecretHash::try_from).transpose().ok()?;
        Some((Token { name: self.name, grant, issuer }, self.created_at))
    }
}

pub async fn add(db: &mut PgConnection, token: &Token, hash: &SecretHash) -> SqlResult<bool> {
    let Token { name, grant, issuer } = token;
    let rights = grant.rights.as_ref().map(|rights| column(rights, |right| right.as_str()));
    let (rights, collections) = (rights.as_deref(), grant.collections.as_deref());
    let query = match issuer {
        // Each new one clears away a few that have ended, so the table needs no other care.
        Some(issuer) => sqlx::query!(
            "WITH ended AS (
                DELETE FROM docpath_issued_tokens WHERE hash = ANY(ARRAY(
                    SELECT hash FROM docpath_issued_tokens WHERE expires_at < now() - interval '1 hour'
                    ORDER BY expires_at LIMIT 100 FOR UPDATE SKIP LOCKED
                ))
            )
            INSERT INTO docpath_issued_tokens (hash, issuer, name, rights, collections, expires_at)
            VALUES ($1, $2, $3, $4, $5, $6)",
            &hash[..],
            &issuer[..],
            name,
            rights as Option<&[&str]>,
            collections,
            grant.expires_at
        ),
        None => sqlx::query!(
            "INSERT INTO docpath_tokens (hash, role, name, rights, collections, expires_at)
            VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (name) DO NOTHING",
            &hash[..],
            [if *grant == grant.role.into() { "" } else { LIMITED }, grant.role.as_str()].concat(),
            name,
            rights as Option<&[&str]>,
            collections,
            grant.expires_at
        ),
    };
    Ok(query.execute(db).await?.rows_affected() > 0)
}

pub async fn find(db: &mut PgConnection, hash: &SecretHash) -> SqlResult<Option<Token>> {
    let query = sqlx::query_as!(
        TokenRow,
        r#"SELECT name AS "name!", role AS "role!", rights, collections, expires_at, NULL::bytea AS issuer,
            created_at AS "created_at!" FROM docpath_tokens WHERE hash = $1
        UNION ALL
        SELECT name, 'editor', rights, collections, expires_at, issuer, now() FROM docpath_issued_tokens WHERE hash = $1"#,
        &hash[..]
    );
    Ok(query.fetch_optional(db).await?.and_then(TokenRow::into_token).map(|(token, _)| token))
}

pub async fn list(db: &mut PgConnection) -> SqlResult<Vec<(Token, DateTime<Utc>)>> {
    let query = sqlx::query_as!(
        TokenRow,
        "SELECT name, role, rights, collections, expires_at, NULL::bytea AS issuer, created_at
        FROM docpath_tokens ORDER BY name"
    );
    Ok(query.fetch_all(db).await?.into_iter().filter_map(TokenRow::into_token).collect())
}

pub async fn remove(db: &mut PgConnection, name: &str) -> SqlResult<bool> {
    Ok(sqlx::query!("DELETE FROM docpath_tokens WHERE name = $1", name).execute(db).await?.rows_affected()
        > 0)
}
