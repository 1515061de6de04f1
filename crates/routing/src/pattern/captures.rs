//! The parts of a URL that a source picked out.

/// What a source captured from a URL, still encoded as it was sent.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Captures(pub(super) Vec<Capture>);

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Capture {
    pub sent: Vec<u8>,
    /// In a query `+` is a space, and `?` is text.
    pub from_query: bool,
}
