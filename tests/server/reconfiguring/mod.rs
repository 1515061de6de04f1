//! Changing a live site's configuration, and the sites, hosts and prefixes that it can describe.

mod applying;
mod file;
mod hosts;
mod layouts;
mod model;
mod prefixes;
mod real_site;
mod repathing;
mod servers;
