//! The `[collections]` table.

use std::collections::{BTreeMap, HashMap};

use percent_encoding::percent_decode_str;

use super::reader::{Node, Place, Table, is_bare_key};
use super::slugs::SlugOverrides;
use super::{
    Collection, Field, FieldType, Locales, OnConflict, Regenerate, SlugSettings, fields, fingerprint,
};
use crate::path::{Path, PathError, fold};
use crate::pattern::PathPattern;
use crate::slug::{SlugStyle, is_strict_segment};

const NAME_MAX_LENGTH: usize = 64;

const ON_CONFLICT: [(&str, OnConflict); 3] =
    [("reject", OnConflict::Reject), ("counter", OnConflict::Counter), ("random", OnConflict::Random)];

const REGENERATE: [(&str, Regenerate); 3] =
    [("never", Regenerate::Never), ("while_draft", Regenerate::WhileDraft), ("always", Regenerate::Always)];

/// The types whose values can be slugified.
const SOURCE_TYPES: [FieldType; 6] = [
    FieldType::Text,
    FieldType::TextArea,
    FieldType::Select,
    FieldType::Date,
    FieldType::Datetime,
    FieldType::Time,
];

pub(super) fn read(
    table: Table<'_>,
    locales: &Locales,
    slugs: &SlugOverrides,
) -> BTreeMap<String, Collection> {
    let entries = table.entries();
    let names = entries.iter().map(|(name, _)| *name).collect();
    let mut site = Site { names, locales, slugs, prefix_owners: HashMap::new() };
    let collections = entries.iter().filter_map(|&(name, ref node)| {
        if !is_bare_key(name) || name.len() > NAME_MAX_LENGTH {
            node.report(format_args!("a name must be 1 to {NAME_MAX_LENGTH} of A-Z, a-z, 0-9, _ and -"));
        }
        Some((name.to_owned(), site.collection(name, node.table()?)))
    });
    collections.collect()
}

/// What a collection is checked against.
struct Site<'a> {
    names: Vec<&'a str>,
    locales: &'a Locales,
    slugs: &'a SlugOverrides,
    /// The collection that has each `url_prefix`, by the prefix without case.
    prefix_owners: HashMap<String, &'a str>,
}

impl<'a> Site<'a> {
    fn collection(&mut self, name: &'a str, mut table: Table<'_>) -> Collection {
        let fields = fields::read(&mut table, &self.names);
        let slugs = SlugOverrides::read(table.table("slugs")).inherit(self.slugs).into_settings();
        let use_as_title = table.get("use_as_title").and_then(|node| title_field(&node, &fields));
        let pattern = pattern(&mut table, &fields, slugs.style);
        let collection = Collection {
            name: name.to_owned(),
            url_prefix: self.url_prefix(name, &mut table).unwrap_or_default(),
            drafts: table.flag("drafts", true),
            on_conflict: table.choice("on_conflict", &ON_CONFLICT).unwrap_or(OnConflict::Reject),
            always_unique: table.flag("always_unique", false),
            regenerate: table.choice("regenerate", &REGENERATE).unwrap_or(Regenerate::Never),
            redirects: table.flag("redirects", true),
            localized_paths: table.flag("localized_paths", false),
            nested: table.flag("nested", false),
            home: table.get("home").and_then(|node| home(&node, &slugs)),
            fingerprint: fingerprint::of(&fields, use_as_title.as_deref(), pattern.as_ref()),
            fields,
            use_as_title,
            pattern,
            slugs,
        };
        table.refuse_other_keys();
        collection
    }

    fn url_prefix(&mut self, name: &'a str, table: &mut Table<'_>) -> Option<String> {
        let (prefix, place) = match table.get("url_prefix") {
            Some(node) => (decode_prefix(&node)?, node.place),
            None => (name.to_owned(), table.place.clone()),
        };
        self.claim_prefix(&prefix, name, &place);
        Some(prefix)
    }

