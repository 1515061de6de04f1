//! The `[[redirects]]` of a `netlify.toml`.

use toml::de::{DeTable, DeValue};

use super::first_match::Rules;
use super::netlify::Redirect;
use super::row;
use crate::report::Halt;
use crate::source::lines::LineNumbers;

/// Whether a file starts as a `netlify.toml` does.
pub fn recognises(head: &str) -> bool {
    head.lines().any(|line| {
        let line: String = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        ["[[redirects]]", "[[headers]]", "[build]"].contains(&line.as_str())
            || line.starts_with("redirects=[")
    })
}

pub fn read(text: &str) -> Result<Rules, Halt> {
    let lines = LineNumbers::new(text);
    let file = DeTable::parse(text).map_err(|error| {
        let line = lines.at(error.span().map_or(0, |span| span.start));
        Halt::invalid(
            line,
            format!("the file is not valid TOML: {}", error.message().replace(char::is_control, " ")),
        )
    })?;
    let mut rules = Rules::default();
    for entry in entries(file.get_ref()) {
        let line = lines.at(entry.span().start);
        match entry.get_ref().as_table().ok_or("it is no table".to_owned()).and_then(redirect) {
            Ok(redirect) => redirect.add_to(&mut rules, line),
            Err(reason) => rules.warn(line, 1, format!("left out a rule that Netlify ignores, as {reason}")),
        }
    }
    let contexts = value(file.get_ref(), &["context"]).and_then(DeValue::as_table).into_iter().flatten();
    for entry in contexts.filter_map(|(_, context)| context.get_ref().as_table()).flat_map(entries) {
        rules.warn(lines.at(entry.span().start), 1, "left out a rule for one deploy context".to_owned());
    }
    Ok(rules)
}

fn entries<'a>(table: &'a DeTable<'a>) -> impl Iterator<Item = &'a toml::Spanned<DeValue<'a>>> {
    value(table, &["redirects"]).and_then(DeValue::as_array).into_iter().flatten()
}

/// The value under the first of a key's `names` that the table has.
fn value<'a>(table: &'a DeTable<'a>, names: &[&str]) -> Option<&'a DeValue<'a>> {
    names.iter().find_map(|name| table.get(*name)).map(toml::Spanned::get_ref)
}

fn redirect<'a>(table: &'a DeTable<'a>) -> Result<Redirect<'a>, String> {
    let text = |names: &[&str]| {
        let text =
            value(table, names).and_then(DeValue::as_str).map(str::trim).filter(|text| !text.is_empty());
        text.ok_or_else(|| format!("it has no {:?}", names[0]))
    };
    let status = match value(table, &["status"]) {
        None => None,
        Some(DeValue::Integer(number)) => Some(row::status(number.as_str())?),
        Some(other) => Some(row::status(other.as_str().unwrap_or_default())?),
    };
    let pairs =
        value(table, &["query", "params", "parameters"]).and_then(DeValue::as_table).into_iter().flatten();
    let query = pairs.map(|(key, value)| match value.get_ref() {
        DeValue::Integer(number) => Some((key.get_ref().as_ref(), number.as_str())),
        other => Some((key.get_ref().as_ref(), other.as_str()?)),
    });
    Ok(Redirect {
        from: text(&["from", "origin"])?,
        to: text(&["to", "destination"])?,
        query: query.collect::<Option<_>>().ok_or("a value in its query is no text")?,
        status,
        is_conditional: value(table, &["conditions"])
            .and_then(DeValue::as_table)
            .is_some_and(|it| !it.is_empty()),
    })
}
