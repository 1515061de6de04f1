//! Deriving a path from a document's fields.

mod pieces;

use std::fmt;

use chrono::format::{DelayedFormat, Item, StrftimeItems};
use chrono::{NaiveDate, NaiveTime};
use serde_json::Value;

use crate::field::FieldType;
use crate::limits::PATH_CHARS;
use crate::path::{Path, PathError, nfc};
use crate::slug::iso::Moment;
use crate::slug::{STRICT_MAX_LENGTH, is_strict_segment};
use pieces::Piece;

/// A template such as `{published_on:%Y}/{title}`.
#[derive(Debug, Clone, PartialEq)]
pub struct PathPattern {
    text: String,
    parts: Vec<Part>,
    /// False for `use_as_path`, whose field may be left empty.
    requires_values: bool,
    segment_chars: usize,
}

#[derive(Debug, Clone, PartialEq)]
enum Part {
    Literal(String),
    Placeholder { field: String, format: Option<Vec<Item<'static>>> },
}

/// Why a text is not a pattern.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    /// A `{` or `}` has no partner.
    #[error("has an unmatched brace")]
    UnmatchedBrace,
    /// Every document would get the same path.
    #[error("has no placeholder such as {{title}}")]
    NoPlaceholder,
    /// A placeholder names no field.
    #[error("has a placeholder without a field name")]
    UnnamedPlaceholder,
    /// What follows a placeholder's colon cannot be used.
    #[error("has the format {0:?}, which is not a strftime format for a date or a local time")]
    BadFormat(String),
    /// The text between the placeholders cannot be part of a path.
    #[error("gives a path that {0}")]
    BadPath(#[from] PathError),
}

/// A field that a `path_pattern` needs has no value.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("data.{field} needs a value, because the path is made from it")]
pub struct MissingValue {
    /// The field's name.
    pub field: String,
}

impl PathPattern {
    /// Reads a `path_pattern`. Whether its fields exist is for the configuration to check.
    pub fn parse(text: &str) -> Result<Self, PatternError> {
        let mut parts = Vec::new();
        let mut rest = text.trim_matches(|c: char| c == '/' || c.is_whitespace());
        while let Some((before, after)) = rest.split_once('{') {
            let (inside, after) = after.split_once('}').ok_or(PatternError::UnmatchedBrace)?;
            parts.extend([Part::literal(before)?, Part::placeholder(inside)?]);
            rest = after;
        }
        parts.push(Part::literal(rest)?);
        let pattern = Self { text: text.to_owned(), parts, requires_values: true, segment_chars: PATH_CHARS };
        if pattern.fields().next().is_none() {
            return Err(PatternError::NoPlaceholder);
        }
        Path::parse(&pattern.shortest_path())?;
        Ok(pattern)
    }

    /// The pattern that `use_as_path` stands for.
    pub(crate) fn of_field(field: &str) -> Self {
        Self {
            text: format!("{{{field}}}"),
            parts: vec![Part::Placeholder { field: field.to_owned(), format: None }],
            requires_values: false,
            segment_chars: PATH_CHARS,
        }
    }

    /// This pattern held to the strict style, unless the text between its placeholders breaks it.
    pub(crate) fn into_strict(self) -> Option<Self> {
        let fits = self.shortest_path().split('/').all(is_strict_segment);
        fits.then_some(Self { segment_chars: STRICT_MAX_LENGTH, ..self })
    }

    /// Whether this is a `path_pattern` rather than a `use_as_path`.
    pub(crate) fn requires_values(&self) -> bool {
        self.requires_values
    }

    /// Whether a value of type `kind` can fill every format that is applied to `name`.
    pub(crate) fn can_format(&self, name: &str, kind: FieldType) -> bool {
        let sample = sample(kind);
        self.parts.iter().all(|part| match part {
            Part::Placeholder { field, format: Some(items) } if field == name => {
                sample.and_then(|moment| strftime(moment, items)).is_some()
            }
            _ => true,
        })
    }

