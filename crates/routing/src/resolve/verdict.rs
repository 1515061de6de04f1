//! What a URL comes to, and how.

use docpath_core::id::{DocumentId, RedirectId};
use docpath_core::locale::Locale;

use crate::layout::Obstruction;

/// What a frontend should send.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    /// The document that was reached.
    Document,
    /// One hop to where the page is.
    Redirect {
        /// 301, 302, 303, 307 or 308.
        status: u16,
        /// A path if it is on the host that was asked, and else absolute.
        location: String,
    },
    /// The page was removed on purpose.
    Gone {
        /// 410 or 451.
        status: u16,
    },
    /// Nothing answers the URL.
    NotFound,
}

/// A verdict, and how it came about.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Resolution {
    /// What to send.
    pub verdict: Verdict,
    /// The URLs on the way.
    pub steps: Vec<Step>,
    /// The document at which the way ends, and the locale of that URL.
    pub reached: Option<(DocumentId, Locale)>,
    /// The name of the site that was asked.
    pub site: String,
    /// If it is a redirect that takes the visitor's query along: how many pairs its rules put before that.
    pub written_pairs: Option<usize>,
}

/// One URL on the way to a verdict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    /// The URL, without its query string.
    pub url: String,
    /// What answered it, or why nothing did.
    pub kind: StepKind,
    /// The rule that did, or would have.
    pub rule: Option<RedirectId>,
    /// The document that it leads to, or would.
    pub document: Option<DocumentId>,
}

/// What answered a URL, or why nothing did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StepKind {
    /// It is a document's canonical URL.
    Current,
    /// It is another spelling of one, or on another host.
    Canonical,
    /// An exact rule.
    Manual,
    /// A former path, or a URL of a former layout.
    Former,
    /// One path or rule differs only in case.
    Case,
    /// A pattern.
    Pattern,
    /// A regex.
    Regex,
    /// A prefix rule.
    Prefix,
    /// A deleted document, or a rule with 410 or 451.
    Gone,
    /// It leads to a document that is not published.
    Draft,
    /// It leads to a document that is withheld in this locale.
    Withheld,
    /// It leads to a document that has no translation in this locale.
    Untranslated,
    /// A rule would answer it, but is switched off.
    Disabled,
    /// A rule would answer it, but is outside its time.
    OutOfTime,
    /// It cannot be read as a URL.
    Unreadable,
    /// The redirects loop, or go on too long.
    TooManySteps,
    /// Nothing.
    None,
}

impl From<Obstruction> for StepKind {
    fn from(obstruction: Obstruction) -> Self {
        match obstruction {
            Obstruction::Gone => Self::Gone,
            Obstruction::Draft => Self::Draft,
            Obstruction::Withheld => Self::Withheld,
            Obstruction::Untranslated => Self::Untranslated,
        }
    }
}

impl StepKind {
    /// Whether the URL gave an answer.
    pub fn answers(self) -> bool {
        use StepKind::*;
        matches!(self, Current | Canonical | Manual | Former | Case | Pattern | Regex | Prefix | Gone)
    }
}

impl Resolution {
    /// What answered the URL that was asked for.
    pub fn first_kind(&self) -> StepKind {
        self.steps.first().map_or(StepKind::None, |step| step.kind)
    }

    /// What answered the last URL on the way.
    pub fn last_kind(&self) -> StepKind {
        self.steps.last().map_or(StepKind::None, |step| step.kind)
    }

    /// Whether it redirects to a URL of this site that is not found.
    pub fn is_dead_end(&self) -> bool {
        matches!(self.verdict, Verdict::Redirect { .. })
            && self.reached.is_none()
            && !self.last_kind().answers()
    }

    /// The URL to count as missed, if the verdict is `not_found`.
    pub fn missed(&self) -> Option<&str> {
        let first = self.steps.first().filter(|first| first.kind != StepKind::Unreadable)?;
        (self.verdict == Verdict::NotFound).then_some(&first.url)
    }

    /// The rules that took part in the answer.
    pub fn rules_hit(&self) -> impl Iterator<Item = RedirectId> {
        let answering =
            self.steps.iter().filter(|step| step.kind.answers() && self.verdict != Verdict::NotFound);
        answering.filter_map(|step| step.rule)
    }
}

/// The status of a chain that starts with `first` and goes on with `next`.
///
/// A browser must not keep the end of a chain for longer than any step of it.
pub(super) fn collapse(first: u16, next: u16) -> u16 {
    let is_permanent = |status| matches!(status, 301 | 308);
    match first {
        _ if is_permanent(first) && is_permanent(next) => first,
        307 | 308 => 307,
        _ => 302,
    }
}

#[cfg(test)]
mod tests {
    use super::collapse;

    #[test]
    fn one_temporary_step_makes_the_chain_temporary() {
        for (first, next, whole) in [
            (301, 308, 301),
            (308, 301, 308),
            (301, 307, 302),
            (308, 302, 307),
            (307, 301, 307),
            (302, 308, 302),
        ] {
            assert_eq!(collapse(first, next), whole, "{first} {next}");
        }
    }
}
