//! Taking a URL apart, and dropping what says nothing about its page.

use percent_encoding::percent_decode_str;

use crate::words::is_digits;

/// Bytes of a URL that are looked at.
const MAX_URL_BYTES: usize = 4096;
/// Segments that are kept, counted from the end.
const MAX_SEGMENTS: usize = 16;
const PAGE_EXTENSIONS: [&str; 8] = ["html", "htm", "shtml", "xhtml", "md", "mdx", "rst", "txt"];
const SCRIPT_EXTENSIONS: [&str; 9] = ["php", "php3", "asp", "aspx", "jsp", "cfm", "cgi", "pl", "action"];
const FILE_EXTENSIONS: [&str; 17] = [
    "pdf", "doc", "docx", "xls", "xlsx", "ppt", "pptx", "zip", "png", "jpg", "jpeg", "gif", "svg", "webp",
    "ico", "mp3", "mp4",
];
/// These also end names, as in `Node.js`, so they mark a file but stay.
const ASSET_EXTENSIONS: [&str; 4] = ["js", "css", "json", "xml"];
const DIRECTORY_INDEXES: [&str; 3] = ["index", "default", "readme"];
const LOCALE_PARAMETERS: [&str; 4] = ["lang", "language", "locale", "hl"];
const IGNORED_PARAMETERS: [&str; 10] =
    ["fbclid", "gclid", "msclkid", "ref", "phpsessid", "sid", "action", "option", "view", "itemid"];

/// The telling parts of a URL, decoded.
#[derive(Debug, Default, PartialEq)]
pub struct Address {
    /// In lower case; empty for a URL that is only a path.
    pub host: String,
    pub segments: Vec<String>,
    /// The extension, if it is one of a download or an asset.
    pub file_type: Option<&'static str>,
    /// The value of a parameter such as `lang`.
    pub locale_parameter: Option<String>,
}

impl Address {
    pub fn parse(url: &str) -> Self {
        let url = url[..url.floor_char_boundary(MAX_URL_BYTES)].trim();
        let (url, fragment) = url.split_once('#').unwrap_or((url, ""));
        let (url, query) = url.split_once('?').unwrap_or((url, ""));
        let (host, path) = split_host(url);
        // Single-page applications keep their path in the fragment.
        let route = fragment.strip_prefix(['!', '/']).unwrap_or_default();
        let segments = path.split('/').chain(route.split('/')).map(|segment| {
            decode(segment.split_once(";jsessionid=").map_or(segment, |(segment, _)| segment))
        });
        let segments = segments.filter(|segment| !segment.is_empty()).collect();
        let mut address = Self { host: host.to_ascii_lowercase(), segments, ..Self::default() };
        let is_script = address.strip_extension();
        address.read_query(query, is_script || address.segments.is_empty());
        address.segments.drain(..address.segments.len().saturating_sub(MAX_SEGMENTS));
        address
    }

    /// Drops an ending that names another view of a page: `/amp`, `/feed` or `/page/2`.
    pub fn strip_view(&mut self) {
        let length = match self.segments.as_slice() {
            [.., _, page, number] if page == "page" && is_digits(number) => 2,
            [.., _, view] if matches!(view.as_str(), "amp" | "feed" | "trackback") => 1,
            _ => 0,
        };
        self.segments.truncate(self.segments.len() - length);
    }

    /// Returns whether the extension is a script's.
    fn strip_extension(&mut self) -> bool {
        let Some(last) = self.segments.last_mut() else { return false };
        let Some((stem, extension)) = last.rsplit_once('.') else { return false };
        let among = |list: &[&'static str]| list.iter().copied().find(|e| e.eq_ignore_ascii_case(extension));
        let is_script = among(&SCRIPT_EXTENSIONS).is_some();
        self.file_type = among(&FILE_EXTENSIONS).or(among(&ASSET_EXTENSIONS));
        if is_script || among(&PAGE_EXTENSIONS).or(among(&FILE_EXTENSIONS)).is_some() {
            last.truncate(stem.len());
            if last.is_empty() || DIRECTORY_INDEXES.iter().any(|name| name.eq_ignore_ascii_case(last)) {
                self.segments.pop();
            }
        }
        is_script
    }

    /// Where the path names only a script, the values name the page, and the wordiest is taken for its name.
    fn read_query(&mut self, query: &str, names_page: bool) {
        let mut values = Vec::new();
        for pair in query.split('&') {
            let (name, value) = pair.split_once('=').unwrap_or(("", pair));
            let name = name.to_ascii_lowercase();
            let is_ignored = name.starts_with("utm_") || IGNORED_PARAMETERS.contains(&name.as_str());
            if LOCALE_PARAMETERS.contains(&name.as_str()) {
                self.locale_parameter = Some(decode(value));
            } else if !is_ignored && (names_page || matches!(name.as_str(), "title" | "slug" | "name")) {
                values.push(decode(&value.replace('+', " ")));
            }
        }
        values.sort_by_cached_key(|value| value.chars().filter(|c| c.is_alphabetic()).count());
        let segments = values.iter().flat_map(|value| value.split('/')).filter(|value| !value.is_empty());
        self.segments.extend(segments.map(str::to_owned));
    }
}

fn split_host(url: &str) -> (&str, &str) {
    let after_scheme =
        url.split_once("://").filter(|(scheme, _)| !scheme.contains('/')).map(|(_, rest)| rest);
    let is_bare_host = url.split_once('/').is_some_and(|(first, _)| first.contains('.'));
    match after_scheme.or(url.strip_prefix("//")).or(is_bare_host.then_some(url)) {
        Some(rest) => rest.split_once('/').unwrap_or((rest, "")),
        None => ("", url),
    }
}

/// Decodes twice, since links in old pages were often encoded twice.
fn decode(text: &str) -> String {
    let once = percent_decode_str(text).decode_utf8_lossy();
    percent_decode_str(&once).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::Address;

    #[test]
    fn only_what_names_the_page_is_kept() {
        for (url, path) in [
            ("https://Example.com:8080/a//Caf%C3%A9.HTML?page=2#top", "a/Café"),
            ("www.example.com/a/index.html", "a"),
            ("/a%2520b;jsessionid=12", "a b"),
            ("/index.php?title=Rose+care&id=7&utm_source=newsletter&lang=de", "7/Rose care"),
            ("/?q=shop/roses", "shop/roses"),
            ("/#!/shop/roses", "shop/roses"),
            ("/Node.js", "Node.js"),
            ("/release-1.2", "release-1.2"),
            ("/roses/page/2/", "roses"),
            ("/roses/amp", "roses"),
            ("/feed", "feed"),
        ] {
            let mut address = Address::parse(url);
            address.strip_view();
            assert_eq!(address.segments.join("/"), path, "{url}");
        }
    }

    #[test]
    fn the_host_the_locale_and_the_type_of_file_are_noted() {
        let address = Address::parse("//DE.example.com/a.PDF?hl=fr");
        assert_eq!(address.host, "de.example.com");
        assert_eq!(address.locale_parameter.as_deref(), Some("fr"));
        assert_eq!(address.file_type, Some("pdf"));
    }
}
