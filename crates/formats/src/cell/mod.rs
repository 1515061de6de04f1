//! A table's cell as a field's value, and back.

mod date;
pub mod number;

use std::borrow::Cow;

use chrono::{DateTime, Utc};
use docpath_core::field::{Field, FieldType};
use docpath_core::path::fold;
use serde_json::Value;

use crate::options::DateOrder;
use crate::report::quoted;

/// Marks a cell that holds JSON, for values that a plain cell cannot tell apart: `json:null`.
const EXACT: &str = "json:";
/// What a spreadsheet takes for the start of a formula, also in full width.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
const SPREADSHEET_ERRORS: [&str; 8] =
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#VALUE!"];

/// What is known of how a file writes dates and numbers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dialect {
    pub date_order: Option<DateOrder>,
    /// Whether `1.234` may mean 1234.
    pub groups_with_points: bool,
}

/// The value that `cell` gives `field`.
pub fn value(cell: &str, field: &Field, dialect: Dialect) -> Result<Value, String> {
    if let Some(exact) = exact(cell) {
        return Ok(exact);
    }
    let cell = plain(cell)?;
    let converted = match field.kind {
        FieldType::Relation if field.many => Ok(ids(cell)),
        FieldType::Text | FieldType::TextArea | FieldType::Relation => Ok(cell.into()),
        FieldType::Select => Ok(choice(cell, &field.options).into()),
        FieldType::Date => date::date(cell, dialect.date_order).map(Value::String),
        FieldType::Datetime => date::datetime(cell, dialect.date_order).map(Value::String),
        FieldType::Time => date::time(cell).map(Value::String),
        FieldType::Number => number::parse(cell, dialect.groups_with_points).map(Value::Number),
        FieldType::Boolean => return boolean(cell).map(Value::Bool),
        FieldType::Json | FieldType::Group | FieldType::Array | FieldType::Blocks => {
            serde_json::from_str(cell).map_err(|error| format!("is not valid JSON: {error}"))
        }
    };
    converted.map_err(|cause| format!("{} {cause}", quoted(cell)))
}

/// The text that `cell` holds.
pub fn text(cell: &str) -> Result<Cow<'_, str>, String> {
    match exact(cell) {
        Some(Value::String(text)) => Ok(text.into()),
        _ => plain(cell).map(Cow::Borrowed),
    }
}

/// The truth value that `cell` holds, as English and a few other spreadsheets write it.
pub fn boolean(cell: &str) -> Result<bool, String> {
    match cell.to_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" | "1.0" | "wahr" | "vrai" | "verdadero" => Ok(true),
        "false" | "f" | "no" | "n" | "0" | "0.0" | "falsch" | "faux" | "falso" => Ok(false),
        _ => Err(format!("{} is neither true nor false", quoted(cell))),
    }
}

/// The moment that `cell` holds. One without a zone is in UTC.
pub fn moment(cell: &str, order: Option<DateOrder>) -> Result<DateTime<Utc>, String> {
    let iso = date::datetime(cell, order).map_err(|cause| format!("{} {cause}", quoted(cell)))?;
    let spellings = [iso.clone(), format!("{iso}Z"), format!("{}:00Z", iso.trim_end_matches('Z'))];
    let moment = spellings.iter().find_map(|text| text.parse().ok());
    moment.ok_or_else(|| format!("{} is not a time; write it like 2030-01-31T14:30:00Z", quoted(cell)))
}

/// The cell that gives `field` exactly this value.
pub fn from_value(wanted: &Value, field: &Field) -> String {
    let holds_json = field.kind == FieldType::Json;
    let cell = match wanted {
        Value::String(text) if !holds_json => protected(text),
        Value::Array(ids) if field.many && !ids.is_empty() => {
            Vec::from_iter(ids.iter().filter_map(Value::as_str)).join(", ")
        }
        // A negative number is no formula, and should stay a number.
        Value::Number(number) => number.to_string(),
        other => other.to_string(),
    };
    if survives(&cell) && value(&cell, field, Dialect::default()).as_ref() == Ok(wanted) {
        cell
    } else {
        format!("{EXACT}{wanted}")
    }
}

/// The cell that holds exactly this text.
pub fn from_text(wanted: &str) -> String {
    let cell = protected(wanted);
    if survives(&cell) && text(&cell).as_deref() == Ok(wanted) {
        cell
    } else {
        format!("{EXACT}{}", Value::from(wanted))
    }
}

/// Whether reading a file, which trims cells and evens out line ends, leaves `cell` as it is.
fn survives(cell: &str) -> bool {
    !cell.is_empty() && cell.trim() == cell && !cell.contains(['\r', '\u{feff}', '\0'])
}

fn exact(cell: &str) -> Option<Value> {
    let json = cell.strip_prefix(EXACT).filter(|json| !json.starts_with(' '))?;
    serde_json::from_str(json).ok()
}

fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(FORMULA_STARTS)
}

fn protected(text: &str) -> String {
    if needs_apostrophe(text) { format!("'{text}") } else { text.to_owned() }
}

fn plain(cell: &str) -> Result<&str, String> {
    if SPREADSHEET_ERRORS.contains(&cell) {
        return Err(format!("{cell} is the error of a spreadsheet's formula"));
    }
    Ok(cell.strip_prefix('\'').filter(|rest| needs_apostrophe(rest)).unwrap_or(cell))
}

/// The ids of a relation to many: a JSON list, or ids with commas, semicolons, bars or spaces between them.
fn ids(cell: &str) -> Value {
    serde_json::from_str(cell).map(Value::Array).unwrap_or_else(|_| {
        cell.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|'))
            .filter(|id| !id.is_empty())
            .collect()
    })
}

/// The option that `cell` names, whatever its case and Unicode form.
fn choice<'a>(cell: &'a str, options: &'a [String]) -> &'a str {
    if options.iter().any(|option| option == cell) {
        return cell;
    }
    let folded = fold(cell);
    let mut alike = options.iter().filter(|option| fold(option) == folded);
    match (alike.next(), alike.next()) {
        (Some(option), None) => option,
        _ => cell,
    }
}
