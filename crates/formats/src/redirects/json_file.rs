//! A JSON file whose rules are one list, at its top or under `redirects`.

use std::collections::HashMap;

use serde_json::Value;
use serde_json::value::RawValue;

use crate::report::Halt;
use crate::source::lines::LineNumbers;

/// Whether `head` has the key `name`, and its value starts with `start`.
pub fn has_key(head: &str, name: &str, start: &str) -> bool {
    let key = format!("\"{name}\"");
    let mut values = head.split(&key).skip(1).filter_map(|rest| rest.trim_start().strip_prefix(':'));
    values.any(|value| value.trim_start().starts_with(start))
}

/// Each item of the list under `key`, or of the list that the file is, with its line.
pub fn list(text: &str, key: &str) -> Result<Vec<(u64, Value)>, Halt> {
    let lines = LineNumbers::new(text);
    let line_of = |part: &str| lines.at(part.as_ptr().addr() - text.as_ptr().addr());
    let invalid = |part: &str, error: serde_json::Error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default().replace(char::is_control, " ");
        Halt::invalid(
            line_of(part) + error.line().saturating_sub(1) as u64,
            format!("the file is not valid JSON: {cause}"),
        )
    };
    let mut list = text;
    if text.trim_start().starts_with('{') {
        let keys: HashMap<String, &RawValue> =
            serde_json::from_str(text).map_err(|error| invalid(text, error))?;
        let Some(value) = keys.get(key) else { return Ok(Vec::new()) };
        list = value.get();
    }
    let items: Vec<&RawValue> = serde_json::from_str(list).map_err(|error| invalid(list, error))?;
    let parse =
        |item: &str| Ok((line_of(item), serde_json::from_str(item).map_err(|error| invalid(item, error))?));
    items.into_iter().map(|item| parse(item.get())).collect()
}
