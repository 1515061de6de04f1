//! Makes a route, its guard and its description from one annotation, so that they cannot disagree.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::Method;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::MethodRouter;
use prometheus_client::metrics::histogram::Histogram;
use serde_json::{Value, json};
use tokio::sync::Semaphore;
use utoipa::openapi::{RefOr, Schema};
use utoipa_axum::router::UtoipaMethodRouter;

use super::{unknown_route, wrong_method};
use crate::app::App;
use crate::metrics::Metrics;
use crate::problem::Result;
use crate::request::access::Access;
use crate::request::body;
use crate::request::query::{self, NoQuery};
use crate::{limits, openapi};

type Schemas = BTreeMap<String, RefOr<Schema>>;

pub struct Table<'a> {
    router: Router<Arc<App>>,
    paths: Value,
    schemas: Schemas,
    metrics: &'a Metrics,
    body_budget: Arc<Semaphore>,
}

impl<'a> Table<'a> {
    pub fn new(metrics: &'a Metrics) -> Self {
        let body_budget = Arc::new(Semaphore::new(limits::BUFFERED_BYTES));
        Self { router: Router::new(), paths: json!({}), schemas: Schemas::new(), metrics, body_budget }
    }

    /// Adds one annotated handler, for callers with at least this `access`.
    pub fn add(mut self, access: Access, (schemas, paths, handler): UtoipaMethodRouter<Arc<App>>) -> Self {
        self.schemas.extend(schemas);
        for (route, item) in paths.paths {
            for (method, mut operation) in json!(item).as_object().cloned().unwrap_or_default() {
                let is_json = |media_type: &String| media_type.ends_with("json");
                let media_types = operation.pointer("/requestBody/content").and_then(Value::as_object);
                let takes_json = media_types.is_some_and(|types| types.keys().any(is_json));
                let guard = Arc::new(Guard {
                    access,
                    refuses_query: route.starts_with("/v1/")
                        && !openapi::has_parameter(&operation, "in", "query"),
                    body_budget: takes_json.then(|| self.body_budget.clone()),
                    latency: self.metrics.latency(&method.to_uppercase(), &route),
                });
                let guarded = handler.clone().route_layer(from_fn_with_state(guard, Guard::run));
                // OpenAPI cannot say that a parameter spans segments.
                self.router = self.router.route(&route.replace("{path}", "{*path}"), guarded);
                openapi::complete(&route, access, &mut operation);
                self.paths[&route][method] = operation;
            }
        }
        self
    }

    /// Adds static files, which are no part of the API.
    pub fn add_files(self, route: &str, handler: MethodRouter<Arc<App>>) -> Self {
        Self { router: self.router.route(route, handler), ..self }
    }

    pub fn into_router(self) -> Router<Arc<App>> {
        let router = self.router.fallback(async || unknown_route());
        router.method_not_allowed_fallback(async |method: Method| wrong_method(&method))
    }

    /// The `paths` and the schemas of the OpenAPI document.
    pub fn into_description(self) -> (Value, Schemas) {
        (self.paths, self.schemas)
    }
}

/// What stands before one handler.
struct Guard {
    access: Access,
    refuses_query: bool,
    /// Only for a handler that takes JSON.
    body_budget: Option<Arc<Semaphore>>,
    latency: Histogram,
}

impl Guard {
    async fn run(State(guard): State<Arc<Self>>, request: Request, next: Next) -> Response {
        let started = Instant::now();
        let response = guard.admit(request, next).await.into_response();
        guard.latency.observe(started.elapsed().as_secs_f64());
        response
    }

    async fn admit(&self, mut request: Request, next: Next) -> Result<Response> {
        Access::of(request.extensions()).require(self.access)?;
        if let Some(query) = request.uri().query().filter(|_| self.refuses_query) {
            query::parse::<NoQuery>(query)?;
        }
        let Some(budget) = &self.body_budget else { return Ok(next.run(request).await) };
        let (buffered, _permit) = body::buffer(std::mem::take(request.body_mut()), budget).await?;
        request.extensions_mut().insert(buffered);
        Ok(next.run(request).await)
    }
}