    /// The fields that the placeholders name, in order.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| match part {
            Part::Placeholder { field, .. } => Some(field.as_str()),
            Part::Literal(_) => None,
        })
    }

    /// The path for the given values, or `None` if they give nothing to make one from.
    ///
    /// A path that would be too long has its longest slugs cut; the text between them stays.
    pub fn render<'a>(
        &self,
        value_of: &dyn Fn(&str) -> Option<&'a Value>,
        slugify: &dyn Fn(&str) -> String,
    ) -> Result<Option<String>, MissingValue> {
        let mut pieces = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            match part {
                Part::Literal(text) => {
                    pieces.extend(text.split_inclusive('/').map(|text| Piece::Fixed(text.into())));
                }
                Part::Placeholder { field, format } => {
                    let value = value_of(field).and_then(Value::as_str).filter(|v| !v.is_empty());
                    match value.and_then(|value| fill(value, format.as_deref(), slugify)) {
                        Some(filled) => pieces.extend(filled),
                        None if self.requires_values => {
                            return Err(MissingValue { field: field.clone() });
                        }
                        None => return Ok(None),
                    }
                }
            }
        }
        Ok(pieces::join(pieces, self.segment_chars))
    }

    /// The path in which every slug is one letter.
    fn shortest_path(&self) -> String {
        let text_of = |part: &Part| match part {
            Part::Literal(text) => text.clone(),
            Part::Placeholder { format, .. } => {
                let filled = format.as_ref().and_then(|items| strftime(SAMPLE, items));
                "x/".repeat(filled.map_or(0, |text| text.matches('/').count())) + "x"
            }
        };
        self.parts.iter().map(text_of).collect()
    }
}

impl fmt::Display for PathPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Part {
    fn literal(text: &str) -> Result<Self, PatternError> {
        if text.contains('}') {
            return Err(PatternError::UnmatchedBrace);
        }
        Ok(Self::Literal(nfc(text).into_owned()))
    }

    fn placeholder(inside: &str) -> Result<Self, PatternError> {
        if inside.contains('{') {
            return Err(PatternError::UnmatchedBrace);
        }
        let (field, format) = match inside.split_once(':') {
            Some((field, format)) => (field, Some(parse_format(format)?)),
            None => (inside, None),
        };
        match field.trim() {
            "" => Err(PatternError::UnnamedPlaceholder),
            field => Ok(Self::Placeholder { field: field.to_owned(), format }),
        }
    }
}

fn parse_format(format: &str) -> Result<Vec<Item<'static>>, PatternError> {
    let fills_each_segment = |items: &Vec<Item<'_>>| {
        strftime(SAMPLE, items)
            .is_some_and(|text| text.split('/').all(|part| part.contains(char::is_alphanumeric)))
    };
    let items = StrftimeItems::new(format).parse_to_owned().ok();
    items.filter(fills_each_segment).ok_or_else(|| PatternError::BadFormat(format.to_owned()))
}

/// A value for trying formats out. It has no offset, because a `datetime` need not have one.
const SAMPLE: Moment = Moment { date: NaiveDate::from_ymd_opt(2000, 1, 1), time: Some(NaiveTime::MIN) };

fn sample(kind: FieldType) -> Option<Moment> {
    match kind {
        FieldType::Date => Some(Moment { time: None, ..SAMPLE }),
        FieldType::Time => Some(Moment { date: None, ..SAMPLE }),
        FieldType::Datetime => Some(SAMPLE),
        _ => None,
    }
}

/// `None` if `items` ask for something that `moment` lacks.
fn strftime(moment: Moment, items: &[Item<'_>]) -> Option<String> {
    let mut text = String::new();
    DelayedFormat::new(moment.date, moment.time, items.iter()).write_to(&mut text).ok()?;
    Some(text)
}

/// What a placeholder becomes; `None` if `value` is not the date or time that `format` needs.
fn fill(value: &str, format: Option<&[Item<'_>]>, slugify: &dyn Fn(&str) -> String) -> Option<Vec<Piece>> {
    let Some(items) = format else {
        return Some(vec![Piece::Slug(slugify(value))]);
    };
    let text = strftime(Moment::parse(value)?, items)?;
    let pieces = text.split('/').flat_map(|s| [Piece::Fixed("/".into()), Piece::Slug(slugify(s))]);
    Some(pieces.skip(1).collect())
}
