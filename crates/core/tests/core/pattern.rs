use docpath_core::path::Path;
use docpath_core::pattern::{MissingValue, PathPattern, PatternError};
use docpath_core::slug::{SlugContext, Slugifier, slugify};
use proptest::prelude::*;
use serde_json::{Value, json};

const FIELDS: &str = "fields = [
    { name = 'title', type = 'text' }, { name = 'topic', type = 'text' },
    { name = 'day', type = 'date' }, { name = 'at', type = 'datetime' }, { name = 'hour', type = 'time' },
]";

fn derive(lines: &str, data: Value) -> Result<Option<String>, MissingValue> {
    let notes = crate::collection(&format!("{FIELDS}\n{lines}"));
    let slugify = |text: &str| notes.slugs.slugify(text, &SlugContext::new("en", None));
    notes.pattern.as_ref().unwrap().render(&|name| data.get(name), &slugify)
}

fn path(pattern: &str, data: Value) -> String {
    derive(&format!("path_pattern = '{pattern}'"), data).unwrap().unwrap()
}

#[test]
fn placeholders_are_slugified_and_the_text_between_is_kept() {
    let data = json!({ "day": "2030-04-05", "title": "Either/Or" });
    assert_eq!(path("/Log/{day:%Y/%m}/{title}.html", data), "Log/2030/04/either-or.html");
}

#[test]
fn dates_and_times_are_formatted_as_written() {
    let data = json!({ "at": "2030-12-31T23:45:00-08:00", "hour": "07:05" });
    assert_eq!(path("{at:%B %d/%H:%M}/{at}/{hour:%Hh}", data), "december-31/23-45/2030-12-31/07h");
}

#[test]
fn only_a_path_pattern_insists_on_its_values() {
    for data in [json!({}), json!({ "title": null }), json!({ "title": "" })] {
        assert_eq!(derive("use_as_path = 'title'", data.clone()), Ok(None));
        let missing = MissingValue { field: "title".into() };
        assert_eq!(derive("path_pattern = '{title}'", data), Err(missing));
    }
}

#[test]
fn an_empty_slug_gives_no_path_but_hides_no_missing_value() {
    let lines = "path_pattern = 'x/{topic}/{title}'";
    assert_eq!(derive(lines, json!({ "topic": "?", "title": "T" })), Ok(None));
    assert_eq!(derive(lines, json!({ "topic": "?" })).unwrap_err().field, "title");
}

#[test]
fn the_longest_slugs_are_cut_to_make_the_path_fit() {
    let data = json!({ "topic": "t".repeat(200), "title": "x".repeat(200), "day": "2030-04-05" });
    let expected = format!("{}/{}/2030.html", "t".repeat(122), "x".repeat(122));
    assert_eq!(path("{topic}/{title}/{day:%Y}.html", data), expected);
}

#[test]
fn strict_segments_are_cut_to_their_own_limit() {
    let lines = "path_pattern = '{day}-{title}/{title}'\nslugs.style = 'strict'";
    let path = derive(lines, json!({ "day": "2030-04-05", "title": "x".repeat(99) }));
    assert_eq!(path, Ok(Some(format!("2030-04-05-{}/{}", "x".repeat(53), "x".repeat(64)))));
}

#[test]
fn a_pattern_shows_its_text_and_fields() {
    let pattern = PathPattern::parse("{day:%Y}/{title}").unwrap();
    assert_eq!(pattern.to_string(), "{day:%Y}/{title}");
    assert_eq!(pattern.fields().collect::<Vec<_>>(), ["day", "title"]);
}

#[test]
fn malformed_patterns_are_refused() {
    let fault = |text: &str| PathPattern::parse(text).unwrap_err();
    for text in ["{title", "title}", "{{title}}", "{a}}"] {
        assert_eq!(fault(text), PatternError::UnmatchedBrace, "{text}");
    }
    for format in ["", "%", "%Q", "%z", "%Z", "%+", "%Y//%m", "%n"] {
        assert_eq!(fault(&format!("{{at:{format}}}")), PatternError::BadFormat(format.into()));
    }
    for text in ["a//{title}", "../{title}", &format!("{}{{title}}", "x".repeat(255))] {
        assert!(matches!(fault(text), PatternError::BadPath(_)), "{text}");
    }
    assert_eq!(fault("title"), PatternError::NoPlaceholder);
    assert_eq!(fault("{:%Y}"), PatternError::UnnamedPlaceholder);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn whatever_a_pattern_renders_is_a_path(
        text in r"([a/. ]{0,2}\{a(:(%[-_.#:3]?[a-zA-Z]|/){1,3})?\}){1,3}",
        value in r"2030-04-05|9999-12-31T23:59:60Z|00:00|[a-zก ]{0,300}",
    ) {
        let value = json!(value);
        if let Ok(pattern) = PathPattern::parse(&text)
            && let Ok(Some(path)) = pattern.render(&|_| Some(&value), &|text| slugify(text, "en"))
        {
            prop_assert_eq!(Path::parse(&path).map(String::from), Ok(path));
        }
    }
}
