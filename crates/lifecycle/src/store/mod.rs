//! What the service asks of a database. The traits decide nothing: they fetch and they write.

mod queries;
mod traits;

pub use queries::*;
pub use traits::*;
