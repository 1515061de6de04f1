//! XML as a stream of bounded pieces. No entity is ever declared, fetched or expanded.

use std::borrow::Cow;
use std::io::{self, BufRead, Read, Take};

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Error, Reader};

use super::lines;
use crate::limits::{ROW_BYTES, SKIPPED_BYTES, XML_DEPTH};
use crate::report::{Fault, Halt, quoted};

/// A start tag.
pub struct Element {
    pub line: u64,
    /// How many elements are open, this one included.
    depth: usize,
    tag: BytesStart<'static>,
}

impl Element {
    /// The namespace prefix, which may be empty, and the local name.
    pub fn name(&self) -> (&str, &str) {
        let name = self.tag.name().0;
        name.split_once(':').unwrap_or(("", name))
    }

    /// The names and values of its well-formed attributes.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, String)> {
        let mut attributes = self.tag.attributes();
        attributes.with_checks(false);
        attributes.map_while(Result::ok).map(|attribute| {
            let value = unescape(&attribute.value).unwrap_or(Cow::Borrowed(&attribute.value));
            (attribute.key.0, value.into_owned())
        })
    }

    pub fn attribute(&self, wanted: &str) -> Option<String> {
        self.attributes().find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }
}

enum Piece {
    Start(Element),
    Other,
    EndOfFile,
}

/// A cursor over a document in UTF-8.
pub struct Xml<R> {
    reader: Reader<Take<LineCounter<R>>>,
    buffer: Vec<u8>,
    depth: usize,
}

impl<R: BufRead> Xml<R> {
    pub fn new(input: R) -> Self {
        let mut reader = Reader::from_reader(LineCounter { input, line: 1 }.take(0));
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, buffer: Vec::new(), depth: 0 }
    }

    /// The first element.
    pub fn root(&mut self) -> Result<Element, Halt> {
        self.next_at(1)?.ok_or_else(|| Halt::invalid(1, "the XML has no element"))
    }

    /// Checks that no other document follows the root, as in files that were joined.
    pub fn finish(&mut self) -> Result<(), Halt> {
        self.next_at(1)?.map_or(Ok(()), |root| {
            Err(Halt::invalid(root.line, "a second XML document starts here; pass each on its own"))
        })
    }

    /// The next child of `parent`, skipping what is unread of the one before.
    pub fn child(&mut self, parent: &Element) -> Result<Option<Element>, Halt> {
        match self.depth < parent.depth {
            true => Ok(None),
            false => self.next_at(parent.depth + 1),
        }
    }

    /// All the text in `element`, which has just started.
    pub fn text(&mut self, element: &Element) -> Result<String, Halt> {
        let mut text = String::new();
        while self.depth >= element.depth {
            self.advance(Some(&mut text), ROW_BYTES as u64)?;
            if text.len() > ROW_BYTES {
                return Err(Fault::too_long("the element").at(element.line));
            }
        }
        Ok(text)
    }

    /// Passes over `element`, which has just started and may be far larger than a row. Returns its bytes.
    pub fn skip(&mut self, element: &Element) -> Result<u64, Halt> {
        let start = self.reader.buffer_position();
        while self.depth >= element.depth {
            self.advance(None, SKIPPED_BYTES)?;
        }
        Ok(self.reader.buffer_position() - start)
    }

    fn next_at(&mut self, depth: usize) -> Result<Option<Element>, Halt> {
        while self.depth + 1 >= depth {
            match self.advance(None, ROW_BYTES as u64)? {
                Piece::Start(element) if element.depth == depth => return Ok(Some(element)),
                Piece::EndOfFile => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Reads one piece of at most `limit` bytes, adding it to `text` if it is character data.
    fn advance(&mut self, text: Option<&mut String>, limit: u64) -> Result<Piece, Halt> {
        let line = self.reader.get_ref().get_ref().line;
        let malformed = |error: Error| match error {
            Error::Io(cause) => Halt::io(line, io::Error::other(cause)),
            other => {
                let cause = quoted(&other.to_string());
                Halt::invalid(line, format!("the XML is not well formed: {cause}"))
            }
        };
        self.buffer.clear();
        self.reader.get_mut().set_limit(limit + 1);
        let event = self.reader.read_event_into(&mut self.buffer);
        if self.reader.get_ref().limit() == 0 {
            return Err(Fault::too_large("a tag or text in the XML", limit).at(line));
        }
        match (event.map_err(malformed)?, text) {
            (Event::Start(_), _) if self.depth == XML_DEPTH => {
                let message = format!("the XML nests deeper than the limit of {XML_DEPTH} levels");
                return Err(Fault::TooLarge(message).at(line));
            }
            (Event::Start(tag), _) => {
                self.depth += 1;
                return Ok(Piece::Start(Element { line, depth: self.depth, tag: tag.into_owned() }));
            }
            (Event::End(_), _) => self.depth = self.depth.saturating_sub(1),
            (Event::Eof, _) if self.depth == 0 => return Ok(Piece::EndOfFile),
            (Event::Eof, _) => return Err(Halt::invalid(line, "the XML is cut short")),
            (Event::Text(content), Some(text)) => text.push_str(&content),
            (Event::CData(content), Some(text)) => text.push_str(&content),
            // XML forbids it, but exporters write it, and the caller knows what a NUL costs.
            (Event::GeneralRef(name), Some(text)) if is_nul(&name) => text.push('\0'),
            (Event::GeneralRef(name), Some(text)) => match name.resolve_char_ref().map_err(malformed)? {
                Some(character) => text.push(character),
                None => text.push_str(resolve_xml_entity(&name).ok_or_else(|| {
                    let name = quoted(&name);
                    Halt::invalid(line, format!("the entity {name} is not one of XML's own"))
                })?),
            },
            _ => {}
        }
        Ok(Piece::Other)
    }
}

fn is_nul(reference: &str) -> bool {
    let digits = reference.strip_prefix("#x").or(reference.strip_prefix('#'));
    digits.is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|digit| digit == b'0'))
}

struct LineCounter<R> {
    input: R,
    line: u64,
}

impl<R: BufRead> BufRead for LineCounter<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        // The bytes are buffered already, so this reads nothing.
        if amount > 0
            && let Ok(bytes) = self.input.fill_buf()
        {
            self.line += lines::count(&bytes[..amount]);
        }
        self.input.consume(amount);
    }
}

impl<R: BufRead> Read for LineCounter<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.input.read(buffer)?;
        self.line += lines::count(&buffer[..amount]);
        Ok(amount)
    }
}
