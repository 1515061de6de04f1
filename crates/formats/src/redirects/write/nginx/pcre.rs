//! A rule's regex for nginx, whose PCRE sees bytes.

use docpath_routing::pattern::raw_byte;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look};

/// Characters beyond ASCII that a class may list one by one.
const MAX_LISTED: usize = 64;

/// What a regex is matched against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// `$uri`, which is decoded.
    Uri,
    /// The path in `$request_uri`, as it was sent.
    SentPath,
    /// A value in the query, as it was sent.
    SentValue,
}

/// Writes regexes. It names their groups `docpath_1` and so on, unless it is told to drop them.
pub struct Printer {
    subject: Subject,
    /// How many groups stand before the regex. None drops its groups.
    groups_before: Option<usize>,
}

pub fn parse(regex: &str) -> Result<Hir, String> {
    let parsed = ParserBuilder::new().dot_matches_new_line(true).build().parse(regex);
    parsed.map_err(|_| "its regex cannot be read".to_owned())
}

/// A regex for exactly these decoded bytes.
pub fn literal(bytes: &[u8], subject: Subject) -> String {
    bytes.iter().map(|&byte| Printer::new(subject, None).byte(byte)).collect()
}

impl Printer {
    pub fn new(subject: Subject, groups_before: Option<usize>) -> Self {
        Self { subject, groups_before }
    }

    /// `regex` as it is found anywhere in the subject, starting from where the subject starts.
    pub fn search(&self, regex: &Hir) -> Result<String, String> {
        let is_anchored = regex.properties().look_set_prefix().contains(Look::Start);
        let text = self.print(regex)?;
        let text = if self.groups_before.is_some() { format!("(?<docpath_0>{text})") } else { text };
        Ok(if is_anchored { text } else { format!("{}*?{text}", self.any_except("")) })
    }

    pub fn print(&self, regex: &Hir) -> Result<String, String> {
        let each = |parts: &[Hir]| parts.iter().map(|part| self.print(part)).collect::<Result<Vec<_>, _>>();
        Ok(match regex.kind() {
            HirKind::Empty => String::new(),
            HirKind::Literal(text) => {
                String::from_utf8_lossy(&text.0).chars().map(|c| self.character(c)).collect()
            }
            HirKind::Class(Class::Unicode(class)) => self.class(class)?,
            HirKind::Class(Class::Bytes(class)) => {
                self.class(&class.to_unicode_class().ok_or("it has a class of bytes")?)?
            }
            HirKind::Look(look) => self.look(*look)?.to_owned(),
            HirKind::Capture(group) => match self.groups_before {
                Some(before) => {
                    format!("(?<docpath_{}>{})", before + group.index as usize, self.print(&group.sub)?)
                }
                None => format!("(?:{})", self.print(&group.sub)?),
            },
            HirKind::Concat(parts) => each(parts)?.concat(),
            HirKind::Alternation(branches) => format!("(?:{})", each(branches)?.join("|")),
            HirKind::Repetition(repetition) => {
                let count = match (repetition.min, repetition.max) {
                    (0, None) => "*".to_owned(),
                    (1, None) => "+".to_owned(),
                    (0, Some(1)) => "?".to_owned(),
                    // PCRE copies a counted group, and refuses a regex that grows too large.
                    (min, max) if max.unwrap_or(min) > 255 => {
                        return Err("it repeats too often for PCRE".into());
                    }
                    (min, max) => format!("{{{min},{}}}", max.map(|max| max.to_string()).unwrap_or_default()),
                };
                format!(
                    "(?:{}){count}{}",
                    self.print(&repetition.sub)?,
                    if repetition.greedy { "" } else { "?" }
                )
            }
        })
    }

