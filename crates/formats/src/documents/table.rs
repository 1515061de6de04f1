//! A table's rows as documents.

use std::collections::HashMap;

use docpath_core::config::Collection;
use docpath_core::rows::DocumentRow;

use super::row::{self, FIELD_PREFIX, KEY_COLUMNS, RowMember, Target};
use crate::cell::{self, Dialect};
use crate::report::{Fault, Halt, Report, listed};
use crate::source::columns::{Columns, same_name};
use crate::source::table::{Record, Table};

#[derive(PartialEq)]
enum Meaning<'a> {
    Key(RowMember),
    Field(&'a str),
}

/// An exact name wins over one that differs in case or spacing, and a key over a field.
fn meaning<'a>(column: &str, fields: &[&'a str]) -> Option<Meaning<'a>> {
    let prefixed = column.split_at_checked(FIELD_PREFIX.len());
    let prefixed = prefixed.filter(|(prefix, _)| prefix.eq_ignore_ascii_case(FIELD_PREFIX));
    let name = prefixed.map_or(column, |(_, name)| name);
    let find = |same: fn(&str, &str) -> bool| {
        let key = RowMember::find(|key| prefixed.is_none() && same(key, name)).map(Meaning::Key);
        key.or_else(|| fields.iter().find(|field| same(field, name)).map(|f| Meaning::Field(f)))
    };
    let key = || KEY_COLUMNS.iter().any(|key| same_name(key, column)).then_some(Meaning::Key(RowMember::Key));
    find(|left, right| left == right).or_else(|| find(same_name)).or_else(key)
}

fn field_names<'a>(collections: impl IntoIterator<Item = &'a Collection>) -> Vec<&'a str> {
    let fields = collections.into_iter().flat_map(|collection| &collection.fields);
    let mut names: Vec<_> = fields.map(|field| field.name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// How many different things the cells of `record` would mean as column names.
pub fn header_score(record: &Record, target: Target<'_>) -> usize {
    let fields = field_names(target.config.collections.values());
    let mut found = Vec::new();
    for meaning in record.cells().filter_map(|(_, cell)| meaning(cell, &fields)) {
        if !found.contains(&meaning) {
            found.push(meaning);
        }
    }
    found.len()
}

pub fn read(
    mut table: Table<'_>,
    target: Target<'_>,
    report: &mut Report<'_, DocumentRow>,
) -> Result<(), Halt> {
    let header = match table.take_header(&|record| header_score(record, target), report)? {
        Some(header) => Some(header),
        None => table.take_first()?,
    };
    let Some(header) = header else { return Ok(()) };
    let names_collection = |(_, name)| same_name(name, "collection") && !target.options.ignores(name);
    let fields = if header.cells().any(names_collection) {
        field_names(target.config.collections.values())
    } else {
        field_names([target.collection(None).map_err(|cause| Halt::invalid(header.line, cause))?])
    };
    let expected = listed(RowMember::NAMED.iter().map(|(name, _)| *name).chain(fields.iter().copied()));
    let columns = Columns::new(&header, target.options, |name| meaning(name, &fields), &expected)?;
    let has_column = |name: &str| {
        [Meaning::Key(RowMember::Data), Meaning::Field(name)].iter().any(|it| columns.position(it).is_some())
    };
    let collections = target.config.collections.values();
    let layout = Layout {
        kept_fields: collections.map(|it| (it.name.as_str(), row::kept_fields(it, has_column))).collect(),
        collection: columns.position(&Meaning::Key(RowMember::Collection)),
        columns,
        dialect: Dialect {
            date_order: target.options.date_order,
            groups_with_points: table.groups_with_points,
        },
        target,
    };
    table.read(report, |record| layout.row(record))
}

struct Layout<'a> {
    columns: Columns<Meaning<'a>>,
    /// The column that names each row's collection.
    collection: Option<usize>,
    /// By collection, the fields that have no column.
    kept_fields: HashMap<&'a str, Vec<String>>,
    dialect: Dialect,
    target: Target<'a>,
}

impl Layout<'_> {
    fn row(&self, record: &Record) -> Result<DocumentRow, Fault> {
        let own = self.collection.and_then(|column| record.get(column));
        let collection = self.target.collection(own.map(cell::text).transpose()?.as_deref())?;
        let kept_fields = self.kept_fields.get(collection.name.as_str()).cloned().unwrap_or_default();
        let mut row = DocumentRow { kept_fields, ..DocumentRow::default() };
        self.columns.each(record, |meaning, text| match meaning {
            Meaning::Key(key) => key.set(&mut row, cell::text(text)?.into_owned()),
            Meaning::Field(name) if row::is_key_column(collection, name) => {
                RowMember::Key.set(&mut row, cell::text(text)?.into_owned())
            }
            Meaning::Field(name) => {
                let field = collection.field(name);
                let field = field.ok_or_else(|| format!("{} has no such field", collection.name))?;
                row::set_field(&mut row, field.name.clone(), cell::value(text, field, self.dialect)?)
            }
        })?;
        row::finish(row, collection)
    }
}
