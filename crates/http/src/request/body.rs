//! Request bodies, within limits on size, time and memory.

use std::io::{self, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use axum::body::{Body, HttpBody};
use axum::extract::{FromRequest, Request};
use bytes::Bytes;
use docpath_core::limits::{DOCUMENT_BYTES, UPLOAD_BYTES};
use docpath_lifecycle::error::Code;
use http_body_util::BodyExt;
use hyper::body::Incoming;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::value::RawValue;
use tokio::io::AsyncWriteExt;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::timeout;

use super::refusal::refusal;
use crate::limits::CLIENT_TIMEOUT;
use crate::problem::{Problem, Result};

/// A body that [`buffer`] has read, as it travels in a request's extensions.
#[derive(Clone)]
pub struct Buffered(Bytes);

/// Whether a request's body has been read to its end.
pub struct Progress(Option<Arc<AtomicBool>>);

impl Progress {
    pub fn of(body: &Incoming) -> Self {
        Self((!body.is_end_stream()).then(Arc::default))
    }

    pub fn watch(&self, body: Incoming) -> Body {
        let Some(ended) = self.0.clone() else { return Body::empty() };
        Body::new(body.with_trailers(async move {
            ended.store(true, Relaxed);
            None
        }))
    }

    pub fn is_complete(&self) -> bool {
        self.0.as_ref().is_none_or(|ended| ended.load(Relaxed))
    }
}

/// Extracts a JSON object, whatever the `Content-Type`. An empty or null body is an empty object.
pub struct Object<T>(pub T);

/// Extracts a JSON list.
pub struct List(pub Vec<Box<RawValue>>);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for Object<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        match buffered(&request) {
            b"" | b"null" => parse(b"{}").map(Self),
            json @ [b'{', ..] => parse(json).map(Self),
            // serde would read a list as the fields in their order.
            _ => Err(Problem::invalid("body", "must be a JSON object")),
        }
    }
}

impl<S: Sync> FromRequest<S> for List {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        match buffered(&request) {
            json @ [b'[', ..] => parse(json).map(Self),
            _ => Err(Problem::invalid("body", "must be a JSON list of operations")),
        }
    }
}

fn buffered(request: &Request) -> &[u8] {
    let bytes = request.extensions().get().map_or(&[][..], |Buffered(bytes)| bytes);
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start()
}

fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    // Tracking the place of an error costs time, so only a second pass does.
    serde_json::from_slice(json).or_else(|_| {
        serde_json::from_slice::<IgnoredAny>(json)
            .map_err(|error| Problem::invalid("body", format_args!("is not valid JSON: {error}")))?;
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_slice(json))
            .map_err(|error| refusal("body", &error))
    })
}

/// Reads a JSON body. Its bytes count against `budget` until the permit is dropped.
pub async fn buffer(body: Body, budget: &Semaphore) -> Result<(Buffered, SemaphorePermit<'_>)> {
    let take = |bytes: usize| {
        budget.try_acquire_many(bytes as u32).map_err(|_| Problem::overloaded("request bodies"))
    };
    let mut chunks = Chunks::new(body, DOCUMENT_BYTES as u64)?;
    let read = async {
        let (mut bytes, mut permit) = (Vec::new(), take(0)?);
        while let Some(chunk) = chunks.next().await? {
            permit.merge(take(chunk.len())?);
            bytes.extend_from_slice(&chunk);
        }
        Ok((Buffered(bytes.into()), permit))
    };
    timeout(CLIENT_TIMEOUT, read).await.map_err(|_| too_slow())?
}

/// Copies an upload to an unnamed file, so that a slow client holds no transaction open.
pub async fn spool(body: Body) -> Result<std::fs::File> {
    let failed = |error: io::Error| Problem::unavailable("the server cannot store the upload", error);
    let mut chunks = Chunks::new(body, UPLOAD_BYTES)?;
    let mut file = tokio::fs::File::from_std(tempfile::tempfile().map_err(failed)?);
    while let Some(chunk) = timeout(CLIENT_TIMEOUT, chunks.next()).await.map_err(|_| too_slow())?? {
        file.write_all(&chunk).await.map_err(failed)?;
    }
    file.flush().await.map_err(failed)?;
    let mut file = file.into_std().await;
    file.rewind().map_err(failed)?;
    Ok(file)
}

fn too_slow() -> Problem {
    Problem::invalid("body", format_args!("did not arrive within {} seconds", CLIENT_TIMEOUT.as_secs()))
}

/// A body that is refused as soon as it is known to pass a limit.
struct Chunks {
    body: Body,
    limit: u64,
    received: u64,
}

impl Chunks {
    fn new(body: Body, limit: u64) -> Result<Self> {
        let chunks = Self { body, limit, received: 0 };
        chunks.check(chunks.body.size_hint().lower())?;
        Ok(chunks)
    }

    async fn next(&mut self) -> Result<Option<Bytes>> {
        let Some(frame) = self.body.frame().await else { return Ok(None) };
        let frame = frame.map_err(|_| Problem::invalid("body", "is cut short or wrongly framed"))?;
        let chunk = frame.into_data().unwrap_or_default();
        self.received += chunk.len() as u64;
        self.check(self.received)?;
        Ok(Some(chunk))
    }

    fn check(&self, size: u64) -> Result<()> {
        if size <= self.limit {
            return Ok(());
        }
        let detail =
            format!("the body is larger than the limit of {} MiB ({} bytes)", self.limit >> 20, self.limit);
        Err(Problem::new(Code::TooLarge, detail))
    }
}
