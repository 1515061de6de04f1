//! Lists that are read in parts.

use docpath_lifecycle::model::page;
use serde::Serialize;
use utoipa::ToSchema;

/// Part of a list.
#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    /// This part.
    items: Vec<T>,
    /// The `after` of the next part, or null at the end.
    #[schema(required)]
    next: Option<String>,
}

impl<T: From<U>, U> From<page::Page<U>> for Page<T> {
    fn from(page: page::Page<U>) -> Self {
        Self { items: all(page.items), next: page.next }
    }
}

/// Each item in its wire form.
pub fn all<T: From<U>, U>(items: impl IntoIterator<Item = U>) -> Vec<T> {
    items.into_iter().map(T::from).collect()
}