    fn look(&self, look: Look) -> Result<&'static str, String> {
        Ok(match (look, self.subject) {
            (Look::Start, Subject::SentValue) => "(?<==)",
            (Look::Start, _) => "^",
            (Look::End, Subject::Uri) => r"\z",
            (Look::End, Subject::SentPath) => "(?![^?])",
            (Look::End, Subject::SentValue) => "(?![^&])",
            (Look::WordAscii | Look::WordUnicode, _) => r"\b",
            (Look::WordAsciiNegate | Look::WordUnicodeNegate, _) => r"\B",
            _ => return Err("its regex has an assertion that PCRE lacks".into()),
        })
    }

    fn character(&self, character: char) -> String {
        match raw_byte(character) {
            Some(b'/') if self.subject != Subject::Uri => "%2[Ff]".to_owned(),
            Some(byte) => self.byte(byte),
            None => literal(character.to_string().as_bytes(), self.subject),
        }
    }

    fn byte(&self, byte: u8) -> String {
        let escape = format!("%(?i:{byte:02X})");
        match (byte, self.subject) {
            (b'/', Subject::SentPath) => "/+".to_owned(),
            // No client escapes these.
            (b'-' | b'_', _) | (b'/', Subject::Uri) => char::from(byte).into(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).into(),
            (b'.', _) => r"\.".to_owned(),
            (_, Subject::Uri) => format!(r"\x{byte:02x}"),
            (b' ', Subject::SentValue) => "(?:[+]|%20)".to_owned(),
            _ if !self.is_sent_plain(byte) => escape,
            _ => format!(r"(?:\x{byte:02x}|{escape})"),
        }
    }

    /// Whether the byte can stand for itself in the subject.
    fn is_sent_plain(&self, byte: u8) -> bool {
        match self.subject {
            Subject::Uri => true,
            Subject::SentPath => !b"%?".contains(&byte),
            Subject::SentValue => !b"%&+".contains(&byte),
        }
    }

    fn any_except(&self, excluded: &str) -> String {
        match self.subject {
            Subject::Uri => format!(r"[^\0{excluded}]"),
            Subject::SentPath => format!("[^?{excluded}]"),
            Subject::SentValue => format!("[^&{excluded}]"),
        }
    }

    /// One byte of a character in the class, or one whole character.
    fn class(&self, class: &ClassUnicode) -> Result<String, String> {
        let has = |c: char| class.iter().any(|range| (range.start()..=range.end()).contains(&c));
        let (inside, outside): (Vec<u8>, Vec<u8>) = (1..0x80).partition(|&byte| has(byte.into()));
        let mut lacking = class.clone();
        lacking.negate();
        // As ſ and K do in `(?i)[^s]`, a few letters beyond ASCII may be missing.
        let lacks_few = beyond_ascii(&lacking).nth(2).is_none();
        if lacks_few && outside.iter().all(|&byte| byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte)) {
            return Ok(self.any_except(&ranges(&outside)));
        }
        let plain: Vec<u8> = inside.iter().copied().filter(|&byte| self.is_sent_plain(byte)).collect();
        let mut options: Vec<_> =
            (!plain.is_empty()).then(|| format!("[{}]", ranges(&plain))).into_iter().collect();
        if self.subject != Subject::Uri {
            let is_escaped = |byte: &&u8| !byte.is_ascii_alphanumeric() && !b"/.-_".contains(byte);
            let escapes: Vec<_> =
                inside.iter().filter(is_escaped).map(|byte| format!("{byte:02X}")).collect();
            options.extend((!escapes.is_empty()).then(|| format!("%(?i:{})", escapes.join("|"))));
            options.extend((self.subject == Subject::SentValue && has(' ')).then(|| "[+]".to_owned()));
        }
        match beyond_ascii(class).nth(MAX_LISTED) {
            None => options.extend(
                beyond_ascii(class).filter(|c| !matches!(c, 'ſ' | '\u{212a}')).map(|c| self.character(c)),
            ),
            // `\w` is taken to hold all that is not ASCII, and `\d` none of it.
            Some(_) if lacks_few || has('a') && has('é') && has('字') => {
                options.push(r"[\x80-\xff]".to_owned());
                options.extend((self.subject != Subject::Uri).then(|| "%(?i:[89A-F][0-9A-F])".to_owned()));
            }
            Some(_) if has('0') && has('٠') => {}
            Some(_) => return Err("its regex has a Unicode class, and nginx sees bytes".into()),
        }
        Ok(match &options[..] {
            [] => "(?!)".to_owned(),
            [only] => only.clone(),
            _ => format!("(?:{})", options.join("|")),
        })
    }
}

fn beyond_ascii(class: &ClassUnicode) -> impl Iterator<Item = char> {
    class.iter().flat_map(|range| range.start().max('\u{80}')..=range.end())
}

/// Sorted bytes as the inside of a class.
fn ranges(bytes: &[u8]) -> String {
    let shown = |byte: u8| match byte.is_ascii_alphanumeric() || byte == b'/' {
        true => char::from(byte).to_string(),
        false => format!(r"\x{byte:02x}"),
    };
    let each = bytes.chunk_by(|left, right| left + 1 == *right).map(|run| match run {
        [first, _, .., last] => format!("{}-{}", shown(*first), shown(*last)),
        _ => run.iter().map(|&byte| shown(byte)).collect(),
    });
    each.collect()
}
