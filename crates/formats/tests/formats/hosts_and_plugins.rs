//! The exports of Cloudflare and of WordPress's plugins.

use docpath_core::rows::RedirectRow;

use crate::evaluator::{Site, assert_warnings};
use crate::support::{redirects, rule};

#[test]
fn cloudflares_longest_path_wins() {
    let file = "a.example/docs,https://b.example/d,302,TRUE,TRUE,TRUE,TRUE\na.example/docs/v1,https://b.example/old,,,,TRUE,\n\
                https://a.example/docs/v1/x,b.example/x\nhttp://c.example/,https://c.example/,301,,,,";
    Site::of(file).assert_answers(&[
        ("https://a.example/docs/p?q", "302 https://b.example/d/p?q"),
        ("https://www.a.example/docs", "302 https://b.example/d"),
        ("https://a.example/docs/v1/y?q", "301 https://b.example/old"),
        ("https://a.example/docs/v1/x", "301 https://b.example/x"),
    ]);
    assert_warnings(file, &[(4, 1, "itself")]);
    assert_eq!(redirects(format!("# Moved\n{file}")).rows(), redirects(file).rows());
    let plain = "https://a.example/x,https://b.example/y,301,true";
    assert_eq!(
        redirects(plain).rows(),
        [rule("https://a.example/x", "https://b.example/y", Some(301), true)]
    );
}

#[test]
fn redirection_keeps_regexes_and_what_is_disabled() {
    let file = "source,target,regex,code,type,hits,title,status\n/a,/b,0,301,url,7,Sale,active\n/off,/b,0,302,url,0,,disabled\n\
                ^/blog/(.*)$,/news/$1,1,307,url,0,,active\n/gone,*,0,410,error,0,,active\n^/part/,/whole/,1,301,url,0,,active\n\
                ^/p\\?id=(\\d+),/post/$1,1,301,url,0,,active\n/proxy,/x,0,200,pass,0,,active\n/blog/late,/x,0,301,url,0,,active";
    let rows = redirects(file).rows();
    assert_eq!(rows[0], RedirectRow { note: Some("Sale".into()), ..rule("/a", "/b", Some(301), false) });
    assert_eq!(rows[1], RedirectRow { enabled: false, ..rule("/off", "/b", Some(302), false) });
    Site::of(file).assert_answers(&[
        ("/blog/late", "307 /news/late"),
        ("/gone", "410"),
        ("/part/x", "301 /whole/x"),
        ("/p?id=3", "301 /post/3"),
    ]);
    assert_warnings(file, &[(8, 1, "\"pass\""), (9, 0, "line 4")]);
    for other in [
        "/a,/b,0,302\n^/c(.*),/d$1,1,301",
        "source,target,regex,type,code,match,hits,title\n/a,/b,0,url,302,url,0,",
    ] {
        assert_eq!(redirects(other).rows()[0], rule("/a", "/b", Some(302), false));
    }
}

#[test]
fn redirections_json_has_groups_positions_and_flags() {
    let file = r#"{"plugin": {"version": "5"}, "groups": [{"id": 2, "enabled": false}], "redirects": [
        {"url": "^/a/(.*)", "regex": true, "position": 1, "action_code": 301, "action_data": {"url": "https://h.example$1"},
         "match_data": {"source": {"flag_case": true, "flag_query": "ignore"}}},
        {"url": "/a/first", "position": 0, "action_code": 302, "action_data": {"url": "/b"}, "enabled": true},
        {"url": "/c", "position": 2, "group_id": 2, "action_code": 301, "action_data": {"url": "/d"}},
        {"url": "/e", "position": 3, "match_type": "login", "action_code": 301, "action_data": {"logged_in": "/f"}}]}"#;
    Site::of(file).assert_answers(&[
        ("/A/x?q", "301 https://h.example/x"),
        ("/a/first", "302 /b"),
        ("/c", "404"),
    ]);
    assert_warnings(file, &[(6, 1, "more than the URL")]);
}

#[test]
fn yoast_may_lack_leading_slashes() {
    Site::of(
        "Origin,Target,Type,Format\n\"^old/(.*)\",new/$1,302,regex\nold/a,b,301,plain\n/legal,/,451,plain",
    )
    .assert_answers(&[("/old/x", "302 /new/x"), ("/old/a", "301 /b"), ("/legal", "451")]);
}

#[test]
fn rank_math_has_five_ways_to_match() {
    Site::of(
        "id,source,matching,destination,type,category,status,ignore\n1,a,exact,https://h.example/b,301,,active,\n\
         2,shop,start,/store,302,,active,case\n3,.asp,end,/asp,301,,active,\n4,promo,contains,,410,,active,\n\
         5,^post/(\\d+)$,regex,/p/$1,307,,active,\n6,off,exact,/x,301,,inactive,",
    )
    .assert_answers(&[
        ("/a/", "301 https://h.example/b"),
        ("/Shopping", "302 /store"),
        ("/x/y.asp/", "301 /asp"),
        ("/a-promo-b", "410"),
        ("/post/12/", "307 /p/12"),
        ("/off", "404"),
    ]);
}
