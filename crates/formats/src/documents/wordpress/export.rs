//! The items in a WordPress export, as they stand there.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{languages, permalink};
use crate::limits::ROW_BYTES;
use crate::report::{Fault, Halt};
use crate::source::text::Text;
use crate::source::xml::{Element, Xml};

const NOT_AN_EXPORT: &str =
    "the file is XML, but not a WordPress export; make one in WordPress under Tools, Export";
/// Old slugs of one item, and as many old dates.
const MAX_OLD_VALUES: usize = 1000;
/// Languages whose locale is remembered.
const MAX_LANGUAGES: usize = 1000;
/// Bytes in a text that is held for every item or language.
const MAX_NAME_BYTES: usize = 255;

/// A post, a page, an attachment or the like. A missing value is empty or zero.
#[derive(Default, Serialize, Deserialize)]
pub struct Item {
    pub line: u64,
    pub id: u64,
    pub parent: u64,
    pub kind: String,
    /// Percent-encoded, as are `link` and `old_slugs`.
    pub slug: String,
    pub link: String,
    pub old_slugs: Vec<String>,
    pub old_dates: Vec<String>,
    /// The path of the site, without a trailing slash.
    pub base: String,
    /// The slug of its language in Polylang.
    pub language: String,
    /// What Polylang's translations of one another share.
    pub translation_group: String,
    pub title: String,
    pub content: String,
    pub excerpt: String,
    pub local_date: String,
    pub utc_date: String,
    is_published: bool,
    pub has_password: bool,
    pub had_nul: bool,
    pub authors: u64,
    pub terms: u64,
    pub comments: u64,
    pub custom_fields: u64,
    pub huge_custom_fields: u64,
}

impl Item {
    pub fn is_page(&self) -> bool {
        self.kind == "page"
    }

    pub fn is_public(&self) -> bool {
        self.is_published && !self.has_password
    }

    pub fn is_too_large(&self) -> bool {
        let texts = [&self.title, &self.content, &self.excerpt, &self.slug, &self.link];
        texts.into_iter().chain(&self.old_slugs).chain(&self.old_dates).map(String::len).sum::<usize>()
            > ROW_BYTES
    }

    /// Postgres stores no NUL. A title is HTML in WordPress, and plain text here.
    fn clean(&mut self) {
        for text in [&mut self.title, &mut self.content, &mut self.excerpt] {
            if text.contains('\0') {
                text.retain(|c| c != '\0');
                self.had_nul = true;
            }
        }
        // The rules for attributes leave `cut&notch` alone.
        self.title = htmlize::unescape_attribute(&self.title).into_owned();
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Space {
    Rss,
    WordPress,
    Content,
    Excerpt,
    DublinCore,
    Other,
}

impl Space {
    /// Exports spell these with `http` or `https`, and with any version.
    fn of(uri: &str) -> Self {
        match uri.trim_end_matches('/') {
            uri if uri.contains("wordpress.org/export") && uri.ends_with("excerpt") => Self::Excerpt,
            uri if uri.contains("wordpress.org/export") => Self::WordPress,
            uri if uri.ends_with("/modules/content") => Self::Content,
            uri if uri.contains("purl.org/dc/") => Self::DublinCore,
            _ => Self::Other,
        }
    }
}

pub struct Export<'a> {
    xml: Xml<Text<'a>>,
    channel: Element,
    /// By prefix. WordPress declares them all on the root.
    spaces: HashMap<String, Space>,
    site: String,
    /// By the slug of one of Polylang's languages, its locale in WordPress.
    locales: HashMap<String, String>,
}

impl<'a> Export<'a> {
    pub fn open(text: Text<'a>) -> Result<Self, Halt> {
        let mut xml = Xml::new(text);
        let root = xml.root()?;
        let declared =
            |(name, uri): (&str, String)| Some((name.strip_prefix("xmlns:")?.to_owned(), Space::of(&uri)));
        let mut spaces: HashMap<_, _> = root.attributes().filter_map(declared).collect();
        spaces.insert(String::new(), Space::Rss);
        let is_export = spaces.values().any(|space| *space == Space::WordPress);
        match xml.child(&root)? {
            Some(channel) if is_export && channel.name().1 == "channel" => {
                Ok(Self { xml, channel, spaces, site: String::new(), locales: HashMap::new() })
            }
            _ => Err(Halt::invalid(root.line, NOT_AN_EXPORT)),
        }
    }

    /// The site's URL, once the items are read.
    pub fn site(&self) -> &str {
        &self.site
    }

    /// The locale that the export gives for a language, such as `en_GB`.
    pub fn locale_of(&self, language: &str) -> Option<&str> {
        self.locales.get(language).map(String::as_str)
    }

