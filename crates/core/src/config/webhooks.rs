//! `[[webhooks]]`.

use super::model::Webhook;
use super::reader::{Node, Table};
use crate::url::BaseUrl;

const MAX_WEBHOOKS: usize = 20;
const MAX_URL_BYTES: usize = 2048;

pub(super) fn read(root: &mut Table<'_>, text: &str) -> Vec<Webhook> {
    let mut webhooks: Vec<Webhook> = Vec::new();
    for (index, item) in root.get("webhooks").iter().flat_map(Node::items).enumerate() {
        if index == MAX_WEBHOOKS {
            item.report(format_args!("there may be at most {MAX_WEBHOOKS} webhooks"));
            break;
        }
        let Some(webhook) = item.table().and_then(|table| read_one(table, text)) else { continue };
        if webhooks.iter().any(|earlier| earlier.url == webhook.url) {
            item.report("has the url of an earlier webhook");
        }
        webhooks.push(webhook);
    }
    webhooks
}

/// No value is quoted in a problem, as a secret may have been put there.
fn read_one(mut table: Table<'_>, text: &str) -> Option<Webhook> {
    let (url, secret_env) = (table.require("url"), table.require("secret_env"));
    table.refuse_other_keys();
    let checked = |node: &Node<'_>, problem: fn(&str) -> Option<&'static str>| {
        let value = node.string()?;
        problem(value).inspect(|problem| node.report(problem));
        Some(value.to_owned())
    };
    let url = url.and_then(|node| checked(&node, url_problem));
    let secret_env = secret_env?;
    let line = secret_env.place.line_in(text);
    Some(Webhook { secret_env: checked(&secret_env, variable_problem)?, url: url?, line })
}

fn url_problem(url: &str) -> Option<&'static str> {
    let is_plain = url.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"#<>\\^`{|}".contains(&byte));
    let address = url.split('?').next().unwrap_or_default();
    if address.split('/').nth(2).is_some_and(|authority| authority.contains('@')) {
        Some(
            "must not hold a user or a password, as the database keeps it; the signature tells who is calling",
        )
    } else if url.len() > MAX_URL_BYTES {
        Some("must have at most 2048 bytes")
    } else if !is_plain || BaseUrl::parse(address).is_none() {
        Some("must be an http(s) URL with no fragment, and with special characters percent-encoded")
    } else {
        None
    }
}

fn variable_problem(name: &str) -> Option<&'static str> {
    let is_name = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    (!is_name || name.starts_with("whsec_")).then_some(
        "must be the name of the environment variable that holds the secret, such as REVALIDATE_SECRET",
    )
}

#[cfg(test)]
mod tests {
    use crate::config::{Config, STARTER};

    fn parse(url: &str, secret_env: &str) -> Result<Config, String> {
        let text = format!(
            "[[webhooks]]\nurl = '{url}'\nsecret_env = '{secret_env}'\n{}",
            "[collections.a]\nfields = []"
        );
        Config::parse(&text).map_err(|problems| problems.to_string())
    }

    #[test]
    fn a_webhook_knows_its_line_which_is_no_part_of_the_configuration() {
        let hook = "\n[[webhooks]]\nurl = 'http://127.0.0.1:3000/hook?site=a'\nsecret_env = 'SECRET'\n";
        let [near, far] = ["", "\n\n"].map(|gap| Config::parse(&format!("{STARTER}{gap}{hook}")).unwrap());
        assert_eq!(near.webhooks[0].line, STARTER.lines().count() + 4);
        assert_eq!(near.webhooks[0].label(), "http://127.0.0.1:3000/hook");
        assert_eq!(near, far);
    }

    #[test]
    fn a_bad_webhook_is_refused_without_quoting_a_secret() {
        for (url, secret_env, problem) in [
            ("example.org/hook", "A", "line 2: webhooks[0].url: must be an http(s) URL"),
            ("ftp://example.org", "A", "must be an http(s) URL"),
            ("https://example.org/a b", "A", "must be an http(s) URL"),
            ("https://example.org/?a#b", "A", "must be an http(s) URL"),
            ("https://me:hunter2@example.org/", "A", "must not hold a user"),
            ("https://example.org", "whsec_hunter2", "line 3: webhooks[0].secret_env: must be the name"),
            ("https://example.org", "", "must be the name"),
            ("https://example.org", "A=B", "must be the name"),
        ] {
            let problems = parse(url, secret_env).unwrap_err();
            assert!(problems.contains(problem) && !problems.contains("hunter2"), "{problems}");
        }
    }
}
