//! The router, with a guard before each handler that follows from the handler's annotation.

use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{Method, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use docpath_lifecycle::error::Code;
use percent_encoding::percent_decode_str;
use prometheus_client::metrics::histogram::Histogram;
use serde_json::Value;
use tokio::sync::Semaphore;

use super::table::{Annotated, Table, fill};
use super::{console, openapi};
use crate::app::App;
use crate::budget::Priority;
use crate::limits;
use crate::problem::{Problem, Result};
use crate::request::access::{Access, Needs};
use crate::request::body;
use crate::request::query::{self, NoQuery, WriteQuery};

/// Every route of the API, and the static files, which are no part of it.
pub fn router(app: &Arc<App>) -> Router {
    let body_budget = Arc::new(Semaphore::new(limits::BUFFERED_BYTES));
    fill(Routing { router: Router::new(), app, body_budget })
        .router
        .route("/docs/", get(console::docs))
        .route("/docs/{file}", get(console::docs_file))
        .route("/admin/", get(console::admin))
        .route("/admin/{file}", get(console::admin_file))
        .fallback(async || Problem::unknown_route())
        .method_not_allowed_fallback(async |method: Method| wrong_method(&method))
        .with_state(app.clone())
}

fn wrong_method(method: &Method) -> Problem {
    let detail = format!("this route does not take {method}: the Allow header lists what it takes");
    Problem::new(Code::Validation, detail).with_status(StatusCode::METHOD_NOT_ALLOWED)
}

/// Reads the flag as a handler does. A query that it cannot read, the handler refuses.
fn is_dry_run(query: &str) -> bool {
    query::parse_except::<WriteQuery>(query, |key| key == "locale").is_ok_and(|(own, _)| own.dry_run.is_set())
}

struct Routing<'a> {
    router: Router<Arc<App>>,
    app: &'a App,
    body_budget: Arc<Semaphore>,
}

impl Table for Routing<'_> {
    fn add(mut self, needs: Needs, (_, paths, handler): Annotated) -> Self {
        for (route, method, operation) in openapi::operations(&paths) {
            let media_types = operation.pointer("/requestBody/content").and_then(Value::as_object);
            let takes_json = media_types.is_some_and(|types| types.keys().any(|name| name.ends_with("json")));
            let guard = Arc::new(Guard {
                needs,
                refuses_query: route.starts_with("/v1/")
                    && !openapi::has_parameter(&operation, "in", "query"),
                body_budget: takes_json.then(|| self.body_budget.clone()),
                latency: self.app.metrics.latency(&method.to_uppercase(), route),
            });
            let guarded = handler.clone().route_layer(from_fn_with_state(guard, Guard::run));
            // OpenAPI cannot say that a parameter spans segments.
            self.router = self.router.route(&route.replace("{path}", "{*path}"), guarded);
        }
        self
    }
}

/// What stands before one handler.
struct Guard {
    needs: Needs,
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
        let collection =
            request.uri().path().strip_prefix("/v1/collections/").and_then(|rest| rest.split('/').next());
        let collection = collection.map(|name| percent_decode_str(name).decode_utf8_lossy().into_owned());
        let access = Access::at(request.extensions_mut().remove(), collection.as_deref());
        let tries = matches!(self.needs, Needs::Writer(_)) && request.uri().query().is_some_and(is_dry_run);
        access.require_for(self.needs, tries)?;
        request.extensions_mut().insert(access);
        if let Some(query) = request.uri().query().filter(|_| self.refuses_query) {
            query::parse::<NoQuery>(query)?;
        }
        let mut _permit = None;
        if let Some(budget) = &self.body_budget {
            let (buffered, permit) = body::buffer(std::mem::take(request.body_mut()), budget).await?;
            request.extensions_mut().insert(buffered);
            _permit = Some(permit);
        }
        let may_write = !request.method().is_safe() && self.needs != Needs::Nothing && !tries;
        let mut response = next.run(request).await;
        if may_write {
            response.extensions_mut().insert(Priority::Write);
        }
        Ok(response)
    }
}
