//! The names that the service's enums have in JSON.

use docpath_core::{config, field, rows};
use docpath_lifecycle::error;
use docpath_lifecycle::model::{change, import, token};
use docpath_lifecycle::service::redirects;
use docpath_routing::{outline, resolve};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Declares a twin of an enum. A variant that one of them lacks does not compile.
macro_rules! twins {
    ($($(#[$meta:meta])* $name:ident = $inner:ty { $($(#[$attribute:meta])* $variant:ident),+ $(,)? })+) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
        $(#[$meta])*
        pub enum $name { $($(#[$attribute])* $variant),+ }

        impl From<$inner> for $name {
            fn from(inner: $inner) -> Self {
                match inner { $(<$inner>::$variant => Self::$variant),+ }
            }
        }

        impl From<$name> for $inner {
            fn from(twin: $name) -> Self {
                match twin { $($name::$variant => Self::$variant),+ }
            }
        }
    )+};
}

twins! {
    /// Whether the public sees a version. Only callers with a token see a draft.
    #[serde(rename_all = "lowercase")]
    Status = rows::Status { Draft, Published }

    /// Whether a read sees published versions, or the latest version of every document.
    #[serde(rename_all = "lowercase")]
    Visibility = outline::Visibility { Published, Any }

    /// What happens when a wanted path is taken.
    #[serde(rename_all = "snake_case")]
    OnConflict = config::OnConflict { Reject, Counter, Random }

    /// When a derived path follows its source.
    #[serde(rename_all = "snake_case")]
    Regenerate = config::Regenerate { Never, WhileDraft, Always }

    /// What a locale answers when its chain has no translation.
    #[serde(rename_all = "snake_case")]
    Untranslated = config::Untranslated { Fallback, Redirect, NotFound }

    /// The type of a field.
    #[serde(rename_all = "camelCase")]
    FieldType = field::FieldType {
        Text, TextArea, Select, Date, Datetime, Time, Number, Boolean, Json, Relation, Group, Array, Blocks,
    }

    /// One thing that a token may do.
    #[serde(rename_all = "lowercase")]
    Right = token::Right { Drafts, Write, Publish, Delete, Redirects, Import, Changes, Metrics }

    /// What a change did.
    #[serde(rename_all = "snake_case")]
    Action = change::Action {
        Created, Updated, PathChanged, Published, Unpublished, Deleted, Undeleted, RedirectChanged, Configured,
    }

    /// What an import does with a row whose path is taken.
    #[serde(rename_all = "lowercase")]
    ConflictPolicy = import::ConflictPolicy { Fail, Skip, Update, Counter }

    /// How a rule's `from` is compared with a URL.
    #[serde(rename_all = "lowercase")]
    Match = docpath_core::rows::MatchKind { Exact, Prefix, Pattern, Regex }

    /// What a rule's target gives today.
    #[serde(rename_all = "snake_case")]
    LeadsTo = redirects::LeadsTo { Document, External, Gone, Draft, NotFound, Varies }

    /// What answered a URL, or why nothing did.
    #[serde(rename_all = "snake_case")]
    Rule = resolve::StepKind {
        Current, Canonical, Manual, Former, Case, Pattern, Regex, Prefix, Gone,
        Draft, Withheld, Untranslated, Disabled, OutOfTime, Unreadable, TooManySteps, None,
    }
}

/// The stable name of a kind of error.
#[derive(Debug, Clone, Copy)]
pub struct Code(pub error::Code);

impl Serialize for Code {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.as_str())
    }
}

impl utoipa::PartialSchema for Code {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        utoipa::openapi::ObjectBuilder::new()
            .schema_type(utoipa::openapi::Type::String)
            .description(Some("The stable name of a kind of error."))
            .enum_values(Some(error::Code::ALL.map(error::Code::as_str)))
            .into()
    }
}

impl ToSchema for Code {}
