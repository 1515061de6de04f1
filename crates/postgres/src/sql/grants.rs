//! Closing docpath's objects to other roles.
//!
//! A database's default privileges may open each new table to a role that the public acts as.
//! They also apply to a restored dump, so this is done at each start and not in a migration.

use std::collections::BTreeSet;

use sqlx::{AssertSqlSafe, Executor, PgConnection};

/// Takes every privilege from all but the owner, except that of reading the paths. Returns who lost one on a table.
pub async fn close_to_others(db: &mut PgConnection) -> sqlx::Result<BTreeSet<String>> {
    let query = sqlx::query!(
        r#"WITH home AS (SELECT relnamespace AS id FROM pg_class WHERE oid = to_regclass('docpath_migrations')),
        ours (kind, name, owner, acl, is_readable) AS (
            SELECT CASE relkind WHEN 'S' THEN 'SEQUENCE' ELSE 'TABLE' END, oid::regclass::text, relowner, relacl,
                relname = 'byline_document_paths'
            FROM pg_class, home
            WHERE relnamespace = home.id AND (relname LIKE 'docpath\_%' OR relname = 'byline_document_paths')
            UNION ALL
            SELECT 'ROUTINE', oid::regprocedure::text, proowner, coalesce(proacl, acldefault('f', proowner)), false
            FROM pg_proc, home WHERE pronamespace = home.id AND proname LIKE 'docpath\_%'
        )
        SELECT role AS "role!", kind = 'TABLE' AS "is_table!",
            format('REVOKE %s ON %s %s FROM %s CASCADE', string_agg(privilege_type, ', '), kind, name, role) AS "statement!"
        FROM ours, aclexplode(acl), coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC') role
        WHERE grantor = owner AND grantee <> owner AND pg_has_role(owner, 'USAGE')
            AND NOT (is_readable AND privilege_type = 'SELECT')
        GROUP BY kind, name, role"#
    );
    let grants = query.fetch_all(&mut *db).await?;
    if !grants.is_empty() {
        // Postgres has quoted each name.
        let statements: Vec<_> = grants.iter().map(|grant| grant.statement.as_str()).collect();
        db.execute(AssertSqlSafe(statements.join(";"))).await?;
    }
    Ok(grants.into_iter().filter(|grant| grant.is_table).map(|grant| grant.role).collect())
}
