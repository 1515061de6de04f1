//! Sending changes to a webhook, signed as Standard Webhooks asks.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};
use chrono::{DateTime, Utc};
use docpath_core::config::{Config, Webhook};
use docpath_http::wire::Change;
use docpath_lifecycle::model::change::ChangeView;
use docpath_lifecycle::service::webhooks::{Courier, SEND_TIMEOUT};
use hmac::{Hmac, KeyInit, Mac};
use serde::Serialize;
use sha2::{Digest, Sha256};
use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::TlsConfig;

use crate::error::{Error, Result};

const MIN_KEY_BYTES: usize = 16;
/// An answer's body is read only so that its connection can be used again.
const MAX_ANSWER_BYTES: u64 = 64 << 10;
/// Below the five seconds after which Node closes an idle connection.
const KEEP_CONNECTION: Duration = Duration::from_secs(3);

type SigningKey = Hmac<Sha256>;

/// Posts to one webhook.
pub(crate) struct HttpCourier {
    url: Uri,
    /// Several while the secret is being rotated.
    keys: Vec<SigningKey>,
    agent: Agent,
}

#[derive(Serialize)]
struct Message {
    r#type: &'static str,
    timestamp: Option<DateTime<Utc>>,
    data: Data,
}

#[derive(Serialize)]
struct Data {
    changes: Vec<Change>,
}

/// Refuses a configuration with a webhook that this process could not deliver to.
pub(crate) fn check_webhooks(config: &Config) -> Result<()> {
    let problems: Vec<_> =
        config.webhooks.iter().filter_map(|webhook| HttpCourier::new(webhook).err()).collect();
    if problems.is_empty() {
        return Ok(());
    }
    Err(Error::invalid(format!("a webhook of the configuration cannot be used:\n{}", problems.join("\n"))))
}

impl HttpCourier {
    /// Reads the webhook's secret from the environment. The error never quotes it.
    pub fn new(webhook: &Webhook) -> Result<Self, String> {
        let Webhook { url, secret_env, line } = webhook;
        let secrets = std::env::var_os(secret_env).unwrap_or_default();
        let keys = keys(&secrets.to_string_lossy()).map_err(|problem| {
            format!(
                "line {line}: the environment variable {secret_env} {problem}. \
                 Make a secret with: echo whsec_$(openssl rand -base64 32)"
            )
        })?;
        let url = url.parse().map_err(|error| format!("line {line}: its url cannot be read: {error}"))?;
        #[allow(deprecated, reason = "sqlx uses ring, and a second provider would double the build")]
        let crypto = Arc::new(rustls::crypto::ring::default_provider());
        let agent = Agent::config_builder()
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
            .user_agent(concat!("docpath/", env!("CARGO_PKG_VERSION")))
            // Only the configuration says where changes go.
            .max_redirects(0)
            .proxy(None)
            .http_status_as_error(false)
            .max_idle_age(KEEP_CONNECTION)
            .timeout_global(Some(SEND_TIMEOUT));
        Ok(Self { url, keys, agent: agent.build().into() })
    }

    /// The same changes have the same id, on any server and in any attempt.
    fn message_id(&self, changes: &[ChangeView]) -> String {
        let mut digest = Sha256::new_with_prefix(self.url.to_string());
        for ChangeView { logged, .. } in changes {
            digest.update(logged.position.to_be_bytes());
            digest.update(logged.at.timestamp_micros().to_be_bytes());
        }
        format!("msg_{}", BASE64_URL_SAFE_NO_PAD.encode(&digest.finalize()[..18]))
    }
}

impl Courier for HttpCourier {
    async fn send(&self, changes: &[ChangeView]) -> Result<(), String> {
        let message = Message {
            r#type: "docpath.changes",
            timestamp: changes.iter().map(|change| change.logged.at).max(),
            data: Data { changes: changes.iter().cloned().map(Change::from).collect() },
        };
        let body = serde_json::to_vec(&message).map_err(|error| error.to_string())?;
        let (id, timestamp) = (self.message_id(changes), Utc::now().timestamp().to_string());
        let request = self
            .agent
            .post(self.url.clone())
            .content_type("application/json")
            .header("webhook-signature", signatures(&self.keys, &id, &timestamp, &body))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp);
        let answered = tokio::task::spawn_blocking(move || {
            let mut answer = request.send(body).map_err(|error| error.to_string())?;
            answer.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_vec().ok();
            match answer.status() {
                status if status.is_success() => Ok(()),
                status if status.is_redirection() => {
                    Err(format!("it answered {status}, which is not followed"))
                }
                status => Err(format!("it answered {status}")),
            }
        });
        answered.await.map_err(|error| error.to_string())?
    }
}

fn keys(secrets: &str) -> Result<Vec<SigningKey>, String> {
    let key = |secret: &str| {
        let bytes = BASE64_STANDARD.decode(secret.strip_prefix("whsec_")?).ok()?;
        SigningKey::new_from_slice(&bytes).ok().filter(|_| bytes.len() >= MIN_KEY_BYTES)
    };
    match secrets.split_whitespace().map(key).collect::<Option<Vec<_>>>() {
        None => Err(format!("must be whsec_ and then at least {MIN_KEY_BYTES} bytes in base64")),
        Some(keys) if keys.is_empty() => Err("is not set".to_owned()),
        Some(keys) => Ok(keys),
    }
}

fn signatures(keys: &[SigningKey], id: &str, timestamp: &str, body: &[u8]) -> String {
    let sign = |key: &SigningKey| {
        let mac = key.clone().chain_update(format!("{id}.{timestamp}.")).chain_update(body);
        format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes()))
    };
    keys.iter().map(sign).collect::<Vec<_>>().join(" ")
}
