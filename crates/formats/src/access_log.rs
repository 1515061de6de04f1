//! One line of a web server's access log, in the common or the combined format.

/// What a line says was asked and answered.
#[derive(Debug, PartialEq)]
pub struct Request<'a> {
    /// As the log has it, which need not be HTTP at all.
    text: &'a str,
    status: u16,
}

impl<'a> Request<'a> {
    /// Reads `… [time] "request" status …`. Servers differ in what stands before and after.
    pub fn parse(line: &'a str) -> Option<Self> {
        let (before, rest) = line.split_once("] \"")?;
        let mut is_escaped = false;
        let end = rest.bytes().position(|byte| {
            let is_end = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            is_end
        })?;
        let status = rest[end + 1..].split_whitespace().next().filter(|status| status.len() == 3)?;
        before.contains(" [").then_some(Self { text: &rest[..end], status: status.parse().ok()? })
    }

    /// The URL, if this was a GET that was answered with 2xx or 3xx.
    pub fn working_url(&self) -> Option<String> {
        let target = self.text.strip_prefix("GET ").filter(|_| (200..400).contains(&self.status))?;
        let target = target.rsplit_once(" HTTP/").map_or(target, |(target, _)| target);
        if target.starts_with('/') {
            // A second slash at the start would make the first segment a host.
            return Some(format!("/{}", percent_encoded(target.trim_start_matches('/'))));
        }
        (target.starts_with("http://") || target.starts_with("https://")).then(|| percent_encoded(target))
    }
}

/// Apache and nginx log a raw byte as `\xC3`, and Apache a quote as `\"`.
fn percent_encoded(target: &str) -> String {
    let mut url = String::with_capacity(target.len());
    let mut chars = target.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => url.push_str(match chars.next_if(|next| matches!(next, 'x' | '"' | '\\')) {
                Some('x') => "%",
                Some('"') => "%22",
                _ => "%5C",
            }),
            ' ' => url.push_str("%20"),
            _ => url.push(c),
        }
    }
    url
}

#[cfg(test)]
mod tests {
    use super::Request;

    fn url(request: &str, status: u16) -> Option<String> {
        let line = format!("::1 - - [31/Jan/2030:10:00:00 +0000] \"{request}\" {status} 5");
        Request::parse(&line).expect("a request").working_url()
    }

    #[test]
    fn only_a_get_that_worked_gives_a_url() {
        assert_eq!(url("GET /a?b=1 HTTP/1.1", 200).unwrap(), "/a?b=1");
        assert_eq!(url("GET //a", 399).unwrap(), "/a");
        for (request, status) in
            [("GET /a", 404), ("GET /a", 101), ("POST /a", 200), ("-", 200), ("GET *", 200)]
        {
            assert_eq!(url(request, status), None, "{request} {status}");
        }
    }

    #[test]
    fn the_escapes_of_the_log_become_those_of_a_url() {
        assert_eq!(url(r#"GET /k\xC3\xB6ln \"a\"\\ HTTP/2.0"#, 200).unwrap(), "/k%C3%B6ln%20%22a%22%5C");
    }

    #[test]
    fn other_lines_are_no_requests() {
        for line in ["/a", "a [b] \"GET /a", "a [b] \"GET /a\" ok", "[error] \"GET /a\" 200"] {
            assert_eq!(Request::parse(line), None, "{line}");
        }
    }
}
