//! The OpenAPI document: the routes' own annotations, and what follows from their kind.

use docpath_lifecycle::model::token::Role;
use serde_json::{Map, Value, json};
use utoipa::OpenApi;
use utoipa::openapi::Paths;

use super::table::{self, Annotated, Table};
use crate::problem::{self, Problem};
use crate::request::access::{Needs, takes_token};
use crate::wire::document::VersionSummary;
use crate::wire::redirect::Miss;
use crate::wire::site::Block;

/// The schemas that no route's annotation leads to.
#[derive(OpenApi)]
#[openapi(components(schemas(Problem, Block, VersionSummary, Miss)))]
struct Shared;

/// The OpenAPI document that `/openapi.json` serves.
pub fn openapi_json() -> String {
    let outline = json!({
        "openapi": "3.1.0",
        "info": {
            "title": "docpath",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "Documents, their paths, and what to answer for any URL. \
                The `x-role` of an operation is the least role that may call it: anonymous, preview or editor. \
                A token with rights needs one of its `x-rights`.",
        },
        "components": {
            "schemas": Shared::openapi().components.map(|components| components.schemas),
            "securitySchemes": { "bearer": { "type": "http", "scheme": "bearer" } },
        },
    });
    let Description(mut document) = table::fill(Description(outline));
    document.sort_all_objects();
    format!("{document:#}\n")
}

struct Description(Value);

impl Table for Description {
    fn add(mut self, needs: Needs, (schemas, paths, _): Annotated) -> Self {
        for (name, schema) in schemas {
            self.0["components"]["schemas"][name] = json!(schema);
        }
        for (route, method, mut operation) in operations(&paths) {
            complete(route, needs, &mut operation);
            self.0["paths"][route][method] = operation;
        }
        self
    }
}

/// The route, the method and the description of each operation.
pub fn operations(paths: &Paths) -> impl Iterator<Item = (&str, String, Value)> {
    paths.paths.iter().flat_map(|(route, item)| {
        let methods = if let Value::Object(methods) = json!(item) { methods } else { Map::new() };
        methods.into_iter().map(move |(method, operation)| (route.as_str(), method, operation))
    })
}

/// Adds to an operation its security, and the answers that it shares with others of its kind.
fn complete(route: &str, needs: Needs, operation: &mut Value) {
    operation["x-role"] = json!(match needs {
        Needs::Nothing => "anonymous",
        _ if needs.is_met_by(&Role::Preview.into(), false) => Role::Preview.as_str(),
        _ => Role::Editor.as_str(),
    });
    operation["x-rights"] = needs.rights(false).iter().map(|right| right.as_str()).collect();
    operation["security"] = match needs {
        Needs::Nothing if takes_token(route) => json!([{}, { "bearer": [] }]),
        Needs::Nothing => json!([]),
        _ => json!([{ "bearer": [] }]),
    };

    let shared = [
        ("304", has_parameter(operation, "name", "If-None-Match"), "The caller has this answer."),
        ("400", takes_token(route) || has_parameter(operation, "in", "query"), "`ERR_VALIDATION`"),
        ("401", takes_token(route), "`ERR_UNAUTHENTICATED`"),
        (
            "403",
            needs != Needs::Nothing || has_parameter(operation, "name", "status") || route == "/v1/resolve",
            "`ERR_FORBIDDEN`",
        ),
        ("404", has_parameter(operation, "in", "path"), "`ERR_NOT_FOUND`"),
        ("412", has_parameter(operation, "name", "If-Match"), "`ERR_STALE`"),
        ("413", true, "`ERR_TOO_LARGE`"),
        ("500", takes_token(route), "`ERR_INTERNAL`"),
        ("503", route != "/healthz", "`ERR_UNAVAILABLE`"),
    ];
    // The gate's 404, 410 and 451 are verdicts.
    let is_verdict = |status: &str| route.starts_with("/v1/gate") && ["404", "410", "451"].contains(&status);
    let is_problem = |status: &str| status >= "400" && !is_verdict(status);
    let Some(responses) = operation["responses"].as_object_mut() else { return };
    for (status, _, description) in shared.into_iter().filter(|(_, applies, _)| *applies) {
        responses.entry(status).or_insert(json!({ "description": description }));
    }
    for (status, response) in responses.iter_mut().filter(|(status, _)| is_problem(status)) {
        response["content"][problem::MEDIA_TYPE] =
            json!({ "schema": { "$ref": "#/components/schemas/Problem" } });
        if status == "503" {
            response["headers"]["Retry-After"] =
                json!({ "description": "Seconds.", "schema": { "type": "integer" } });
        }
    }
}

/// Whether one of an operation's parameters has this `value` under `key`.
pub fn has_parameter(operation: &Value, key: &str, value: &str) -> bool {
    operation["parameters"].as_array().into_iter().flatten().any(|parameter| parameter[key] == value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_reference_leads_to_a_schema() {
        let text = openapi_json();
        let document: Value = serde_json::from_str(&text).unwrap();
        let pointers: Vec<_> =
            text.split(r##""$ref": "#"##).skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert!(pointers.contains(&"/components/schemas/Document"));
        for pointer in pointers {
            assert!(document.pointer(pointer).is_some(), "{pointer}");
        }
    }
}
