//! The memory of answers in flight, from their first row until their last byte is written.

use axum::body::{Body, HttpBody, to_bytes};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use docpath_lifecycle::budget::{Budget, Charge, Exhausted};

use crate::limits::{ANSWER_BYTES, PAGE_VIEW_BYTES, SMALL_ANSWER_BYTES};
use crate::problem::{Problem, Result};

/// Clones share one budget.
#[derive(Clone, Default)]
pub struct AnswerBudget(Budget);

/// How far an answer may draw on the budget.
#[derive(Clone, Copy)]
pub enum Priority {
    Read,
    /// It has a share of its own, so that unread lists cannot take a site down.
    PageView,
    /// It is never refused, because the write has happened.
    Write,
}

impl Priority {
    fn ceiling(self) -> usize {
        match self {
            Self::Read => ANSWER_BYTES - PAGE_VIEW_BYTES,
            Self::PageView => ANSWER_BYTES,
            Self::Write => usize::MAX,
        }
    }
}

impl From<Exhausted> for Problem {
    fn from(_: Exhausted) -> Self {
        Self::overloaded("large answers")
    }
}

impl AnswerBudget {
    /// Runs a read of many documents. Keep the charge until they have become a response.
    pub async fn read<T, E: Into<Problem>>(
        &self,
        read: impl Future<Output = Result<T, E>>,
    ) -> Result<(T, Charge)> {
        let (outcome, charge) = self.0.metered(SMALL_ANSWER_BYTES, Priority::Read.ceiling(), read).await?;
        Ok((outcome.map_err(Into::into)?, charge))
    }

    /// Sets bytes aside for a body that is streamed.
    pub fn reserve(&self, bytes: usize) -> Result<Charge> {
        Ok(self.0.charge(bytes, Priority::Read.ceiling())?)
    }

    /// Charges a large body until it has been written, or else refuses it.
    pub async fn hold(&self, response: Response, priority: Priority) -> Response {
        let size = response.body().size_hint().exact().map(|size| size as usize);
        let Some(size) = size.filter(|size| *size > SMALL_ANSWER_BYTES) else { return response };
        let (head, body) = response.into_parts();
        let held = async {
            let _charge = self.0.charge(size, priority.ceiling())?;
            let bytes = to_bytes(body, size).await.map_err(Problem::internal)?;
            Ok::<_, Problem>(Response::from_parts(
                head,
                Body::from(Bytes::from_owner(Held { bytes, _charge })),
            ))
        };
        Box::pin(held).await.into_response()
    }
}

struct Held {
    bytes: Bytes,
    _charge: Charge,
}

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}
