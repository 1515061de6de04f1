//! ISO 8601 dates and times, read as written: an offset is checked and never applied.
//!
//! chrono's parsers are not used because they also accept unpadded numbers and signed years.

use chrono::{NaiveDate, NaiveTime};

/// A date, a time of day, or both.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) date: Option<NaiveDate>,
    pub(crate) time: Option<NaiveTime>,
}

impl Moment {
    /// Reads the whole of `text` as `yyyy-mm-dd`, as `hh:mm[:ss]`, or as a date-time.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (date, time, rest) = match date(text) {
            Some((date, "")) => (Some(date), None, ""),
            Some((date, rest)) => {
                let (time, rest) = time_after_date(rest)?;
                (Some(date), Some(time), rest)
            }
            None => {
                let (time, rest) = time(text)?;
                (None, Some(time), rest)
            }
        };
        rest.is_empty().then_some(Self { date, time })
    }
}

/// The date of the date-time that `text` starts with, and what follows the time.
pub(super) fn split_leading_date_time(text: &str) -> Option<(&str, &str)> {
    let (_, after_date) = date(text)?;
    let (_, rest) = time_after_date(after_date)?;
    let date = &text[..text.len() - after_date.len()];
    (!rest.starts_with(|c: char| c.is_ascii_alphanumeric())).then_some((date, rest))
}

fn date(text: &str) -> Option<(NaiveDate, &str)> {
    let (year, rest) = digits(text, 4)?;
    let (month, rest) = digits(rest.strip_prefix('-')?, 2)?;
    let (day, rest) = digits(rest.strip_prefix('-')?, 2)?;
    Some((NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)?, rest))
}

fn time(text: &str) -> Option<(NaiveTime, &str)> {
    let (hour, rest) = digits(text, 2)?;
    let (minute, rest) = digits(rest.strip_prefix(':')?, 2)?;
    let (second, rest) = match rest.strip_prefix(':') {
        Some(seconds) => digits(seconds, 2)?,
        None => (0, rest),
    };
    let time = match second {
        // This is how chrono holds a leap second.
        60 => NaiveTime::from_hms_milli_opt(hour, minute, 59, 1000),
        _ => NaiveTime::from_hms_opt(hour, minute, second),
    };
    Some((time?, rest))
}

fn time_after_date(text: &str) -> Option<(NaiveTime, &str)> {
    let (time, rest) = time(text.strip_prefix(['T', 't', ' '])?)?;
    let rest = skip_fraction(rest).unwrap_or(rest);
    Some((time, skip_offset(rest).unwrap_or(rest)))
}

fn skip_fraction(text: &str) -> Option<&str> {
    let (_, rest) = digits(text.strip_prefix(['.', ','])?, 1)?;
    Some(rest.trim_start_matches(|c: char| c.is_ascii_digit()))
}

fn skip_offset(text: &str) -> Option<&str> {
    if let Some(rest) = text.strip_prefix(['Z', 'z']) {
        return Some(rest);
    }
    let (hours, rest) = digits(text.strip_prefix(['+', '-'])?, 2)?;
    let (minutes, rest) = digits(rest.strip_prefix(':').unwrap_or(rest), 2).unwrap_or((0, rest));
    (hours < 24 && minutes < 60).then_some(rest)
}

fn digits(text: &str, count: usize) -> Option<(u32, &str)> {
    let (digits, rest) = text.split_at_checked(count)?;
    let number = digits.chars().try_fold(0, |sum, c| Some(sum * 10 + c.to_digit(10)?))?;
    Some((number, rest))
}
