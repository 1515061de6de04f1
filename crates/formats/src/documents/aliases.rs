//! A cell that lists former URLs.

const SEPARATORS: [char; 3] = [',', ';', '|'];

/// The URLs in `cell`. White space parts them, and so does a separator unless it is inside a URL.
pub fn split(cell: &str) -> Vec<String> {
    let mut urls = Vec::new();
    for word in cell.split_whitespace() {
        let mut start = 0;
        for (at, _) in word.match_indices(SEPARATORS).filter(|(at, _)| starts_url(&word[at + 1..])) {
            urls.push(&word[start..at]);
            start = at + 1;
        }
        urls.push(&word[start..]);
    }
    let urls = urls.into_iter().map(|url| url.trim_matches(SEPARATORS));
    urls.filter(|url| !url.is_empty()).map(str::to_owned).collect()
}

fn starts_url(text: &str) -> bool {
    ["/", "http://", "https://"].iter().any(|start| text.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn any_usual_separator_parts_urls() {
        for cell in ["/a /b", "/a, /b", "/a,/b", "/a ; /b;", "/a|/b", "/a,\n/b", "/a ,/b", "/a,,/b"] {
            assert_eq!(split(cell), ["/a", "/b"], "{cell}");
        }
        assert_eq!(split("/a,https://e.example/b"), ["/a", "https://e.example/b"]);
    }

    #[test]
    fn a_separator_inside_a_url_stays() {
        assert_eq!(split("/0,1518,7.html, /a.php?id=5,6;x=1"), ["/0,1518,7.html", "/a.php?id=5,6;x=1"]);
    }
}
