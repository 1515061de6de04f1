//! Numbers as spreadsheets write them.

use serde_json::Number;

const NOT_A_NUMBER: &str = "is not a number";
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Reads `1234.5`, `1,234.5`, `1.234,5` and `1 234,5` alike, and refuses what could be two numbers.
pub fn parse(cell: &str, groups_with_points: bool) -> Result<Number, String> {
    if let Ok(integer) = cell.parse::<i64>() {
        return Ok(integer.into());
    }
    let (sign, digits) = match cell.strip_prefix(['-', '−']) {
        Some(digits) => ("-", digits),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return Err(NOT_A_NUMBER.into());
    }
    let (whole, fraction) = split_fraction(digits, groups_with_points)?;
    let whole = ungrouped(whole).ok_or(NOT_A_NUMBER)?;
    let plain = match fraction {
        Some(fraction) => format!("{sign}{whole}.{fraction}"),
        None => format!("{sign}{whole}"),
    };
    if let Ok(integer) = plain.parse::<u64>() {
        return Ok(integer.into());
    }
    let float: f64 = plain.parse().map_err(|_| NOT_A_NUMBER)?;
    /// Below this, every whole number is exact as a float.
    const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    if float.fract() == 0.0 && float.abs() < EXACT_BELOW {
        return Ok((float as i64).into());
    }
    Number::from_f64(float).ok_or_else(|| NOT_A_NUMBER.into())
}

/// The decimal mark is the last point or comma, unless it occurs twice.
fn split_fraction(digits: &str, groups_with_points: bool) -> Result<(&str, Option<&str>), String> {
    let Some(at) = digits.rfind(['.', ',']) else {
        return Ok((digits, None));
    };
    let (whole, mark, fraction) = (&digits[..at], &digits[at..=at], &digits[at + 1..]);
    if whole.contains(mark) {
        return Ok((digits, None));
    }
    let may_group = mark == "," || groups_with_points;
    if may_group && is_first_group(whole) && fraction.len() == 3 && is_digits(fraction) {
        return Err(format!(
            "is ambiguous, as \"{mark}\" may mark thousands or decimals; \
             write {whole}{fraction} or {whole}{mark}{fraction}0"
        ));
    }
    Ok((whole, Some(fraction)))
}

/// `whole` without the marks between its groups, which have three digits, or two in India.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(mark) = whole.chars().find(|c| matches!(c, '.' | ',') || SPACERS.contains(c)) else {
        return Some(whole.to_owned());
    };
    let groups: Vec<_> = whole.split(mark).collect();
    let [first, middle @ .., last] = groups.as_slice() else {
        return None;
    };
    let fits = |group: &&str| group.len() == 3 || (group.len() == 2 && mark == ',');
    let joined = groups.concat();
    (is_first_group(first) && middle.iter().all(fits) && last.len() == 3 && is_digits(&joined))
        .then_some(joined)
}

fn is_first_group(group: &str) -> bool {
    (1..=3).contains(&group.len()) && is_digits(group) && !group.starts_with('0')
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
