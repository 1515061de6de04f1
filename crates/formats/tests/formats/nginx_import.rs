use crate::evaluator::{Site, assert_warnings};
use crate::support::{redirects, rule};

/// The content of a server, which [`crate::nginx`] also puts to nginx itself.
pub const SERVER: &str = r#"
    rewrite ^/old/(.*)$ /new/$1 permanent;
    rewrite ^/drop$ /dropped? redirect;
    if ($arg_p = 7) { return 301 /seven; }
    if ($request_uri ~ "^/i\.php\?id=(\d+)$") { return 301 /items/$1; }
    location /shop { return 302 https://shop.example$request_uri; }
    location /shop/cart { return 410; }
    location ~* ^/shop/(?<name>\w+)\.HTML$ { return 308 /p/$name$is_args$args; }
    location = /shop/a.html { return 301 /exact; }
    location ^~ /shop/raw { return 307 /raw; }
    location /blog/ { rewrite ^/blog/(\d+)/(.*) /posts/$2?y=$1 permanent; }
    location /docs { rewrite ^(.*)$ https://docs.example$1 permanent; }
"#;

pub const ANSWERS: [(&str, &str); 13] = [
    ("/old/a/b?q=1", "301 /new/a/b?q=1"),
    ("/drop?q=1", "302 /dropped"),
    ("/any?x=1&p=7", "301 /seven"),
    ("/i.php?id=5", "301 /items/5"),
    ("/shopping/x?q=1", "302 https://shop.example/shopping/x?q=1"),
    ("/shop/cart/1", "410"),
    ("/shop/cart.html?q=1", "308 /p/cart?q=1"),
    ("/shop/a.html?q=1", "301 /exact"),
    ("/shop/raw.html", "307 /raw"),
    ("/blog/2019/hi?q=1", "301 /posts/hi?y=2019&q=1"),
    ("/blog/hi", "404"),
    ("/docs/a", "301 https://docs.example/docs/a"),
    ("/other", "404"),
];

#[test]
fn directives_apply_in_nginxs_order() {
    Site::of(SERVER).assert_answers(&ANSWERS);
    assert_warnings(SERVER, &[]);
}

#[test]
fn a_file_of_map_entries_gives_exact_rules_before_regexes() {
    let file =
        "~^/a/(.*)$ /b/$1;\n/a/kept /c; # why\n\"/d e\" https://h.example/;\n/p?id=1 /q;\n~*\\.ASP$ /asp;";
    assert_eq!(redirects(file).rows()[0], rule("/a/kept", "/c", Some(301), false));
    Site::of(file).assert_answers(&[
        ("/a/x", "301 /b/x"),
        ("/d%20e", "301 https://h.example/"),
        ("/p?id=1", "301 /q"),
        ("/x.asp", "301 /asp"),
    ]);
}

#[test]
fn a_server_gives_its_hosts_and_a_return_its_maps_status() {
    let file = "http {\nmap $http_upgrade $up { default upgrade; }\nmap $uri $new { default \"\"; /a /b; include more.map; }\n\
                server { server_name _; if ($new) { return 302 $new; }\n\
                location /api { rewrite ^/api/(.*) /$1 break; }\nif ($http_user_agent ~ bot) { return 301 /bots; } }\n\
                server { server_name .old.example; return 301 $scheme://new.example$request_uri; }\n\
                server { server_name own.example; return 301 https://$host$request_uri; } }";
    Site::of(file).assert_answers(&[
        ("/a?q", "302 /b"),
        ("https://old.example/a?q", "301 https://new.example/a?q"),
        ("https://www.old.example/", "301 https://new.example/"),
    ]);
    assert_warnings(
        file,
        &[(3, 1, "by itself"), (5, 1, "rewrite"), (6, 1, "$http_user_agent"), (8, 1, "itself")],
    );
    redirects("server {\nreturn 301 /a;").assert_errors(&[(1, "never closed")]);
}
