//! The syntax of URLs: reading them and writing them. What one means is for `docpath-routing`.

mod base;
mod host;
mod key;
mod request;
mod syntax;
mod target;

pub use base::BaseUrl;
pub use host::Host;
pub use key::{UrlKey, below, encode};
pub use request::{RequestUrl, UrlError};
pub use syntax::{UNSAFE, split_origin};
pub use target::Target;
