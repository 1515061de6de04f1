//! Readable, unique and stable addresses for the documents of a CMS.