    fn claim_prefix(&mut self, prefix: &str, name: &'a str, place: &Place<'_>) {
        let shown = format!("/{prefix}");
        let first = prefix.split('/').next().unwrap_or(prefix);
        if let Some(locale) = self.locales.available.iter().find(|l| l.eq_ignore_ascii_case(first)) {
            place.report(format_args!(
                "the url_prefix {shown:?} falls under the prefix of the locale {locale:?}"
            ));
        }
        let owner = *self.prefix_owners.entry(fold(prefix)).or_insert(name);
        if owner != name {
            place.report(format_args!("the url_prefix {shown:?} is taken by the collection {owner:?}"));
        }
    }
}

fn decode_prefix(node: &Node<'_>) -> Option<String> {
    let text = node.string()?;
    let fault = match percent_decode_str(text).decode_utf8().map(|decoded| Path::parse(&decoded)) {
        _ if text.contains(['?', '#']) => "has a query or a fragment".to_owned(),
        Ok(Ok(path)) => return Some(path.into()),
        Ok(Err(PathError::Blank)) => return Some(String::new()),
        Ok(Err(fault)) => fault.to_string(),
        Err(_) => "is not UTF-8 once it is percent-decoded".to_owned(),
    };
    node.report(format_args!("{text:?} {fault}"));
    None
}

fn home(node: &Node<'_>, slugs: &SlugSettings) -> Option<String> {
    let home = node.path()?;
    if slugs.reserved.contains(&home) {
        node.report(format_args!("{home:?} is reserved, so no document can have it"));
    } else if slugs.style == SlugStyle::Strict && !home.split('/').all(is_strict_segment) {
        node.report(format_args!("{home:?} is not a path in the strict style"));
    }
    Some(home)
}

fn top_level_field<'a>(name: &str, fields: &'a [Field], node: &Node<'_>) -> Option<&'a Field> {
    let field = fields.iter().find(|field| field.name == name);
    if field.is_none() {
        node.report(format_args!("{name:?} is not a top-level field of this collection"));
    }
    field
}

fn title_field(node: &Node<'_>, fields: &[Field]) -> Option<String> {
    top_level_field(node.string()?, fields, node).map(|field| field.name.clone())
}

fn pattern(table: &mut Table<'_>, fields: &[Field], style: SlugStyle) -> Option<PathPattern> {
    let use_as_path = table.get("use_as_path");
    let path_pattern = table.get("path_pattern");
    if let (Some(_), Some(node)) = (&use_as_path, &path_pattern) {
        node.report("use_as_path is set too; keep one of them");
    }
    let of_field = use_as_path
        .and_then(|node| check_pattern(PathPattern::of_field(node.string()?), &node, fields, style));
    let of_text = path_pattern.and_then(|node| {
        let pattern = PathPattern::parse(node.string()?).inspect_err(|fault| node.report(fault));
        check_pattern(pattern.ok()?, &node, fields, style)
    });
    of_field.or(of_text)
}

fn check_pattern(
    pattern: PathPattern,
    node: &Node<'_>,
    fields: &[Field],
    style: SlugStyle,
) -> Option<PathPattern> {
    for field in pattern.fields().filter_map(|name| top_level_field(name, fields, node)) {
        let (name, kind) = (&field.name, fields::type_name(field.kind));
        if !SOURCE_TYPES.contains(&field.kind) {
            let types = SOURCE_TYPES.map(fields::type_name).join(", ");
            node.report(format_args!("{name:?} has the type {kind}, and a path needs one of {types}"));
        } else if !pattern.can_format(name, field.kind) {
            node.report(format_args!("{name:?} has the type {kind}, which cannot fill its format"));
        }
    }
    if style != SlugStyle::Strict {
        return Some(pattern);
    }
    let strict = pattern.into_strict();
    if strict.is_none() {
        node.report("the strict style allows only a-z, 0-9, / and single inner hyphens around placeholders");
    }
    strict
}
