//! Filters on paths, and paging in path order.

use serde_json::json;

use crate::support::{each, encode, serve, text};

const PATHS: [&str; 11] = [
    "100%",
    "1000",
    "News/Köln",
    "a\\b",
    "a_b",
    "axb",
    "köln",
    "news",
    "news/KÖLN/x",
    "news/köln",
    "old-news",
];

#[test]
fn every_path_filter_agrees_with_its_plain_meaning() {
    let server = serve();
    for path in PATHS {
        server.publish("posts", path);
    }
    server.draft("posts", "news/draft");
    type Test = fn(&str, &str) -> bool;
    let comparisons: [(&str, Test); 4] = [
        ("", |path, value| path == value),
        ("_contains", |path, value| path.contains(value)),
        ("_starts_with", |path, value| path.starts_with(value)),
        ("_ends_with", |path, value| path.ends_with(value)),
    ];
    for (comparison, holds) in comparisons {
        for (not, case) in [("", ""), ("_not", ""), ("", "_i"), ("_not", "_i")] {
            for value in ["news", "NEWS/KÖLN", "köln", "%", "100%", "a_", "\\"] {
                let form = |text: &str| if case.is_empty() { text.to_owned() } else { text.to_lowercase() };
                let expected: Vec<_> = PATHS
                    .into_iter()
                    .filter(|path| holds(&form(path), &form(value)) == not.is_empty())
                    .collect();
                let query = format!("path{not}{comparison}{case}={}", encode(value));
                assert_eq!(server.anonymous.paths("posts", &query), expected, "{query}");
            }
        }
    }
    assert_eq!(server.paths("posts", "path_in=news&path_in=axb&path_in=none&path_in=axb"), ["axb", "news"]);
    assert_eq!(server.paths("posts", "path_not_in=a_b&path_starts_with=a&path_not_in=axb"), ["a\\b"]);
    assert_eq!(server.paths("posts", "path_contains=news&path_contains=x"), ["news/KÖLN/x"]);
    assert_eq!(server.paths("posts", "path_ends_with=draft&status=any"), ["news/draft"]);
}

#[test]
fn unknown_parameters_are_named() {
    let server = serve();
    for query in [
        "path_like=x",
        "path_in_i=x",
        "title=x",
        "views.path=x",
        "limit=0",
        "limit=x",
        "after=x",
        "parent=x",
        "locale=xx",
        "path=%00",
    ] {
        server.documents("posts", query).invalid(query.split_once('=').unwrap().0);
    }
}

#[test]
fn pages_follow_each_other_in_path_order_whatever_is_written_between() {
    let server = serve();
    let stories = ["e", "b", "f", "d", "c", "g"].map(|path| server.publish("news", path));
    stories[0].rename_in("de", "z");
    // Two documents now show the same path in German, across a page boundary.
    stories[1].rename_in("de", "d");
    let (mut seen, mut after) = (Vec::new(), String::new());
    for page_number in 1.. {
        let page = server.documents("news", &format!("locale=de&limit=2{after}")).ok();
        seen.extend(each(&page["items"], "path").into_iter().map(str::to_owned));
        if page["next"].is_null() {
            assert_eq!(page_number, 3);
            break;
        }
        after = format!("&after={}", encode(text(&page["next"])));
        server.publish("news", &format!("a{page_number}"));
    }
    assert_eq!(seen, ["c", "d", "d", "f", "g", "z"]);
    assert!(server.paths("news", "locale=de-AT&path=e").is_empty());
    assert_eq!(server.paths("news", "locale=de-AT&path=z"), ["z"]);
}

#[test]
fn a_relation_filters_by_its_target_under_the_same_chain_and_status() {
    let server = serve();
    let (sport, secret) = (server.publish("news", "sport"), server.draft("news", "secret"));
    sport.rename_in("de", "leibesuebung");
    let about = |path, topic| json!({"path": path, "status": "published", "data": {"topic": topic}});
    server.create("posts", about("match", &sport.id));
    server.create("posts", about("leak", &secret.id));
    let unrelated = server.publish("posts", "unrelated");
    server.try_create("posts", about("wrong-collection", &unrelated.id)).invalid("topic");
    for (query, expected) in [
        ("topic.path=sport", &["match"][..]),
        ("topic.path_starts_with_i=SP", &["match"]),
        ("topic.path=leibesuebung&locale=de-AT", &["match"]),
        ("topic.path=leibesuebung", &[]),
        ("topic.path=sport&locale=de", &[]),
        ("topic.path=secret", &[]),
        ("topic.path=secret&status=any", &["leak"]),
        ("topic.path_in=secret&topic.path_in=sport&status=any&path_not=leak", &["match"]),
    ] {
        assert_eq!(server.paths("posts", query), expected, "{query}");
    }
    let negated = |value| server.anonymous.paths("posts", &format!("topic.path_not={value}"));
    assert_eq!(negated("secret"), negated("no-such-path"), "a negated filter reveals a draft's path");
}

#[test]
fn a_tree_is_listed_by_parent() {
    let server = serve();
    let [a, ..] = ["a", "b", "a/y", "a/x", "a/x/deep"].map(|path| server.publish("pages", path));
    assert_eq!(server.paths("pages", "parent=null"), ["a", "b"]);
    assert_eq!(server.paths("pages", &format!("parent={}", a.id)), ["a/x", "a/y"]);
    server.create("pages", json!({"key": "7", "path": "c", "data": {}}));
    server.draft("pages", "c/z");
    assert_eq!(server.paths("pages", "parent=key:7&status=any"), ["c/z"]);
    server.anonymous.documents("pages", "parent=key:7").fails("ERR_NOT_FOUND");
}
