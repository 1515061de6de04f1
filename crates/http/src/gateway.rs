//! What every request passes through, whatever its route.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use axum::Router;
use axum::body::Body;
use axum::http::header::{AUTHORIZATION, CACHE_CONTROL, CONNECTION};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, Request};
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::error::Code;
use docpath_lifecycle::service::Service;
use hyper::body::Incoming;
use tokio::sync::Semaphore;
use tower::ServiceExt;
use tracing::Level;
use uuid::Uuid;

use crate::app::App;
use crate::budget::Priority;
use crate::cors::{self, Cors};
use crate::lookup::{self, Gate, Lookup};
use crate::problem::{Cause, Problem, Result};
use crate::request::access;
use crate::request::body::Progress;
use crate::settings::Settings;
use crate::workers::Workers;
use crate::{limits, routes};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const PRIVATE: HeaderValue = HeaderValue::from_static("private, no-store");
const HEALTH_ROUTE: &str = "/healthz";

/// An outage fails every request in the same way, and must not fill the disk.
const MILLISECONDS_BETWEEN_ERRORS: u64 = 20;

/// Whether a connection came within the limit on connections.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    Served,
    Shed,
}

pub struct Gateway {
    app: Arc<App>,
    router: Router,
    workers: Workers,
    cors: Cors,
    in_flight: Semaphore,
    started: Instant,
    /// Milliseconds after `started`.
    next_error_at: AtomicU64,
}

impl Gateway {
    pub fn new(service: Arc<Service>, settings: &Settings) -> io::Result<Self> {
        let app = Arc::new(App::new(service, settings, routes::openapi_json));
        Ok(Self {
            cors: Cors::new(&settings.cors_origins)?,
            router: routes::router(&app),
            app,
            workers: Workers::current(),
            in_flight: Semaphore::new(limits::IN_FLIGHT),
            started: Instant::now(),
            next_error_at: AtomicU64::new(0),
        })
    }

    pub async fn respond(self: &Arc<Self>, request: Request<Incoming>, admission: Admission) -> Response {
        let id = request_id(request.headers());
        let grant = self.cors.grant(request.headers());
        // The query is left out of the log, in case someone puts a secret there.
        let logged = tracing::enabled!(Level::DEBUG)
            .then(|| (request.method().clone(), request.uri().path().to_owned(), Instant::now()));

        let progress = Progress::of(request.body());

        let mut response = if admission == Admission::Shed && request.uri().path() != HEALTH_ROUTE {
            Problem::overloaded("connections").into_response()
        } else if let Some(gate) = Gate::at(request.uri().path()).filter(|_| is_read(&request)) {
            // A proxy passes on the visitor's query and `Authorization`, which are not meant for docpath.
            self.app.lookups.pass_gate(gate, request.headers()).await
        } else if lookup::target(request.uri()).len() > limits::TARGET_BYTES {
            let detail =
                format!("the request's URL is longer than the limit of {} bytes", limits::TARGET_BYTES);
            Problem::new(Code::TooLarge, detail).into_response()
        } else if let Some(lookup) = public_lookup(&request) {
            let response = self.app.lookups.look_up(lookup, request.uri(), request.headers()).await;
            self.app.answers.hold(response, Priority::PageView).await
        } else if grant.is_some() && cors::is_preflight(&request) {
            cors::preflight()
        } else {
            let routed = self.clone().route(request.map(|body| progress.watch(body)));
            self.workers.run(routed).await.into_response()
        };

        self.app.metrics.count_response(response.status());
        if let Some(Cause(cause)) = response.extensions().get() {
            self.log_failure(&id, cause);
        }
        if let Some((method, path, started)) = logged {
            let (status, elapsed) = (response.status().as_u16(), started.elapsed());
            tracing::debug!(request_id = id.to_str().ok(), %method, path, status, ?elapsed, "answered");
        }
        let headers = response.headers_mut();
        headers.entry(CACHE_CONTROL).or_insert(PRIVATE);
        headers.insert(REQUEST_ID, id);
        if let Some(grant) = grant {
            cors::allow(headers, grant);
        }
        // hyper may close after a body that was not read, and the client must not send another request.
        if admission == Admission::Shed || !progress.is_complete() {
            headers.insert(CONNECTION, HeaderValue::from_static("close"));
        }
        response
    }

    async fn route(self: Arc<Self>, mut request: Request<Body>) -> Result<Response> {
        let path = request.uri().path();
        let permit = (path != HEALTH_ROUTE).then(|| self.in_flight.try_acquire());
        let _permit = permit.transpose().map_err(|_| Problem::overloaded("requests"))?;
        if access::takes_token(path)
            && let Some(caller) = access::authenticate(&self.app.service, request.headers()).await?
        {
            request.extensions_mut().insert(caller);
        }
        let Ok(response) = self.router.clone().oneshot(request).await;
        let priority = response.extensions().get().copied().unwrap_or(Priority::Read);
        Ok(self.app.answers.hold(response, priority).await)
    }

    fn log_failure(&self, id: &HeaderValue, cause: &str) {
        let now = self.started.elapsed().as_millis() as u64;
        let take_turn = |next| (now >= next).then_some(now + MILLISECONDS_BETWEEN_ERRORS);
        if self.next_error_at.fetch_update(Relaxed, Relaxed, take_turn).is_ok() {
            tracing::error!(request_id = id.to_str().ok(), cause, "a request failed");
        } else {
            tracing::debug!(request_id = id.to_str().ok(), cause, "a request failed");
        }
    }
}

fn is_read(request: &Request<Incoming>) -> bool {
    matches!(*request.method(), Method::GET | Method::HEAD)
}

fn public_lookup(request: &Request<Incoming>) -> Option<Lookup<'_>> {
    Lookup::at(request.uri().path())
        .filter(|_| is_read(request) && !request.headers().contains_key(AUTHORIZATION))
}

/// The caller's id if it is safe in a log, and otherwise a new one.
fn request_id(headers: &HeaderMap) -> HeaderValue {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:=+/".contains(byte);
    let is_sane = |id: &&HeaderValue| (1..=128).contains(&id.len()) && id.as_bytes().iter().all(is_plain);
    headers.get(REQUEST_ID).filter(is_sane).cloned().unwrap_or_else(|| {
        let mut buffer = Uuid::encode_buffer();
        HeaderValue::from_str(Uuid::new_v4().simple().encode_lower(&mut buffer))
            .expect("hex is allowed in a header")
    })
}
