//! Query strings.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::refusal::refusal;
use crate::problem::{Problem, Result};
use crate::wire::enums::Visibility;

/// A key and its value, both still encoded.
pub type RawPair<'a> = (&'a str, &'a str);

/// Extracts the query as a `T`.
pub struct Query<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parse(parts.uri.query().unwrap_or_default()).map(Self)
    }
}

/// The query of a route that takes none.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoQuery {}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ViewQuery {
    /// The locale to read; the default locale if absent.
    pub locale: Option<String>,
    /// `any` also sees drafts, and needs a token that reads them.
    #[param(inline)]
    pub status: Option<Visibility>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    /// The `next` of the page before.
    pub after: Option<String>,
    /// The most items to return.
    #[param(minimum = 1, maximum = 1000)]
    pub limit: Option<usize>,
}

/// As on the command line, naming a flag sets it.
#[derive(Clone, Copy, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Flag {
    #[serde(alias = "")]
    True,
    #[default]
    False,
}

impl Flag {
    pub fn is_set(self) -> bool {
        self == Self::True
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
pub struct WriteQuery {
    /// Gives the answer that the write would, and stores nothing.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    pub dry_run: Flag,
}

pub fn parse<T: DeserializeOwned>(query: &str) -> Result<T> {
    // The parser would put U+FFFD in the place of what is not UTF-8.
    pairs(query).try_for_each(check_text)?;
    serde_urlencoded::from_str(query).or_else(|_| {
        let deserializer = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
        serde_path_to_error::deserialize(deserializer).map_err(|error| refusal("query", &error))
    })
}

/// Reads a `T`, and sets aside the pairs whose key `is_apart`, which may repeat.
pub fn parse_except<T: DeserializeOwned>(
    query: &str,
    is_apart: impl Fn(&str) -> bool,
) -> Result<(T, Vec<RawPair<'_>>)> {
    let (mut rest, mut apart) = (String::new(), Vec::new());
    for (key, value) in pairs(query) {
        if is_apart(&percent_decode_str(key).decode_utf8_lossy()) {
            apart.push((key, value));
        } else {
            rest.extend([key, "=", value, "&"]);
        }
    }
    Ok((parse(&rest)?, apart))
}

/// Decodes a pair as a form does.
pub fn decode(pair: RawPair<'_>) -> Result<(String, String)> {
    check_text(pair)?;
    let decode = |text: &str| percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned();
    Ok((decode(pair.0), decode(pair.1)))
}

fn pairs(query: &str) -> impl Iterator<Item = RawPair<'_>> {
    query.split('&').filter(|pair| !pair.is_empty()).map(|pair| pair.split_once('=').unwrap_or((pair, "")))
}

fn check_text((key, value): RawPair<'_>) -> Result<()> {
    let text = percent_decode_str(value).decode_utf8();
    text.map(drop).map_err(|_| Problem::invalid(key, "is not percent-encoded UTF-8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_the_parameter() {
        for (query, field) in
            [("limit=x", "limit"), ("limit=1&limit=2", "limit"), ("size=1", "size"), ("after=%ff", "after")]
        {
            let problem = parse::<PageQuery>(query).err().unwrap();
            assert_eq!(serde_json::to_value(problem).unwrap()["details"]["field"], field, "{query}");
        }
    }
}
