use docpath_core::config::Collection;
use docpath_core::data::{Extent, validate};
use docpath_core::limits::DATA_DEPTH;
use docpath_core::values::Fields;
use serde_json::{Value, json};

const ID: &str = "01900000-0000-7000-8000-00000000000a";

fn notes() -> Collection {
    crate::collection(
        "fields = [
            { name = 'title', type = 'text', localized = true, required = true },
            { name = 'mood', type = 'select', options = ['calm', 'wild'] },
            { name = 'day', type = 'date' },
            { name = 'at', type = 'datetime' },
            { name = 'hour', type = 'time' },
            { name = 'rank', type = 'number' },
            { name = 'pinned', type = 'boolean' },
            { name = 'extra', type = 'json' },
            { name = 'next', type = 'relation', collection = 'notes' },
            { name = 'card', type = 'group', fields = [{ name = 'blurb', type = 'textArea' }] },
            { name = 'tags', type = 'array', fields = [{ name = 'tag', type = 'text' }] },
            { name = 'body', type = 'blocks', localized = true, blocks = [{ name = 'link', fields = [
                { name = 'to', type = 'relation', collection = 'notes', required = true },
            ] }] },
        ]",
    )
}

fn fault(data: Value, translation: bool) -> Option<String> {
    let extent = if translation { Extent::Translation } else { Extent::Whole };
    let error = validate(&notes(), &Fields::from_data(data.as_object().unwrap()), extent).err()?;
    assert!(error.message.starts_with(&format!("{} ", error.field)), "{error:?}");
    Some(error.message)
}

fn fault_with(key: &str, value: Value) -> Option<String> {
    fault(json!({ "title": "T", key: value }), false)
}

#[test]
fn each_type_takes_its_own_values_and_null() {
    let cases = [
        ("mood", json!(["calm"]), json!(["Calm", "", 1])),
        ("day", json!(["2028-02-29"]), json!(["2027-02-29", "2028-2-1", "2028-02-29T10:00", ""])),
        (
            "at",
            json!(["2030-01-02T03:04:05.678+05:30", "2030-01-02t03:04:05z", "2030-01-02 03:04"]),
            json!(["2030-01-02", "03:04", "2030-01-02T03:04+24:00", "2030-01-02T03:04Z!"]),
        ),
        ("hour", json!(["00:00", "23:59:59"]), json!(["24:00", "9:00", "09:00Z", "０9:00"])),
        ("rank", json!([0, -1.5]), json!(["1"])),
        ("pinned", json!([false]), json!([0, "true"])),
        ("extra", json!([{ "path": [1] }, ""]), json!(["\0"])),
        ("next", json!([ID]), json!(["x", ID.replace('-', ""), 1])),
        ("card", json!([{}, { "blurb": "" }]), json!([[], { "blurb": 1 }, { "_type": "x" }])),
        ("tags", json!([[], [{ "tag": "a" }]]), json!([{}, ["a"], [null]])),
    ];
    for (key, good, bad) in cases {
        for value in good.as_array().unwrap().iter().chain([&Value::Null]) {
            assert_eq!(fault_with(key, value.clone()), None);
        }
        for value in bad.as_array().unwrap() {
            let message = fault_with(key, value.clone()).unwrap_or_default();
            assert!(message.starts_with(&format!("data.{key}")), "{key} took {value}");
        }
    }
}

#[test]
fn a_required_field_refuses_absent_null_and_empty() {
    for data in [json!({}), json!({ "title": null }), json!({ "title": "" })] {
        assert_eq!(fault(data.clone(), false).unwrap(), "data.title is required.");
        assert_eq!(fault(data, true), None);
    }
}

#[test]
fn a_translation_holds_whole_localized_fields_only() {
    assert!(fault(json!({ "rank": 1 }), true).unwrap().starts_with("data.rank is not localized"));
    let data = json!({ "body": [{ "_type": "link" }] });
    assert_eq!(fault(data, true).unwrap(), "data.body[0].to is required.");
}

#[test]
fn unknown_keys_and_blocks_are_named() {
    let message = |key, value| fault_with(key, value).unwrap();
    assert_eq!(message("a\nb", json!(1)), r"data.a\nb is not a field of this collection.");
    assert!(message("path", json!("x")).contains("the path is not a field"));
    assert_eq!(message("body", json!([{}])), r#"data.body[0]._type must be one of ["link"]."#);
    assert!(message(&"k".repeat(9999), json!(1)).len() < 200);
}

#[test]
fn nul_is_refused_in_keys_too() {
    let message = fault_with("extra", json!([{ "a\0": 1 }])).unwrap();
    assert_eq!(message, r"data.extra[0].a\u{0} has a NUL character in its key.");
}

#[test]
fn nesting_is_limited_counting_data_itself() {
    let nested = |levels| (0..levels).fold(json!(1), |inner, _| json!([inner]));
    assert_eq!(fault_with("extra", nested(DATA_DEPTH - 1)), None);
    assert!(fault_with("extra", nested(DATA_DEPTH)).unwrap().ends_with("limit of 64 levels."));
}

#[test]
fn relations_are_found_at_every_depth() {
    let link = json!({ "_type": "link", "to": ID });
    let data = json!({ "title": "T", "next": ID, "body": [link, link] });
    let notes = notes();
    let data = Fields::from_data(data.as_object().unwrap());
    let relations = validate(&notes, &data, Extent::Whole).unwrap();
    let fields: Vec<_> = relations.iter().map(|relation| relation.field.as_str()).collect();
    assert_eq!(fields, ["data.next", "data.body[0].to", "data.body[1].to"]);
    assert!(relations.iter().all(|r| r.collection == "notes" && r.target.to_string() == ID));
}
