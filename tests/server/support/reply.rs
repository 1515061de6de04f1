//! An HTTP answer, and what tests expect of one.

use std::fmt;

use serde_json::Value;
use ureq::http::HeaderMap;

pub struct Reply {
    pub request: String,
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Reply {
    /// Empty if the header is missing.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// Checks the status and returns the body.
    #[track_caller]
    pub fn expect(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{self:?}");
        self.json
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        self.expect(200)
    }

    /// Checks that this is an RFC 9457 problem with `code` and its status, and returns it.
    #[track_caller]
    pub fn fails(self, code: &str) -> Value {
        let status = match code {
            "ERR_VALIDATION" => 400,
            "ERR_UNAUTHENTICATED" => 401,
            "ERR_FORBIDDEN" => 403,
            "ERR_NOT_FOUND" => 404,
            "ERR_PATH_CONFLICT" | "ERR_ID_CONFLICT" | "ERR_HAS_CHILDREN" => 409,
            "ERR_STALE" => 412,
            "ERR_TOO_LARGE" => 413,
            "ERR_UNAVAILABLE" => 503,
            _ => panic!("{code} is not an error code"),
        };
        assert_eq!(self.json["code"], code, "{self:?}");
        assert_eq!(self.header("content-type"), "application/problem+json", "{self:?}");
        assert!(self.json["status"] == status && self.json.get("details").is_some(), "{self:?}");
        self.expect(status)
    }

    /// Checks that this is an `ERR_VALIDATION` that names `cause`.
    #[track_caller]
    pub fn invalid(self, cause: &str) {
        assert!(self.text.contains(cause), "{cause:?} is not named in {self:?}");
        self.fails("ERR_VALIDATION");
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} answered {} {:.2000}", self.request, self.status, self.text)
    }
}
