use docpath_core::config::{Config, STARTER};
use proptest::prelude::*;

fn problems(text: &str) -> Vec<String> {
    Config::parse(text).unwrap_err().to_string().lines().map(String::from).collect()
}

/// Each text, put into `template` at its `@`, must have exactly the one problem.
#[track_caller]
fn check(template: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let found = problems(&template.replace('@', text));
        assert!(found.len() == 1 && found[0].contains(expected), "{text}: {found:#?}");
    }
}

#[test]
fn every_problem_is_listed_with_its_place_in_the_order_of_the_file() {
    let text = "trailing_slash = 'yes'\r
[collections.notes]\r
use_as_path = 'titel'\r
fields = [\r
  { name = 'title', type = 'text' },\r
  { type = 'text' },\r
]\r
[collections.drafts]\r
";
    assert_eq!(
        problems(text),
        [
            "line 1: trailing_slash: must be true or false, or \"except_files\"",
            r#"line 3: collections.notes.use_as_path: "titel" is not a top-level field of this collection"#,
            r#"line 6: collections.notes.fields[1]: lacks the key "name""#,
            r#"line 8: collections.drafts: lacks the key "fields""#,
        ]
    );
}

#[test]
fn syntax_errors_have_their_lines() {
    let found = problems("a = \nb = 1\nb = 2");
    assert!(found[0].starts_with("line 1: invalid TOML"), "{found:?}");
    assert!(found[1].starts_with("line 3: invalid TOML: duplicate key"), "{found:?}");
    assert!(problems(&format!("a = {}", "[".repeat(10_000)))[0].contains("invalid TOML"));
}

#[test]
fn a_syntax_error_names_what_pasting_left_behind() {
    for (text, hint) in [
        ("trailing_slash\u{a0}= true", "a special space, U+00A0"),
        ("\u{200b}trailing_slash = true", "an invisible character, U+200B"),
        ("base_url = “https://example.org”", "a curly quote, U+201C"),
        ("```toml\ntrailing_slash = true\n```", "Markdown code fence"),
    ] {
        assert!(problems(text)[0].ends_with(hint), "{:?}", problems(text));
    }
}

#[test]
fn site_keys_are_checked() {
    check(
        "@",
        &[
            ("\"base\\nurl\" = 1", r#""base\nurl": unknown key"#),
            ("base_url = 'example.org'", "base_url: must be an http"),
            ("base_url = 'ftp://example.org'", "base_url: must be an http"),
            ("base_url = 'https://'", "base_url: must be an http"),
            ("base_url = 'https://example.org?a'", "base_url: must be an http"),
            ("locales = []", "locales: must be a table"),
            ("slugs.style = 'kebab'", "not one of unicode, ascii, strict, filename"),
            ("slugs.max_length = 0", "from 1 to 255"),
            ("slugs.max_length = 256", "from 1 to 255"),
            ("slugs.replace = { '' = 'x' }", "must not be empty"),
            ("slugs.reserved = ['a//b']", "slugs.reserved[0]"),
            ("slugs.length = 1", "unknown key"),
            ("collections.'my notes'.fields = []", "a name must be"),
            (&format!("collections.{}.fields = []", "n".repeat(65)), "a name must be"),
        ],
    );
}

#[test]
fn locales_are_checked() {
    check(
        "[locales]\n@",
        &[
            ("default = 'en_US'", "not a language tag"),
            (&format!("default = 'en{}'", "-abcdefgh".repeat(4)), "at most 35"),
            ("available = []", "must not be empty"),
            ("available = ['pt-BR', 'pt-br']", r#""pt-br" repeats "pt-BR""#),
            ("default = 'de'\navailable = ['en']", r#"default: unknown locale "de""#),
            ("fallbacks.de = ['en']", r#"fallbacks.de: unknown locale "de""#),
            ("fallbacks.en = ['de']", r#"fallbacks.en[0]: unknown locale "de""#),
            ("prefix = true", "unknown key"),
        ],
    );
}

#[test]
fn fields_are_checked_at_every_depth() {
    let cases = [
        ("{ name = 'path', type = 'text' }", r#"named "path""#),
        ("{ name = 'a.b', type = 'text' }", "contains a dot"),
        ("{ name = '', type = 'text' }", "must not be empty"),
        ("{ name = 'a', type = 'text' }, { name = 'a', type = 'date' }", "appears twice"),
        ("{ name = 'a', type = 'choice', options = ['x'] }", "not one of text, textArea"),
        ("{ name = 'a', type = 'text', options = ['x'] }", "options: unknown key"),
        ("{ name = 'a', type = 'select' }", r#"lacks the key "options""#),
        ("{ name = 'a', type = 'relation', collection = 'x' }", r#"unknown collection "x""#),
        ("'a'", "must be a table"),
    ];
    let site = |fields: &str| format!("collections.notes.fields = [{fields}]");
    let block = "{ name = 'n', type = 'blocks', blocks = [{ name = 'b', fields = [@] }] }";
    check(&site("@"), &cases);
    check(&site(block), &[("{ name = '_type', type = 'text' }", "names its block")]);
    for nest in [
        "{ name = 'n', type = 'group', fields = [@] }",
        "{ name = 'n', type = 'array', fields = [@] }",
        block,
    ] {
        check(&site(nest), &cases);
        check(&site(nest), &[("{ name = 'a', type = 'text', localized = true }", "top-level")]);
    }
}

#[test]
fn collection_keys_are_checked() {
    let template = "collections.other.fields = []
        [collections.notes]
        fields = [{ name = 't', type = 'text' }, { name = 'n', type = 'number' },
            { name = 'd', type = 'date' }, { name = 'h', type = 'time' }]
        @";
    check(
        template,
        &[
            ("use_as_title = 'x'", "not a top-level field"),
            ("use_as_path = 'n'", "has the type number"),
            ("use_as_path = 't'\npath_pattern = '{t}'", "keep one"),
            ("path_pattern = '{x}'", "not a top-level field"),
            ("path_pattern = '{t'", "unmatched brace"),
            ("path_pattern = '{t:%Y}'", "cannot fill its format"),
            ("path_pattern = '{d:%H}'", "cannot fill its format"),
            ("path_pattern = '{h:%Y}'", "cannot fill its format"),
            ("path_pattern = '{t}.html'\nslugs.style = 'strict'", "the strict style allows only"),
            ("url_prefix = '/Other/'", r#"taken by the collection "other""#),
            ("url_prefix = '/EN/notes'", r#"prefix of the locale "en""#),
            ("url_prefix = '/a/%2e%2e'", "segment"),
            ("url_prefix = '/a?b'", "query"),
            ("url_prefix = '/%ff'", "not UTF-8"),
            ("home = '/'", "nothing but slashes"),
            ("home = 'a'\nslugs.reserved = ['a']", "is reserved"),
            ("home = 'A'\nslugs.style = 'strict'", "strict style"),
            ("on_conflict = 'skip'", "not one of reject, counter, random"),
            ("regenerate = true", "must be a string"),
            ("useAsPath = 't'", "unknown key"),
        ],
    );
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_damaged_file_loads_or_has_located_problems(
        start in 0..STARTER.len(),
        length in 0..40usize,
        insert in r#"[\[\]{}"'=.,\n\\é0 ]{0,3}"#,
    ) {
        let mut text = STARTER.to_owned();
        text.replace_range(start..STARTER.len().min(start + length), &insert);
        if let Err(error) = Config::parse(&text) {
            prop_assert!(error.to_string().split('\n').all(|line| line.starts_with("line ")));
        }
    }
}
