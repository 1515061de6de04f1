//! Fits an item's values to the fields that its collection declares.

use chrono::NaiveDateTime;
use docpath_core::Data;
use docpath_core::config::Collection;
use docpath_core::field::{Field, FieldType};

use super::export::Item;
use super::left_out::LeftOut;
use crate::documents::row;

const TEXTS: [FieldType; 3] = [FieldType::Text, FieldType::TextArea, FieldType::Json];
const DATES: [FieldType; 2] = [FieldType::Date, FieldType::Datetime];

/// The item's data, and the names of the fields that WordPress has no value for.
pub fn values(
    item: &Item,
    collection: &Collection,
    is_translation: bool,
    left_out: &mut LeftOut,
) -> (Data, Vec<String>) {
    let find = |names: &[&str], kinds: &[FieldType]| {
        let mut declared = names.iter().filter_map(|name| collection.field(name));
        declared.find(|field| kinds.contains(&field.kind))
    };
    let title = find(&["title", collection.use_as_title.as_deref().unwrap_or_default()], &TEXTS);
    let date = find(&["published_on", "date"], &DATES);
    let values = [
        ("titles", title, title_text(item, title)),
        ("contents", find(&["body", "content"], &TEXTS), item.content.clone()),
        ("excerpts", find(&["excerpt"], &TEXTS), item.excerpt.clone()),
        ("dates", date, date_text(item, date).unwrap_or_default()),
    ];
    let is_filled = |name: &str| values.iter().any(|(_, field, _)| field.is_some_and(|it| it.name == name));
    let kept_fields = row::kept_fields(collection, is_filled);
    let mut data = Data::new();
    for (what, field, text) in values.into_iter().filter(|(_, _, text)| !text.is_empty()) {
        let what = match field {
            Some(field) if field.localized || !is_translation => {
                data.insert(field.name.clone(), text.into());
                continue;
            }
            Some(field) => {
                format!("translated {what}, as {} of {} is not localized", field.name, collection.name)
            }
            None => format!("{what}, for which {} has no field", collection.name),
        };
        left_out.parts(&what, item.line, 1);
    }
    left_out.parts("authors", item.line, item.authors);
    left_out.parts("categories and tags", item.line, item.terms);
    left_out.parts("comments", item.line, item.comments);
    left_out.parts("custom fields", item.line, item.custom_fields);
    left_out.parts("custom fields that are too large to read", item.line, item.huge_custom_fields);
    (data, kept_fields)
}

/// WordPress needs no title, and such a post must not fail the import.
fn title_text(item: &Item, field: Option<&Field>) -> String {
    match item.title.is_empty() && field.is_some_and(|field| field.required) {
        true => "Untitled".to_owned(),
        false => item.title.clone(),
    }
}

/// A date is the site's own, as in its links. A draft's UTC date is all zeros.
fn date_text(item: &Item, field: Option<&Field>) -> Option<String> {
    let parse = |text| NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M:%S").ok();
    let (local, utc) = (parse(&item.local_date), parse(&item.utc_date));
    match field.map(|field| field.kind) {
        Some(FieldType::Datetime) => Some(utc.or(local)?.format("%Y-%m-%dT%H:%M:%SZ").to_string()),
        _ => Some(local.or(utc)?.date().to_string()),
    }
}
