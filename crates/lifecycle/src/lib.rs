//! The rules of docpath: writes, path policies and URL resolution.
