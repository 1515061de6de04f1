//! The limits on files. `docs/limits.md` gives each to users.

/// Bytes in a line, a row, a WordPress item or one piece of XML.
///
/// An export of the largest document must fit, with its aliases and with each quote doubled in CSV.
pub const ROW_BYTES: usize = 2 * docpath_core::limits::DOCUMENT_BYTES + (1 << 20);
/// Bytes of an overlong line, or of an unwanted text in XML, that are skipped to reach what follows.
pub const SKIPPED_BYTES: u64 = 64 << 20;
/// Columns in a table, as in a spreadsheet.
pub const COLUMNS: usize = 16_384;
/// Rows in which a table's header is looked for.
pub const HEADER_ROWS: usize = 20;
/// Levels of XML elements.
pub const XML_DEPTH: usize = 64;
/// Bytes in a workbook, packed or unpacked.
pub const WORKBOOK_BYTES: u64 = 1 << 30;
/// Files inside a workbook.
pub const WORKBOOK_PARTS: usize = 10_000;
/// Unpacked bytes in a workbook's table of texts, which is held in memory.
pub const SHARED_TEXT_BYTES: u64 = 128 << 20;
/// Entries in a workbook's table of texts.
pub const SHARED_TEXTS: usize = 3_000_000;
/// Unpacked bytes in any other part of a workbook that is not a sheet.
pub const PART_BYTES: u64 = 32 << 20;
/// How many times its packed size a part above [`PART_BYTES`] may have.
pub const PACKING_RATIO: u64 = 200;
/// Bytes in another server's file of rules, which is held in memory to work out their order.
pub const MAX_RULE_FILE_BYTES: usize = 32 << 20;
/// Rules in such a file.
pub const MAX_FILE_RULES: usize = 200_000;
/// Levels of blocks in a configuration for Apache or nginx.
pub const MAX_BLOCK_DEPTH: usize = 32;
/// Rules that one line may become, as it does for each of several hosts.
pub const MAX_RULE_VARIANTS: usize = 64;
