//! Dates and times as people and spreadsheets write them.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

use crate::options::DateOrder;

const NOT_A_DATE: &str = "is not a date; write it like 2030-01-31";
const WITH_MONTH_NAMES: [&str; 6] =
    ["%d %B %Y", "%d-%B-%Y", "%d. %B %Y", "%B %d, %Y", "%B %d %Y", "%A, %B %d, %Y"];
const TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

/// `yyyy-mm-dd`. A time of day is refused rather than lost, but for the midnight that spreadsheets add.
pub fn date(cell: &str, order: Option<DateOrder>) -> Result<String, String> {
    if cell.len() == 10 && has_iso_date(cell) {
        return Ok(cell.to_owned());
    }
    let moment = moment(cell, order)?;
    match moment.time() == NaiveTime::MIN {
        true => Ok(moment.date().to_string()),
        false => Err("has a time of day, but the field holds a date".into()),
    }
}

/// ISO 8601. What is in that form already stays as it is, and a time without a zone is UTC.
pub fn datetime(cell: &str, order: Option<DateOrder>) -> Result<String, String> {
    if has_iso_date(cell) && cell[10..].starts_with('T') {
        return Ok(cell.to_owned());
    }
    let zoned = DateTime::parse_from_str(cell, "%Y-%m-%d %H:%M:%S%.f %#z");
    match zoned.or_else(|_| DateTime::parse_from_rfc2822(cell)) {
        Ok(zoned) => Ok(zoned.to_rfc3339_opts(chrono::SecondsFormat::AutoSi, true)),
        Err(_) => moment(cell, order).map(|moment| format!("{}T{}Z", moment.date(), moment.time())),
    }
}

/// `hh:mm`, or `hh:mm:ss` if the cell has seconds.
pub fn time(cell: &str) -> Result<String, String> {
    let time = time_of_day(cell).ok_or("is not a time; write it like 14:30")?;
    let format = if cell.matches(':').count() > 1 { "%H:%M:%S" } else { "%H:%M" };
    Ok(time.format(format).to_string())
}

fn has_iso_date(cell: &str) -> bool {
    let fits = |(byte, shape): (u8, u8)| byte == shape || (shape == b'0' && byte.is_ascii_digit());
    cell.len() >= 10 && cell.bytes().zip(*b"0000-00-00").all(fits)
}

fn time_of_day(text: &str) -> Option<NaiveTime> {
    TIMES.iter().find_map(|format| NaiveTime::parse_from_str(text, format).ok())
}

fn moment(cell: &str, order: Option<DateOrder>) -> Result<NaiveDateTime, String> {
    if let Some(moment) = from_serial(cell) {
        return Ok(moment);
    }
    let Some(colon) = cell.find(':') else {
        return Ok(day(cell, order)?.into());
    };
    let (date, time) = cell.split_at(cell[..colon].rfind([' ', 'T']).ok_or(NOT_A_DATE)?);
    let time = time[1..].trim_end_matches('Z').trim_end_matches(" UTC");
    let time = time_of_day(time).ok_or("has a time that is not like 14:30 or 14:30:00")?;
    Ok(day(date.trim_end_matches([',', ' ']), order)?.and_time(time))
}

/// A spreadsheet's count of days. Five digits span 1927 to 2173, and keep a bare year out.
fn from_serial(cell: &str) -> Option<NaiveDateTime> {
    let days: f64 = cell.replace(',', ".").parse().ok()?;
    let epoch = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN);
    let seconds = (days * 86_400.0).round() as i64;
    (10_000.0..100_000.0).contains(&days).then(|| epoch + TimeDelta::seconds(seconds))
}

fn day(text: &str, order: Option<DateOrder>) -> Result<NaiveDate, String> {
    let named = |format: &&str| NaiveDate::parse_from_str(text, format).ok();
    let parts: Vec<_> = text.splitn(4, ['/', '.', '-']).map(|part| part.trim().parse()).collect();
    let date = match parts[..] {
        [Ok(year @ 1000..=9999), Ok(month), Ok(day)] => from_parts(year, month, day),
        [Ok(first), Ok(second), Ok(year @ 0..=9999)] => {
            check_year(year)?;
            // Nobody puts the month first between points.
            let order = order.or(text.contains('.').then_some(DateOrder::Dmy));
            from_ordered(first, second, year, order)?
        }
        _ => WITH_MONTH_NAMES.iter().find_map(named),
    };
    let date = date.ok_or(NOT_A_DATE)?;
    check_year(chrono::Datelike::year_ce(&date).1)?;
    Ok(date)
}

fn check_year(year: u32) -> Result<(), &'static str> {
    match year {
        1000..=9999 => Ok(()),
        _ => Err("needs a year of four digits; write it like 2030-01-31"),
    }
}

fn from_ordered(
    first: u32,
    second: u32,
    year: u32,
    order: Option<DateOrder>,
) -> Result<Option<NaiveDate>, &'static str> {
    match (from_parts(year, second, first), from_parts(year, first, second), order) {
        (Some(dmy), Some(mdy), None) if dmy != mdy => {
            Err("is ambiguous, as either number may be the day; pass --date-order dmy or mdy")
        }
        (dmy, mdy, None) => Ok(dmy.or(mdy)),
        (date @ Some(_), _, Some(DateOrder::Dmy)) | (_, date @ Some(_), Some(DateOrder::Mdy)) => Ok(date),
        (_, _, Some(DateOrder::Dmy)) => Err("is not a date with the day first"),
        (_, _, Some(DateOrder::Mdy)) => Err("is not a date with the month first"),
    }
}

fn from_parts(year: u32, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day)
}
