//! Links, ancestors and the list of all URLs.
