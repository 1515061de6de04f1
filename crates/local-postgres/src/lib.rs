//! Finds, starts and stops docpath's private Postgres.
