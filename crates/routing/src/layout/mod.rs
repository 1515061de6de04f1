//! From a site, a locale, a collection and a path to a URL, and back.

mod collection;
mod current;
mod overlap;
mod router;
mod site;

pub use collection::{CollectionLayout, Landing, Obstruction};
pub use current::{Layout, RouteMatch, StoredCollection};
pub use overlap::{Forbidden, PathRange, contested_ranges, forbidden_paths};
pub(crate) use router::Reading;
pub use router::{Address, Router};
pub use site::{HostRole, PublicUrl, SiteLayout};
