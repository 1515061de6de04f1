use crate::evaluator::{Site, assert_warnings};
use crate::support::{redirects, rule};

#[test]
fn redirect_is_a_prefix_and_the_first_match_wins() {
    let file = "Redirect /a /b\nredirect PERMANENT \"/c d\" https://h.example/e?x=1\nRedirect gone /old\n\
                Redirect 301 /a/deep /never\nRedirectMatch 301 /v(\\d)/(.*)\\.html$ /$2/v$1\nRedirect /glued/ /to\n\
                RedirectMatch 301 ^/docs/(.*) /docs/v2/$1\nRedirect 301 /q?id=1 /r";
    Site::of(file).assert_answers(&[
        ("/a", "302 /b"),
        ("/a/deep/x?q", "302 /b/deep/x?q"),
        ("/a/v1/p.html", "302 /b/v1/p.html"),
        ("/ab", "404"),
        ("/c%20d?y", "301 https://h.example/e?x=1"),
        ("/old/x", "410"),
        ("/any/v1/p.html", "301 /p/v1"),
        ("/glued/x", "302 /tox"),
    ]);
    assert_warnings(file, &[(4, 0, "line 1"), (7, 1, "loop"), (8, 1, "never matches")]);
    assert_eq!(redirects("Redirect 301 /a /b").rows(), [rule("/a", "/b", Some(301), true)]);
}

#[test]
fn rewrite_rules_come_first_and_see_the_path_below_their_base() {
    let file = r"Redirect /blog/a /alias
<IfModule mod_rewrite.c>
RewriteEngine On
RewriteBase /blog/
RewriteRule ^a/?$ b [R=301,L]
RewriteRule ^tag/(.+)$ /topics/$1? [NC,R]
RewriteRule ^s/(\w+) /search?q=$1 [R=307,QSA]
RewriteRule \.asp$ - [G]
RewriteRule ^out/.* https://h.example/$0#top [NE]
RewriteRule ^/never /x [R]
RewriteCond %{HTTP_USER_AGENT} bot
RewriteRule ^bot /x [R]
RewriteCond %{REQUEST_FILENAME} !-f
RewriteRule . /index.php [L]
RewriteRule ^late\.html$ /x [R]
</IfModule>
Redirect /blog/alias /still";
    Site::of(file).assert_answers(&[
        ("/blog/a?q", "301 /blog/b?q"),
        ("/blog/TAG/x?q", "302 /topics/x"),
        ("/blog/s/hi?p=2", "307 /search?q=hi&p=2"),
        ("/blog/x/y.asp", "410"),
        ("/blog/out/1", "302 https://h.example/out/1#top"),
        ("/blog/late.html", "404"),
        ("/blog/alias", "302 /still"),
    ]);
    assert_warnings(
        file,
        &[(10, 1, "slash"), (12, 1, "HTTP_USER_AGENT"), (14, 1, "rewrite"), (15, 0, "line 14")],
    );
}

#[test]
fn conditions_on_the_host_and_the_query_bind_to_one_rule() {
    let file = r"RewriteCond %{HTTP_HOST} ^(www\.)?old\.example$ [NC,OR]
RewriteCond %{HTTP_HOST} =older.example
RewriteRule ^ https://new.example%{REQUEST_URI} [R=301,L]
RewriteCond %{QUERY_STRING} (^|&)id=(\d+)(&|$)
RewriteRule ^(item)\.php$ /$1s/%2? [R=301,L]
RewriteCond %{QUERY_STRING} ^p=1&v=a\+b$
RewriteRule ^$ /one [R=301,L]
RewriteCond %{REQUEST_URI} ^/uri/(.*)$
RewriteRule .* /u/%1 [R=302,L]
RewriteCond %{HTTP_HOST} ^part\.example$
RewriteCond %{REQUEST_URI} !^/keep/
RewriteRule ^(.*)$ https://new.example/$1 [R=301,L]";
    Site::of(file).assert_answers(&[
        ("https://www.old.example/a/b?q", "301 https://new.example/a/b?q"),
        ("https://older.example/", "301 https://new.example/"),
        ("/item.php?x=1&id=42", "301 /items/42"),
        ("/item.php?id=x", "404"),
        ("/?p=1&v=a+b", "301 /one?p=1&v=a%20b"),
        ("/uri/a", "302 /u/a"),
        ("https://part.example/keeper", "301 https://new.example/keeper"),
        ("https://part.example/keep/a", "404"),
    ]);
    assert_warnings(file, &[]);
}

#[test]
fn a_rule_with_a_query_does_not_overtake_an_earlier_one() {
    let file = "RewriteRule ^p\\.php$ /a [R]\nRewriteCond %{QUERY_STRING} id=(\\d+)\nRewriteRule ^p\\.php$ /b/%1 [R]";
    Site::of(file).assert_answers(&[("/p.php?id=1", "302 /a?id=1")]);
    assert_warnings(file, &[(3, 0, "line 1")]);
}

#[test]
fn a_virtual_host_gives_its_names() {
    let file = "<VirtualHost *:80>\nServerName old.example\nServerAlias *.old.example\n\
                RewriteRule ^/a/(.*) /b/$1 [R]\nRedirect permanent / https://new.example/\n\
                <If \"true\">\nRedirect /c /d\n</If>\n</VirtualHost>";
    Site::of(file).assert_answers(&[
        ("https://old.example/a/1", "302 /b/1"),
        ("https://x.old.example/p", "301 https://new.example/p"),
        ("/p", "404"),
    ]);
    assert_warnings(file, &[(7, 1, "section \"If\"")]);
    redirects("<IfModule a>\n".repeat(40)).assert_errors(&[(33, "too large")]);
}
