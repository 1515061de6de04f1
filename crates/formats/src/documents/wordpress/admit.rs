//! The first look at an item: whether it is imported, and into which collection and locale.

use docpath_core::config::Collection;

use super::export::{Export, Item};
use super::left_out::LeftOut;
use super::tree::Node;
use super::{languages, slug};
use crate::documents::row::Target;
use crate::report::{Halt, quoted};

/// Types that WordPress keeps for itself, for which no hint is given.
const INTERNAL_TYPES: [&str; 7] =
    ["attachment", "nav_menu_item", "revision", "custom_css", "customize_changeset", "oembed_cache", ""];

/// The item's node, unless it is left out.
pub fn node<'a>(
    item: &Item,
    export: &Export<'_>,
    target: Target<'a>,
    left_out: &mut LeftOut,
) -> Result<Option<Node<'a>>, Halt> {
    let Some(collection) = collection_of(item, target)? else {
        let is_internal = INTERNAL_TYPES.contains(&item.kind.as_str()) || item.kind.starts_with("wp_");
        let hint = if is_internal { "" } else { ", which --type TYPE=COLLECTION imports" };
        left_out.items(format!("items of the type {}{hint}", quoted(&item.kind)), item.line);
        return Ok(None);
    };
    if !collection.drafts && !item.is_public() {
        left_out.items("items that are not public, as their collection has no drafts".into(), item.line);
        return Ok(None);
    }
    let locales = &target.config.top_level().locales;
    let default = locales.default.as_str();
    let available: Vec<&str> =
        [default].into_iter().chain(locales.available.iter().map(|tag| tag.as_str())).collect();
    let described = export.locale_of(&item.language);
    // Any site may have a taxonomy called `language`, such as one of programming languages.
    let is_polylang = described.is_some() || !item.translation_group.is_empty();
    let locale = match item.language.as_str() {
        "" => Some(default),
        language => languages::choose(language, described, &available).or((!is_polylang).then_some(default)),
    };
    let Some(locale) = locale else {
        let what =
            format!("items in the language {}, which is not among the locales", quoted(&item.language));
        left_out.items(what, item.line);
        return Ok(None);
    };
    let slug = match item.slug.as_str() {
        "" => String::new(),
        text => slug::decoded(text, collection.slugs.style)
            .or_else(|| slug::replacement(text, &item.title, collection, locale))
            .unwrap_or_else(|| item.id.to_string()),
    };
    Ok(Some(Node {
        id: item.id,
        parent: if item.kind == "post" { 0 } else { item.parent },
        collection,
        slug,
        locale: Some(locale).filter(|locale| *locale != default && item.id != 0),
        group: item.translation_group.clone(),
        is_public: item.is_public(),
    }))
}

fn collection_of<'a>(item: &Item, target: Target<'a>) -> Result<Option<&'a Collection>, Halt> {
    let options = target.options;
    let (name, flag) = match (options.types.iter().rfind(|it| it.name == item.kind), item.kind.as_str()) {
        (Some(chosen), _) => (chosen.collection.as_str(), "--type"),
        (None, "page") => (options.pages_collection.as_deref().unwrap_or("pages"), "--pages-collection"),
        (None, "post") => (options.posts_collection.as_deref().unwrap_or("posts"), "--posts-collection"),
        (None, _) => return Ok(None),
    };
    let unknown = |cause| Halt::invalid(item.line, format!("{cause}; choose one with {flag}"));
    target.collection(Some(name)).map(Some).map_err(unknown)
}
