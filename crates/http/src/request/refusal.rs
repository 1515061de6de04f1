//! Turning what serde found wrong into a problem.

use crate::problem::Problem;

/// What serde found wrong with `whole`, which is the body or the query.
pub fn refusal<E: std::fmt::Display>(whole: &str, error: &serde_path_to_error::Error<E>) -> Problem {
    let message = error.inner().to_string();
    let named = |start: &str| Some(message.strip_prefix(start)?.split_once('`')?.0);
    if let Some(field) = named("missing field `") {
        Problem::invalid(field, "is required")
    } else if let Some(field) = named("duplicate field `") {
        Problem::invalid(field, "is given more than once")
    } else if error.path().iter().next().is_none() {
        Problem::invalid(whole, format_args!("is invalid: {message}"))
    } else {
        Problem::invalid(&error.path().to_string(), format_args!("is invalid: {message}"))
    }
}
