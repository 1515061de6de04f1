//! The host of a URL.

use serde::{Deserialize, Serialize};

use crate::text::text_type;

const MAX_HOST_BYTES: usize = 260;

/// A host as it is compared: in lower-case ASCII, with a port only if that is not 80 or 443.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Host(String);

text_type!(Host);

impl Host {
    /// Reads a host name or address, with an optional port.
    pub fn parse(authority: &str) -> Option<Self> {
        let authority = authority.rsplit('@').next().filter(|rest| rest.len() <= MAX_HOST_BYTES)?;
        let (name, port) = split_port(authority);
        let name = name.strip_suffix('.').unwrap_or(name);
        let mut host =
            if name.is_ascii() { name.to_ascii_lowercase() } else { idna::domain_to_ascii(name).ok()? };
        let is_label = |label: &str| {
            !label.is_empty()
                && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
        };
        let address = host.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        if !address
            .map_or_else(|| host.split('.').all(is_label), |ip| ip.parse::<std::net::Ipv6Addr>().is_ok())
        {
            return None;
        }
        match port.map(str::parse::<u16>).transpose().ok()? {
            None | Some(80 | 443) => {}
            Some(port) => host = format!("{host}:{port}"),
        }
        Some(Self(host))
    }

    /// The host without its port.
    pub fn name(&self) -> &str {
        split_port(&self.0).0
    }
}

fn split_port(authority: &str) -> (&str, Option<&str>) {
    match authority.rsplit_once(':') {
        Some((name, port)) if !port.ends_with(']') => (name, Some(port)),
        _ => (authority, None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_host_is_one_host() {
        for spelling in ["Bücher.example", "xn--bcher-kva.example.", "me@XN--bcher-kva.example:443"] {
            assert_eq!(Host::parse(spelling).unwrap(), "xn--bcher-kva.example");
        }
        assert_eq!(Host::parse("[::1]:3000").unwrap().name(), "[::1]");
        for other in ["", "a b", "a..b", "a:b", "a/b", "*.a", "[x]", "a:70000"] {
            assert_eq!(Host::parse(other), None, "{other}");
        }
    }
}
