//! Reading a request. Every refusal is a problem that names the field or parameter.

pub mod access;
pub mod body;
pub mod forwarded;
pub mod query;
mod refusal;
pub mod route;
