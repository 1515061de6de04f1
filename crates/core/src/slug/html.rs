//! Taking the markup out of a title, and nothing that only looks like markup.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::LazyLock;

/// Elements that may stand inside a word.
const INLINE: &str = "a abbr acronym b bdi bdo big blink cite code data del dfn em font i ins kbd \
    mark nobr q rb ruby s samp small span strike strong sub sup time tt u var wbr";

/// Elements that end a word.
const SEPARATING: &str = "address area article aside audio base blockquote body br button canvas \
    caption center col colgroup datalist dd details dialog div dl dt embed fieldset figcaption \
    figure footer form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html iframe img input \
    label legend li link main map marquee math menu meta meter nav noscript object ol optgroup \
    option output p param picture pre progress rp rt script search section select slot source style \
    summary svg table tbody td template textarea tfoot th thead title tr track ul video";

/// What takes the place of each element's tags.
static REPLACEMENTS: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let inline = INLINE.split(' ').map(|name| (name, ""));
    inline.chain(SEPARATING.split(' ').map(|name| (name, " "))).collect()
});

/// `html` without tags and comments, and with its entities decoded.
pub(super) fn to_text(html: &str) -> Cow<'_, str> {
    let text = if html.contains('<') { Cow::Owned(strip_tags(html)) } else { Cow::Borrowed(html) };
    // The rules for attributes leave the `&not` of `cut&notch` alone.
    if text.contains('&') { htmlize::unescape_attribute(text) } else { text }
}

fn strip_tags(html: &str) -> String {
    let has_end_tag = html.contains("</");
    let last_comment_end = html.rfind("-->");
    let mut text = String::with_capacity(html.len());
    let mut names = Vec::new();
    let mut position = 0;
    while let Some(distance) = html[position..].find('<') {
        let start = position + distance;
        text.push_str(&html[position..start]);
        let rest = &html[start..];
        let may_be_code = !has_end_tag && html[..start].ends_with(char::is_alphanumeric);
        if rest.starts_with("<!--")
            && last_comment_end > Some(start)
            && let Some(end) = rest.find("-->")
        {
            position = start + end + "-->".len();
        } else if let Some(tag) = Tag::read(rest)
            && !(may_be_code && tag.reads_as_code())
        {
            text.push_str(tag.replacement);
            names.push(tag.name);
            position = start + tag.length;
        } else {
            text.push('<');
            position = start + 1;
        }
    }
    text.push_str(&html[position..]);

    // Tags that enclose nothing are what the title is about.
    if text.trim().is_empty() || !(has_end_tag || text.contains(char::is_alphanumeric)) {
        names.dedup();
        text.push(' ');
        text.push_str(&names.join(" "));
    }
    text
}

/// A start or end tag of an HTML element.
struct Tag<'a> {
    name: &'a str,
    attributes: &'a str,
    replacement: &'static str,
    /// In bytes, with both angle brackets.
    length: usize,
}

impl<'a> Tag<'a> {
    fn read(html: &'a str) -> Option<Self> {
        let inner = html.strip_prefix("</").or_else(|| html.strip_prefix('<'))?;
        let (name, rest) = inner.split_at(inner.find(|c: char| !c.is_ascii_alphanumeric())?);
        if !rest.starts_with(|c: char| matches!(c, '>' | '/') || c.is_ascii_whitespace()) {
            return None;
        }
        let replacement = *REPLACEMENTS.get(name.to_ascii_lowercase().as_str())?;
        let attributes = attributes(rest)?;
        let length = html.len() - rest.len() + attributes.len() + 1;
        Some(Self { name, attributes, replacement, length })
    }

    /// Whether this could be the parameter in `List<Map>`, or the middle of `x<a or y>b`.
    fn reads_as_code(&self) -> bool {
        let capitalized =
            self.name.starts_with(char::is_uppercase) && self.name.chars().skip(1).all(char::is_lowercase);
        let bare_words = self.attributes.contains(char::is_alphanumeric) && !self.attributes.contains('=');
        capitalized || bare_words
    }
}

/// The part of `text` before the `>` that ends a tag.
///
/// Giving up at an unquoted `<` keeps stripping linear: of the scans that cross any one byte, at
/// most one is outside quotes and one inside each kind.
fn attributes(text: &str) -> Option<&str> {
    let mut open_quote = None;
    for (index, byte) in text.bytes().enumerate() {
        match (open_quote, byte) {
            (None, b'>') => return Some(&text[..index]),
            (None, b'<') => return None,
            (None, b'"' | b'\'') => open_quote = Some(byte),
            (Some(quote), _) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    None
}
