//! A file's reader names options as the command spells them. Over HTTP they are parameters.

use docpath_lifecycle::service::report::{Note, Report};

const OPTIONS: [(&str, &str); 8] = [
    ("--collection", "collection"),
    ("--date-order", "dateOrder"),
    ("--encoding", "encoding"),
    ("--ignore-column", "ignoreColumn"),
    ("--pages-collection", "pagesCollection"),
    ("--posts-collection", "postsCollection"),
    ("--sheet", "sheet"),
    ("--type", "type"),
];

/// The report, in which each note that names a flag names the parameter instead.
pub fn translated(report: &Report) -> Report {
    let mut report = report.clone();
    report.errors.iter_mut().chain(&mut report.warnings).for_each(translate);
    report
}

fn translate(note: &mut Note) {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let found = note.message.char_indices().find_map(|(at, c)| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        // What stands in quotes is the user's own text.
        let mut named = OPTIONS.iter().filter(|_| !is_quoted);
        named.find(|(flag, _)| note.message[at..].starts_with(flag)).map(|option| (at, option))
    });
    if let Some((at, (flag, name))) = found {
        let words = flag[2..].replace('-', " ");
        note.message.replace_range(at..at + flag.len(), &format!("the option “{words}”"));
        note.option = Some(name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_becomes_an_option_unless_it_is_the_users_text() {
        let mut note =
            Note::new(1, "", r#"unknown key "\"--sheet"; leave it out with --ignore-column"#.to_owned());
        translate(&mut note);
        assert_eq!(note.message, r#"unknown key "\"--sheet"; leave it out with the option “ignore column”"#);
        assert_eq!(note.option, Some("ignoreColumn"));
    }
}
