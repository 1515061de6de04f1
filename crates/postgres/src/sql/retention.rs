//! Removing old versions and changes, a batch at a time.

use docpath_core::id::DocumentId;
use docpath_lifecycle::model::change::Action;
use sqlx::PgConnection;

use super::{bigint, webhooks};
use crate::failure::SqlResult;

/// A version is as old as the one that replaced it, so that a recent edit can always be taken back.
///
/// Publishing a draft or withdrawing makes no version, so the change log tells when the last public one ended.
pub async fn prune_versions(
    db: &mut PgConnection,
    days: u16,
    (document, version): (DocumentId, i32),
    limit: usize,
) -> SqlResult<Option<(DocumentId, i32)>> {
    let query = sqlx::query!(
        "WITH batch AS MATERIALIZED (
            SELECT document_id, version, published, ctid AS address FROM docpath_versions WHERE (document_id, version) > ($1, $2)
            ORDER BY document_id, version LIMIT $3
        ), removed AS (
            DELETE FROM docpath_versions WHERE ctid = ANY(ARRAY(
                SELECT address FROM batch, LATERAL (
                    SELECT published_version, updated_at FROM docpath_documents WHERE id = batch.document_id OFFSET 0
                ) d
                WHERE version IS DISTINCT FROM published_version AND now() - make_interval(days => $4) > coalesce((
                    SELECT created_at FROM docpath_versions next
                    WHERE next.document_id = batch.document_id AND next.version > batch.version ORDER BY next.version LIMIT 1
                ), updated_at) AND NOT (published AND NOT EXISTS (
                    SELECT FROM docpath_versions later WHERE later.document_id = batch.document_id AND later.published
                        AND later.version > batch.version AND later.version IS DISTINCT FROM published_version
                ) AND EXISTS (
                    SELECT FROM docpath_changes WHERE document_id = batch.document_id AND action = ANY($5)
                        AND at > now() - make_interval(days => $4)
                ))
            ))
        )
        SELECT document_id, version FROM batch ORDER BY document_id DESC, version DESC LIMIT 1",
        document.0,
        version,
        bigint(limit),
        i32::from(days),
        &[Action::Published as i16, Action::Unpublished as i16]
    );
    Ok(query.fetch_optional(db).await?.map(|last| (DocumentId(last.document_id), last.version)))
}

/// A change outlives every transaction that began before it, so that no fresh cursor is behind.
pub async fn prune_changes(db: &mut PgConnection, days: u16, limit: usize) -> SqlResult<bool> {
    let delivered_before = webhooks::delivered_before(db).await?;
    let query = sqlx::query!(
        "WITH removed AS (
            DELETE FROM docpath_changes WHERE position = ANY(ARRAY(
                SELECT position FROM (SELECT position, at, xid FROM docpath_changes ORDER BY position LIMIT $3) oldest
                WHERE at < now() - make_interval(days => $1)
                    AND xid < pg_snapshot_xmin(pg_current_snapshot()) AND xid::text::bigint < $2
            ))
            RETURNING position, xid
        )
        UPDATE docpath_pruned pruned SET position = greatest(pruned.position, last.position), xid = greatest(pruned.xid, last.xid)
        FROM (SELECT max(position) AS position, max(xid::text::bigint) AS xid FROM removed) last
        WHERE last.position IS NOT NULL",
        i32::from(days),
        delivered_before,
        bigint(limit)
    );
    Ok(query.execute(db).await?.rows_affected() > 0)
}
