//! Named tokens, stored as hashes.

use docpath_lifecycle::model::token::{Role, Token};
use sqlx::PgConnection;

use crate::failure::SqlResult;

pub async fn add(db: &mut PgConnection, name: &str, role: Role, hash: &[u8]) -> SqlResult<bool> {
    let query = sqlx::query!(
        "INSERT INTO docpath_tokens (name, role, hash) VALUES ($1, $2, $3) ON CONFLICT (name) DO NOTHING",
        name,
        role.as_str(),
        hash
    );
    Ok(query.execute(db).await?.rows_affected() > 0)
}

/// A role that this release does not know grants nothing.
pub async fn find(db: &mut PgConnection, hash: Option<&[u8]>) -> SqlResult<Vec<Token>> {
    let query = sqlx::query!(
        "SELECT name, role, created_at FROM docpath_tokens WHERE $1::bytea IS NULL OR hash = $1 ORDER BY name",
        hash
    );
    let rows = query.fetch_all(db).await?.into_iter();
    let tokens = rows.filter_map(|row| {
        Some(Token { role: row.role.parse().ok()?, name: row.name, created_at: row.created_at })
    });
    Ok(tokens.collect())
}

pub async fn remove(db: &mut PgConnection, name: &str) -> SqlResult<bool> {
    Ok(sqlx::query!("DELETE FROM docpath_tokens WHERE name = $1", name).execute(db).await?.rows_affected()
        > 0)
}
