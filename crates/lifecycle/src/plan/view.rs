//! A stored version as a caller is shown it.

use docpath_core::locale::Locale;

use crate::catalog::Collection;
use crate::model::document::StoredVersion;
use crate::model::view::DocumentView;
use crate::rules::{fallback, publish, translation};

/// The version in `locale`, with what waits and what is withheld if the read may know of drafts.
pub fn view(collection: &Collection, stored: &StoredVersion, locale: &Locale) -> DocumentView {
    let drafting = stored.drafting.as_ref();
    DocumentView {
        pending_paths: drafting.map(|_| publish::pending_paths(collection, stored)),
        translations: drafting.map(|drafting| translation::statuses(collection, stored, drafting)),
        ..fallback::localize(collection, stored, locale)
    }
}
