//! The private Postgres, on real binaries and real processes.

mod access;
mod binaries;
mod download;
mod holder;
mod lifetime;
mod places;
mod recovery;
mod support;
