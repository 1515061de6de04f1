//! The file formats that docpath imports and exports.
