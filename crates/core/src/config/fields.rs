//! The `fields` of a collection, at every depth.

use std::collections::HashSet;

use super::reader::{Node, Table};
use crate::field::{BLOCK_TYPE_KEY, Block, Field, FieldType};

const TYPES: [(&str, FieldType); 13] = [
    ("text", FieldType::Text),
    ("textArea", FieldType::TextArea),
    ("select", FieldType::Select),
    ("date", FieldType::Date),
    ("datetime", FieldType::Datetime),
    ("time", FieldType::Time),
    ("number", FieldType::Number),
    ("boolean", FieldType::Boolean),
    ("json", FieldType::Json),
    ("relation", FieldType::Relation),
    ("group", FieldType::Group),
    ("array", FieldType::Array),
    ("blocks", FieldType::Blocks),
];

/// How the file spells `kind`.
pub(super) fn type_name(kind: FieldType) -> &'static str {
    TYPES.iter().find(|(_, other)| *other == kind).map_or("", |(name, _)| name)
}

/// What a list of fields belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Collection,
    GroupOrArray,
    Block,
}

/// Reads the `fields` of `collection`. Relations may point at any of `targets`.
pub(super) fn read(collection: &mut Table<'_>, targets: &[&str]) -> Vec<Field> {
    fields(collection, Owner::Collection, targets)
}

fn fields(parent: &mut Table<'_>, owner: Owner, targets: &[&str]) -> Vec<Field> {
    let nodes = parent.require("fields").map_or_else(Vec::new, |list| list.items());
    let mut names = HashSet::new();
    nodes.iter().filter_map(|node| field(node.table()?, owner, &mut names, targets)).collect()
}

fn field<'a>(
    mut table: Table<'a>,
    owner: Owner,
    names: &mut HashSet<&'a str>,
    targets: &[&str],
) -> Option<Field> {
    let name = table.require("name").and_then(|node| field_name(&node, owner, names));
    let kind = table.require("type").and_then(|node| node.choice(&TYPES));
    let mut field = Field {
        name: name.unwrap_or_default().to_owned(),
        // With a stand-in type, the keys that name this field raise no second problem.
        kind: kind.unwrap_or(FieldType::Datetime),
        localized: table.get("localized").is_some_and(|node| localized(&node, owner)),
        required: table.flag("required", false),
        options: Vec::new(),
        collection: None,
        many: false,
        fields: Vec::new(),
        blocks: Vec::new(),
    };
    match kind {
        Some(FieldType::Select) => field.options = options(&mut table),
        Some(FieldType::Relation) => {
            field.collection = target(&mut table, targets);
            field.many = table.flag("many", false);
        }
        Some(FieldType::Group | FieldType::Array) => {
            field.fields = fields(&mut table, Owner::GroupOrArray, targets);
        }
        Some(FieldType::Blocks) => field.blocks = blocks(&mut table, targets),
        Some(_) => {}
        // Which keys belong here depends on the type.
        None => return name.and(Some(field)),
    }
    table.refuse_other_keys();
    name.and(Some(field))
}

fn field_name<'a>(node: &Node<'a>, owner: Owner, names: &mut HashSet<&'a str>) -> Option<&'a str> {
    let name = unique_name(node, names)?;
    if name == "path" {
        node.report("no field may be named \"path\": the path is kept apart from a document's data");
    } else if name == BLOCK_TYPE_KEY && owner == Owner::Block {
        node.report(format_args!("{name:?} is the key in which an item names its block"));
    } else if name.contains('.') {
        node.report(format_args!("{name:?} contains a dot, which filters put between names"));
    }
    Some(name)
}

/// A name that is not yet among `names`, to which it is added.
fn unique_name<'a>(node: &Node<'a>, names: &mut HashSet<&'a str>) -> Option<&'a str> {
    let name = node.string()?;
    if name.is_empty() || name.contains(char::is_control) {
        node.report("must not be empty or contain a control character");
    } else if !names.insert(name) {
        node.report(format_args!("{name:?} appears twice in this list"));
    }
    Some(name)
}

fn localized(node: &Node<'_>, owner: Owner) -> bool {
    let localized = node.boolean() == Some(true);
    if localized && owner != Owner::Collection {
        node.report("only a top-level field can be localized, and it is localized as a whole");
    }
    localized
}

fn options(field: &mut Table<'_>) -> Vec<String> {
    let nodes = field.require("options").map_or_else(Vec::new, |list| list.non_empty_items());
    let mut names = HashSet::new();
    nodes.iter().filter_map(|node| unique_name(node, &mut names)).map(String::from).collect()
}

fn target(field: &mut Table<'_>, targets: &[&str]) -> Option<String> {
    let node = field.require("collection")?;
    let name = node.string()?;
    if !targets.contains(&name) {
        node.report(format_args!("unknown collection {name:?}; the collections are {targets:?}"));
    }
    Some(name.to_owned())
}

fn blocks(field: &mut Table<'_>, targets: &[&str]) -> Vec<Block> {
    let nodes = field.require("blocks").map_or_else(Vec::new, |list| list.non_empty_items());
    let mut names = HashSet::new();
    let blocks = nodes.iter().filter_map(|node| {
        let mut table = node.table()?;
        let name = table.require("name").and_then(|node| unique_name(&node, &mut names));
        let fields = fields(&mut table, Owner::Block, targets);
        table.refuse_other_keys();
        Some(Block { name: name?.to_owned(), fields })
    });
    blocks.collect()
}
