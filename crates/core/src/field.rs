//! What a document's `data` may hold.

/// The key in which an item of a `blocks` field names its block.
pub(crate) const BLOCK_TYPE_KEY: &str = "_type";

/// One value of a document.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    /// Its key in `data`.
    pub name: String,
    /// What it holds.
    pub kind: FieldType,
    /// Whether each locale has its own value. Only top-level fields can.
    pub localized: bool,
    /// Whether the default locale must have a value.
    pub required: bool,
    /// The choices of a `select`.
    pub options: Vec<String>,
    /// The target of a `relation`.
    pub collection: Option<String>,
    /// Whether a `relation` holds a list of ids.
    pub many: bool,
    /// The members of a `group`, or of each item of an `array`.
    pub fields: Vec<Field>,
    /// The kinds of item that `blocks` may hold.
    pub blocks: Vec<Block>,
}

/// The type of a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FieldType {
    /// A line of text.
    Text,
    /// Longer text.
    TextArea,
    /// One of `options`.
    Select,
    /// `yyyy-mm-dd`.
    Date,
    /// An ISO 8601 date and time.
    Datetime,
    /// `hh:mm` or `hh:mm:ss`.
    Time,
    /// A JSON number.
    Number,
    /// `true` or `false`.
    Boolean,
    /// Any JSON.
    Json,
    /// The id of a document in `collection`, or with `many` a list of them.
    Relation,
    /// An object with `fields`.
    Group,
    /// A list of objects with `fields`.
    Array,
    /// A list of objects, each naming its block in `_type`.
    Blocks,
}

/// One kind of item in a `blocks` field.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Block {
    /// The value of `_type`.
    pub name: String,
    /// Its members.
    pub fields: Vec<Field>,
}
