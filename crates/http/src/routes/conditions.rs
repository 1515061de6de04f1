//! The conditional headers, as the OpenAPI document describes them.

use utoipa::IntoParams;

/// Describes the header that makes a read conditional.
#[derive(IntoParams)]
#[into_params(names("If-None-Match"), parameter_in = Header)]
#[expect(dead_code, reason = "only its description is used")]
pub struct IfNoneMatch(
    /// The `ETag` of an earlier answer. If that is still right, the answer is 304.
    #[param(nullable = false)]
    Option<String>,
);

/// Describes the header that makes a write conditional.
#[derive(IntoParams)]
#[into_params(names("If-Match"), parameter_in = Header)]
#[expect(dead_code, reason = "only its description is used")]
pub struct IfMatch(
    /// The `ETag` of any read of the document. If it has been written since, the answer is 412.
    #[param(nullable = false)]
    Option<String>,
);
