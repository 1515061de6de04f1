//! Any text file as UTF-8 with `\n` line ends.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};

use super::{encoding, lines};
use crate::report::{Fault, Halt};

/// A file's bytes. Boxed, so that each reader is compiled once.
pub type Bytes<'a> = Box<dyn Read + 'a>;

/// How many bytes are looked at to recognise a format, an encoding or a separator.
pub(super) const HEAD_BYTES: usize = 64 << 10;

/// Decodes a file as it is read. A fault surfaces after the text before it, so its line is known.
pub struct Text<'a> {
    input: Bytes<'a>,
    /// None while nothing is declared and all has been ASCII.
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
    decoded: String,
    consumed: usize,
    after_return: bool,
    ended: bool,
    failure: Option<io::Error>,
}

impl<'a> Text<'a> {
    pub fn new(input: Bytes<'a>, encoding: Option<&'static Encoding>) -> Self {
        let mut text = Self {
            input,
            decoder: encoding.map(Encoding::new_decoder_with_bom_removal),
            undecoded: Vec::new(),
            decoded: String::new(),
            consumed: 0,
            after_return: false,
            ended: false,
            failure: None,
        };
        while text.decoded.len() < HEAD_BYTES && !text.ended {
            text.decode_more();
        }
        text
    }

    /// The start of the text, until reading begins.
    pub fn head(&self) -> &str {
        &self.decoded
    }

    /// All of it, for a format that cannot be read piece by piece.
    pub fn whole(self, max_bytes: usize) -> Result<String, Halt> {
        let mut bytes = Vec::new();
        let read = self.take(max_bytes as u64 + 1).read_to_end(&mut bytes);
        let line = 1 + lines::count(&bytes);
        match read.map_err(|error| Halt::io(line, error))? > max_bytes {
            true => Err(Fault::too_large("the file", max_bytes as u64).at(line)),
            false => String::from_utf8(bytes).map_err(|error| Halt::io(line, io::Error::other(error))),
        }
    }

    fn decode_more(&mut self) {
        let mut input = self.input.by_ref().take(HEAD_BYTES as u64);
        let read = input.read_to_end(&mut self.undecoded);
        self.ended = !matches!(read, Ok(HEAD_BYTES));
        let mut chunk = String::new();
        let decoded = self.decode(&mut chunk).map_err(io::Error::other);
        self.failure = read.and(decoded).err();
        self.ended |= self.failure.is_some();
        self.append(&chunk);
    }

    fn decode(&mut self, chunk: &mut String) -> Result<(), String> {
        if self.decoder.is_none() {
            let ascii = Encoding::ascii_valid_up_to(&self.undecoded);
            // The line stays whole for detection, which judges letters by their neighbours.
            let plain = match ascii == self.undecoded.len() {
                true => ascii,
                false => memchr::memrchr2(b'\n', b'\r', &self.undecoded[..ascii]).map_or(0, |n| n + 1),
            };
            chunk.push_str(&String::from_utf8_lossy(&self.undecoded[..plain]));
            self.undecoded.drain(..plain);
            let enough = self.ended || self.undecoded.len() - (ascii - plain) >= HEAD_BYTES / 2;
            if !self.undecoded.is_empty() && enough {
                let encoding = encoding::detect(&self.undecoded)?;
                self.decoder = Some(encoding.new_decoder_without_bom_handling());
            }
        }
        let Some(decoder) = &mut self.decoder else {
            return Ok(());
        };
        let room = decoder.max_utf8_buffer_length_without_replacement(self.undecoded.len());
        chunk.reserve(room.unwrap_or_default());
        let (result, _) = decoder.decode_to_string_without_replacement(&self.undecoded, chunk, self.ended);
        self.undecoded.clear();
        match result {
            DecoderResult::InputEmpty => Ok(()),
            _ => Err(format!(
                "this line is not valid {}; name the file's encoding with --encoding",
                decoder.encoding().name()
            )),
        }
    }

    fn append(&mut self, chunk: &str) {
        for (index, piece) in chunk.split('\r').enumerate() {
            if index > 0 {
                self.decoded.push('\n');
                self.after_return = true;
            }
            if !piece.is_empty() {
                let rest = piece.strip_prefix('\n').filter(|_| self.after_return);
                self.decoded.push_str(rest.unwrap_or(piece));
                self.after_return = false;
            }
        }
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.decoded.len() {
            if self.ended {
                return self.failure.take().map_or(Ok(&[]), Err);
            }
            self.decoded.clear();
            self.consumed = 0;
            self.decode_more();
        }
        Ok(&self.decoded.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}
