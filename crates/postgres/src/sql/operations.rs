//! The steps of operations that can be undone.

use docpath_core::id::OperationId;
use docpath_lifecycle::model::operation::OperationStep;
use sqlx::PgConnection;
use sqlx::types::Json;

use crate::failure::SqlResult;

pub async fn append(db: &mut PgConnection, id: OperationId, steps: &[OperationStep]) -> SqlResult<()> {
    let steps = serde_json::to_string(steps)?;
    sqlx::query!("INSERT INTO docpath_operations (id, steps) VALUES ($1, $2::text::json)", id.0, steps)
        .execute(db)
        .await?;
    Ok(())
}

pub async fn next_part(
    db: &mut PgConnection,
    id: OperationId,
    after: i64,
) -> SqlResult<Option<(i64, Vec<OperationStep>)>> {
    let query = sqlx::query!(
        r#"SELECT part, steps AS "steps: Json<Vec<OperationStep>>" FROM docpath_operations
        WHERE id = $1 AND part > $2 ORDER BY part LIMIT 1"#,
        id.0,
        after
    );
    Ok(query.fetch_optional(db).await?.map(|row| (row.part, row.steps.0)))
}
