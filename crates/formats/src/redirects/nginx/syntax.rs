//! nginx's configuration as a tree of directives.

use std::iter::Peekable;
use std::str::Chars;

use crate::limits::MAX_BLOCK_DEPTH;
use crate::report::{Fault, Halt};

#[derive(Debug, Default)]
pub struct Directive {
    pub line: u64,
    /// Its name and its parameters. Never empty.
    pub words: Vec<String>,
    pub block: Vec<Directive>,
}

impl Directive {
    pub fn name(&self) -> &str {
        self.words.first().map_or("", String::as_str)
    }

    pub fn parameters(&self) -> Vec<&str> {
        self.words.iter().skip(1).map(String::as_str).collect()
    }

    /// It, and each directive inside it.
    pub fn descendants(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.block.iter().flat_map(Self::descendants)).collect()
    }
}

pub fn parse(text: &str) -> Result<Vec<Directive>, Halt> {
    Parser { characters: text.chars().peekable(), line: 1 }.block(0)
}

struct Parser<'a> {
    characters: Peekable<Chars<'a>>,
    line: u64,
}

impl Parser<'_> {
    fn next(&mut self) -> Option<char> {
        self.characters.next().inspect(|&character| self.line += u64::from(character == '\n'))
    }

    fn block(&mut self, depth: usize) -> Result<Vec<Directive>, Halt> {
        if depth > MAX_BLOCK_DEPTH {
            return Err(Fault::TooLarge(format!("blocks nest deeper than the limit of {MAX_BLOCK_DEPTH}"))
                .at(self.line));
        }
        let (mut found, mut current, start) = (Vec::new(), Directive::default(), self.line);
        loop {
            match self.next() {
                Some('}') | None if !current.words.is_empty() => {
                    return Err(Halt::invalid(current.line, "this directive does not end in a semicolon"));
                }
                Some('}') if depth == 0 => return Err(Halt::invalid(self.line, "this } closes no block")),
                None if depth > 0 => return Err(Halt::invalid(start, "this block is never closed")),
                Some('}') | None => return Ok(found),
                Some('#') => while self.next().is_some_and(|character| character != '\n') {},
                Some(end @ (';' | '{')) => {
                    current.block = if end == '{' { self.block(depth + 1)? } else { Vec::new() };
                    found.extend(Some(std::mem::take(&mut current)).filter(|it| !it.words.is_empty()));
                }
                Some(character) if character.is_whitespace() || character == '\u{feff}' => {}
                Some(first) => {
                    if current.words.is_empty() {
                        current.line = self.line;
                    }
                    current.words.push(self.word(first)?);
                }
            }
        }
    }

    fn word(&mut self, first: char) -> Result<String, Halt> {
        let (quote, start) = (matches!(first, '"' | '\'').then_some(first), self.line);
        let (mut word, mut next) = (String::new(), if quote.is_some() { self.next() } else { Some(first) });
        while let Some(character) = next {
            match character {
                _ if Some(character) == quote => return Ok(word),
                '\\' => match self.next() {
                    Some(escaped @ ('"' | '\'' | '\\')) => word.push(escaped),
                    other => word.extend(['\\'].into_iter().chain(other)),
                },
                _ => word.push(character),
            }
            let ends = |c: &char| c.is_whitespace() || *c == ';' || *c == '{' && !word.ends_with('$');
            if quote.is_none() && self.characters.peek().is_none_or(ends) {
                return Ok(word);
            }
            next = self.next();
        }
        Err(Halt::invalid(start, "a quote on this line is never closed"))
    }
}