    pub fn next_item(&mut self) -> Result<Option<Item>, Halt> {
        while let Some(element) = self.xml.child(&self.channel)? {
            match self.name(&element) {
                (Space::Rss, "item") => return self.item(&element).map(Some),
                (Space::Rss, "link") if self.site.is_empty() => self.site = self.value(&element)?,
                (Space::WordPress, "base_blog_url") => self.site = self.value(&element)?,
                (Space::WordPress, "term") => self.term(&element)?,
                _ => {}
            }
        }
        self.xml.finish().map(|()| None)
    }

    fn term(&mut self, start: &Element) -> Result<(), Halt> {
        let (mut is_language, mut slug, mut locale) = (false, String::new(), None);
        while let Some(element) = self.xml.child(start)? {
            match element.name().1 {
                "term_taxonomy" => is_language = self.value(&element)? == "language",
                "term_slug" => slug = short(&self.value(&element)?),
                "term_description" if is_language => {
                    locale = languages::described_locale(&self.value(&element)?).map(short);
                }
                _ => drop(self.xml.skip(&element)?),
            }
        }
        if self.locales.len() < MAX_LANGUAGES {
            self.locales.extend(locale.map(|locale| (slug, locale)));
        }
        Ok(())
    }

    fn item(&mut self, start: &Element) -> Result<Item, Halt> {
        let base = permalink::without_host(&short(&self.site));
        let mut item =
            Item { line: start.line, base: base.trim_end_matches('/').to_owned(), ..Item::default() };
        while let Some(element) = self.xml.child(start)? {
            match self.name(&element) {
                (Space::Rss, "title") => item.title = self.value(&element)?,
                (Space::Rss, "link") => item.link = self.value(&element)?,
                (Space::Rss, "category") => category(&element, &mut item),
                (Space::DublinCore, "creator") => item.authors += 1,
                (Space::Content, "encoded") => item.content = self.value(&element)?,
                (Space::Excerpt, "encoded") => item.excerpt = self.value(&element)?,
                (Space::WordPress, name) => self.detail(name, &element, &mut item)?,
                _ => {}
            }
        }
        item.clean();
        Ok(item)
    }

    fn detail(&mut self, name: &str, element: &Element, item: &mut Item) -> Result<(), Halt> {
        match name {
            "post_id" => item.id = self.value(element)?.parse().unwrap_or(0),
            "post_parent" => item.parent = self.value(element)?.parse().unwrap_or(0),
            "post_type" => item.kind = self.value(element)?,
            "post_name" => item.slug = self.value(element)?,
            "post_date" => item.local_date = self.value(element)?,
            "post_date_gmt" => item.utc_date = self.value(element)?,
            "status" => item.is_published = self.value(element)? == "publish",
            "post_password" => item.has_password = !self.value(element)?.is_empty(),
            "comment" => {
                self.xml.skip(element)?;
                item.comments += 1;
            }
            "postmeta" => self.meta(element, item)?,
            _ => {}
        }
        Ok(())
    }

    fn meta(&mut self, start: &Element, item: &mut Item) -> Result<(), Halt> {
        let mut key = String::new();
        while let Some(element) = self.xml.child(start)? {
            match element.name().1 {
                "meta_key" => key = self.value(&element)?,
                "meta_value" if key == "_wp_old_slug" && !item.is_too_large() => {
                    item.old_slugs.push(self.value(&element)?);
                }
                "meta_value" if key == "_wp_old_date" && !item.is_too_large() => {
                    item.old_dates.push(self.value(&element)?);
                }
                // Page builders keep megabytes here.
                _ => item.huge_custom_fields += u64::from(self.xml.skip(&element)? > ROW_BYTES as u64),
            }
        }
        if item.old_slugs.len().max(item.old_dates.len()) > MAX_OLD_VALUES {
            let message =
                format!("the item has more than the limit of {MAX_OLD_VALUES} old slugs or old dates");
            return Err(Fault::TooLarge(message).at(item.line));
        }
        // Keys that start with an underscore are WordPress's own bookkeeping.
        item.custom_fields += u64::from(!key.starts_with('_'));
        Ok(())
    }

    fn name<'e>(&self, element: &'e Element) -> (Space, &'e str) {
        let (prefix, name) = element.name();
        (self.spaces.get(prefix).copied().unwrap_or(Space::Other), name)
    }

    fn value(&mut self, element: &Element) -> Result<String, Halt> {
        Ok(self.xml.text(element)?.trim().to_owned())
    }
}

/// Polylang keeps an item's language and its translations as terms.
fn category(element: &Element, item: &mut Item) {
    let slug = || short(&element.attribute("nicename").unwrap_or_default());
    match element.attribute("domain").as_deref() {
        Some("language") => item.language = slug(),
        Some("post_translations") => item.translation_group = slug(),
        _ => item.terms += 1,
    }
}

fn short(text: &str) -> String {
    text[..text.floor_char_boundary(MAX_NAME_BYTES)].to_owned()
}
