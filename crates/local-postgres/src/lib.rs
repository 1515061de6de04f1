//! Finds, starts and stops docpath's private Postgres.
//!
//! ```no_run
//! use docpath_local_postgres::{LocalPostgres, Options};
//!
//! let postgres = LocalPostgres::start(&Options::new(".docpath"))?;
//! println!("psql '{}'", postgres.url());
//! # Ok::<(), docpath_local_postgres::Error>(())
//! ```

mod account;
mod binaries;
mod cluster;
mod download;
mod error;
mod files;
mod location;
mod locks;
mod options;
mod requirements;
mod server;
mod socket;

pub use binaries::Binaries;
pub use error::Error;
pub use options::Options;
pub use server::LocalPostgres;
