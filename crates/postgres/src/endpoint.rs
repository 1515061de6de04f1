//! A database's URL, and connecting to what is behind it: Postgres itself, or a pooler.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions, Connection, PgConnection};
use tracing::Dispatch;

use crate::sql::session::{self, Scope};

/// What is read from a URL's query. A misspelled `sslmode` must not go unnoticed.
const PARAMETERS: &str = "sslmode ssl-mode sslrootcert ssl-root-cert ssl-ca sslcert ssl-cert sslkey ssl-key
    statement-cache-capacity host hostaddr port dbname user password application_name pool_mode";

/// Where Debian and Alpine, Red Hat, SUSE, and macOS keep the authorities that they trust.
const SYSTEM_AUTHORITIES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];

/// By the name that rustls gives the fault of a certificate, what to do about it.
const CERTIFICATE_ADVICE: [(&str, &str); 5] = [
    (
        "UnsupportedCertVersion",
        "The server's certificate is X.509 v1, which cannot be read under any sslmode that uses TLS. \
         Give it a v3 certificate (one with a subjectAltName), or on a trusted network set sslmode=disable.",
    ),
    (
        "UnknownIssuer",
        "The server's certificate is signed by an unknown authority. Name that authority's certificate \
         with sslrootcert=FILE, or the system's with sslrootcert=system.",
    ),
    (
        "CaUsedAsEndEntity",
        "The server's certificate is an authority's own. Give it one with basicConstraints=CA:FALSE, \
         or set sslmode=require, which encrypts and checks nothing.",
    ),
    (
        "not valid for name",
        "The host must be a subjectAltName of the server's certificate; its common name does not count. \
         Connect by such a name, or set sslmode=verify-ca.",
    ),
    ("expired", "Renew the server's certificate, or check this machine's clock."),
];

/// One server's address. It has no `Debug`, as it may hold a password.
pub(crate) struct Endpoint {
    options: PgConnectOptions,
    /// Whether the URL vouches that each connection has a session of its own.
    keeps_sessions: bool,
    is_pooler: AtomicBool,
    /// When a connection to it last broke.
    last_failure: Mutex<Option<Instant>>,
}

/// An open connection.
pub(crate) struct OpenConnection {
    pub db: PgConnection,
    /// For how long it keeps its Postgres session.
    pub scope: Scope,
}

impl Endpoint {
    /// Reads a URL. The parser's errors and warnings can quote a password, so they are not passed on.
    pub fn parse(url: &str, what: &str) -> Result<Self, String> {
        let invalid = |problem: &str| format!("the {what} URL is not valid: {problem}");
        let is_postgres = url.starts_with("postgres://") || url.starts_with("postgresql://");
        let parsed = tracing::dispatcher::with_default(&Dispatch::none(), || url.parse::<PgConnectOptions>());
        let mut options = parsed.ok().filter(|_| is_postgres).ok_or_else(|| {
            invalid("it must look like postgres://USER:PASSWORD@HOST:PORT/NAME, with special characters percent-encoded")
        })?;
        let query = url.split_once('?').map_or("", |(_, query)| query);
        let pairs = || query.split('&').filter_map(|pair| pair.split_once('='));
        for (name, _) in pairs() {
            if !PARAMETERS.split_whitespace().any(|known| known == name) && !name.starts_with("options") {
                tracing::warn!("the {what} URL has the parameter {name:?}, which is ignored");
            }
        }
        let value = |names: &[&str]| pairs().rfind(|(name, _)| names.contains(name)).map(|(_, value)| value);
        if value(&["sslrootcert", "ssl-root-cert", "ssl-ca"]) == Some("system") {
            // As in libpq: anyone can get a certificate from a public authority, so only the name protects.
            if value(&["sslmode", "ssl-mode"]).is_some()
                && !matches!(options.get_ssl_mode(), PgSslMode::VerifyFull)
            {
                return Err(invalid(
                    "sslrootcert=system needs sslmode=verify-full, which is then the default",
                ));
            }
            options = with_system_authorities(options.ssl_mode(PgSslMode::VerifyFull));
        }
        let (keeps_sessions, is_pooler) = match value(&["pool_mode"]) {
            None => (false, false),
            Some("session") => (true, false),
            Some("transaction") => (false, true),
            Some(_) => return Err(invalid("pool_mode must be session or transaction")),
        };
        let name = options.get_application_name().unwrap_or("docpath").to_owned();
        // PgBouncer refuses extra_float_digits, and no number is read as text.
        let options = options.application_name(&name).extra_float_digits(None).disable_statement_logging();
        Ok(Self { options, keeps_sessions, is_pooler: is_pooler.into(), last_failure: Mutex::default() })
    }

    /// Whether it is known to be a pooler that may share a session among connections.
    pub fn is_pooler(&self) -> bool {
        self.is_pooler.load(Relaxed)
    }

    /// Notes that a connection has broken, so that the idle ones may be broken too.
    pub fn note_failure(&self) {
        *self.last_failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
    }

    pub fn has_failed_within(&self, time: Duration) -> bool {
        self.last_failure
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .is_some_and(|at| at.elapsed() <= time)
    }

    /// Connects, and sets nothing.
    pub async fn connect(&self) -> sqlx::Result<OpenConnection> {
        if !self.is_pooler() {
            let mut db = self.options.connect().await?;
            if self.keeps_sessions || session::is_direct(&mut db).await? {
                return Ok(OpenConnection { db, scope: Scope::Session });
            }
            if !self.is_pooler.swap(true, Relaxed) {
                tracing::info!(
                    "{} is a connection pooler, so each call is a transaction of its own",
                    self.address()
                );
            }
            db.close().await?;
        }
        // With no cache, statements have no names, which would clash with another client's.
        let db = self.options.clone().statement_cache_capacity(0).connect().await?;
        Ok(OpenConnection { db, scope: Scope::Transaction })
    }

    /// Says why a connection failed, and for a refused certificate what would mend it.
    pub fn explain(&self, cause: impl ToString) -> String {
        let cause = cause.to_string();
        let advice = CERTIFICATE_ADVICE
            .iter()
            .find(|(fault, _)| cause.contains("certificate") && cause.contains(fault));
        let advice = advice.map(|(_, advice)| format!("\n{advice}")).unwrap_or_default();
        format!("cannot connect to Postgres at {}: {cause}{advice}", self.address())
    }

    fn address(&self) -> String {
        format!("{}:{}", self.options.get_host(), self.options.get_port())
    }
}

/// The public authorities that are built in count besides, so a system without a list still works.
fn with_system_authorities(options: PgConnectOptions) -> PgConnectOptions {
    let named = std::env::var_os("SSL_CERT_FILE").filter(|file| !file.is_empty()).map(PathBuf::from);
    match named.or_else(|| SYSTEM_AUTHORITIES.into_iter().map(PathBuf::from).find(|file| file.is_file())) {
        Some(file) => options.ssl_root_cert(file),
        None => options.ssl_root_cert_from_pem(Vec::new()),
    }
}
