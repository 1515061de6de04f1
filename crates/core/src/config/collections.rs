//! The `[collections]` table.

use std::collections::BTreeMap;

use super::model::{Collection, OnConflict, Regenerate, Site, Untranslated};
use super::prefixes::Prefixes;
use super::reader::{Node, Table};
use super::slugs::SlugOverrides;
use super::{fields, fingerprint};
use crate::field::{Field, FieldType};
use crate::path::Path;
use crate::pattern::PathPattern;
use crate::slug::{SlugSettings, SlugStyle, is_strict_segment};

const UNTRANSLATED: [(&str, Untranslated); 3] = [
    ("fallback", Untranslated::Fallback),
    ("redirect", Untranslated::Redirect),
    ("not_found", Untranslated::NotFound),
];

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

pub(super) fn read(table: Table<'_>, sites: &[Site], slugs: &SlugOverrides) -> BTreeMap<String, Collection> {
    let entries = table.entries();
    let names = entries.iter().map(|(name, _)| *name).collect();
    let mut reader = Reader { names, former_names: Vec::new(), sites, slugs, prefixes: Prefixes::default() };
    let collections = entries.iter().filter_map(|&(name, ref node)| {
        node.check_name(name);
        Some((name.to_owned(), reader.collection(name, node.table()?)))
    });
    collections.collect()
}

/// What a collection is checked against.
struct Reader<'a> {
    names: Vec<&'a str>,
    former_names: Vec<String>,
    sites: &'a [Site],
    slugs: &'a SlugOverrides,
    prefixes: Prefixes,
}

impl<'a> Reader<'a> {
    fn collection(&mut self, name: &str, mut table: Table<'_>) -> Collection {
        let fields = fields::read(&mut table, &self.names);
        let slugs = SlugOverrides::read(table.table("slugs")).inherit(self.slugs).into_settings();
        let use_as_title = table.get("use_as_title").and_then(|node| title_field(&node, &fields));
        let pattern = pattern(&mut table, &fields, slugs.style);
        let site = table.get("site").and_then(|node| self.site(&node)).unwrap_or(&self.sites[0]);
        let home = table.get("home").and_then(|node| home(&node, &slugs));
        let collection = Collection {
            name: name.to_owned(),
            renamed_from: table.get("renamed_from").and_then(|node| self.former_name(&node)),
            site: site.name.clone(),
            locales: site.locales.clone(),
            url_prefixes: self.prefixes.read(name, site, home.is_some(), &mut table),
            untranslated: table.choice("untranslated", &UNTRANSLATED).unwrap_or(Untranslated::Fallback),
            drafts: table.flag("drafts", true),
            on_conflict: table.choice("on_conflict", &ON_CONFLICT).unwrap_or(OnConflict::Reject),
            always_unique: table.flag("always_unique", false),
            regenerate: table.choice("regenerate", &REGENERATE).unwrap_or(Regenerate::Never),
            redirects: table.flag("redirects", true),
            localized_paths: table.flag("localized_paths", false),
            nested: table.flag("nested", false),
            fingerprint: fingerprint::of(&fields, use_as_title.as_deref(), pattern.as_ref()),
            home,
            fields,
            use_as_title,
            pattern,
            slugs,
        };
        table.refuse_other_keys();
        collection
    }

    fn site(&self, node: &Node<'_>) -> Option<&'a Site> {
        let (name, named) = (node.string()?, &self.sites[1..]);
        let site = named.iter().find(|site| site.name == name);
        if site.is_none() {
            let names: Vec<_> = named.iter().map(|site| &site.name).collect();
            node.report(format_args!("unknown site {name:?}; the sites are {names:?}"));
        }
        site
    }

    fn former_name(&mut self, node: &Node<'_>) -> Option<String> {
        let name = node.string()?;
        if self.names.contains(&name) {
            node.report(format_args!("{name:?} is still the name of a collection"));
        } else if self.former_names.iter().any(|taken| taken == name) {
            node.report(format_args!("another collection is renamed from {name:?} too"));
        }
        Some(self.former_names.push_mut(name.to_owned()).clone())
    }
}

fn home(node: &Node<'_>, slugs: &SlugSettings) -> Option<Path> {
    let home = node.path()?;
    if slugs.reserved.iter().any(|reserved| home == **reserved) {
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
