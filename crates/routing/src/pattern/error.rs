//! Why a source or a target is refused.

/// A mistake in a rule's `from` or `to`. It displays as the end of a sentence about that text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("has a mistake at character {position}: {reason}")]
pub struct PatternError {
    /// Where the mistake is, in characters and counted from 1.
    pub position: usize,
    /// What is wrong there.
    pub reason: String,
}

impl PatternError {
    /// A mistake at the byte `offset` of `text`.
    pub(super) fn at(text: &str, offset: usize, reason: impl Into<String>) -> Self {
        let before = text.char_indices().take_while(|(index, _)| *index < offset).count();
        Self { position: before + 1, reason: reason.into() }
    }

    /// Refuses a text that is too long, or that holds a control character.
    pub(super) fn check_text(text: &str, max_bytes: usize) -> Result<(), Self> {
        if text.len() > max_bytes {
            return Err(Self::at(text, max_bytes, format!("it passes the limit of {max_bytes} bytes")));
        }
        match text.find(char::is_control) {
            Some(offset) => Err(Self::at(text, offset, "a URL cannot hold a control character")),
            None => Ok(()),
        }
    }
}
