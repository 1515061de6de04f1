//! The means to cause a fault, and to see what a server makes of it.

mod cluster;
mod load;
mod observe;
mod pooler;
mod relay;
mod wire;

pub use cluster::Cluster;
pub use load::{Ledger, Load};
pub use observe::{cache, follows, lookup, metric, unavailable, wait_for_metric};
pub use pooler::Pooler;
pub use relay::Relay;
pub use wire::Wire;

use crate::support::{CONFIG, Server, Site};

/// A server that reaches the site's database through a relay. The site itself does not.
pub fn serve_through_relay(site: &Site, args: &[&str]) -> (Server, Relay) {
    let relay = Relay::to(site.database_url());
    (site.serve_with(&[&["--database-url", &relay.url], args].concat()), relay)
}

/// [`serve_through_relay`] on a fresh database.
pub fn relayed(args: &[&str]) -> (Server, Relay) {
    serve_through_relay(&Site::new(CONFIG), args)
}
