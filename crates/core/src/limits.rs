//! The limits on input. `docs/limits.md` gives each to users.

/// Characters in a path.
pub const PATH_CHARS: usize = 255;
/// Bytes in a request body, an import row, or one locale of a document's `data`.
pub const DOCUMENT_BYTES: usize = 2 << 20;
/// Bytes in a title, or in any other text that is slugified.
pub const SLUG_SOURCE_BYTES: usize = 512 << 10;
/// Levels of objects and lists inside `data`.
pub const DATA_DEPTH: usize = 64;
/// Bytes in a URL as it is sent.
pub const URL_BYTES: usize = 8192;
/// Bytes in a redirect's `from` once decoded, which must fit in an index entry.
pub const REDIRECT_FROM_BYTES: usize = 2048;
/// Segments in the `from` of a prefix redirect.
pub const PREFIX_SEGMENTS: usize = 32;
/// Redirects that one resolve follows.
pub const REDIRECT_STEPS: usize = 10;
/// URLs in one resolve, items in one page, and operations in one patch.
pub const BATCH_ITEMS: usize = 1000;
/// Bytes of documents at which a page of a list ends, unless it has only one.
pub const PAGE_BYTES: usize = 2 << 20;
/// Ids in one value of a relation to many.
pub const RELATED_IDS: usize = 1000;
/// Characters in the `q` of a list, unless it is a URL.
pub const SEARCH_CHARS: usize = 500;
/// Characters at the start of a title that are searched.
pub const SEARCHED_TITLE_CHARS: usize = 1000;
/// Characters at the start of a title that it is sorted by.
pub const SORTED_TITLE_CHARS: usize = 200;
/// Bytes in a file that is imported over HTTP.
pub const UPLOAD_BYTES: u64 = 1 << 30;
/// Bytes in the `from` of a pattern or regex rule, as it is written.
pub const MAX_PATTERN_BYTES: usize = 2048;
/// Bytes that the regexes of one rule may compile to.
pub const MAX_COMPILED_REGEX_BYTES: usize = 1 << 20;
/// Query pairs that a pattern or regex rule may ask for.
pub const MAX_QUERY_CONDITIONS: usize = 16;
/// Places in a rule's `to` where a capture is put.
pub const MAX_TARGET_CAPTURES: usize = 32;
/// Pattern and regex rules in one database, all of which each server holds in memory.
pub const MAX_PATTERN_RULES: usize = 20_000;
/// Bytes in a rule's `note`.
pub const MAX_NOTE_BYTES: usize = 4096;
/// Bytes that the regexes of all those rules may compile to.
pub const MAX_COMPILED_TOTAL_BYTES: usize = 256 << 20;
