//! The hash of what shapes a collection's stored documents.
//!
//! Fingerprints are stored, so this encoding must never change. It is a run of `key:length:value`
//! entries. A new setting may add an entry, but only where it differs from its default.

use sha2::{Digest, Sha256};

use super::fields::type_name;
use crate::field::Field;
use crate::pattern::PathPattern;

pub(super) fn of(fields: &[Field], title: Option<&str>, pattern: Option<&PathPattern>) -> String {
    let mut encoder = Encoder(Sha256::new());
    encoder.fields(fields);
    if let Some(title) = title {
        encoder.entry("use_as_title", title);
    }
    if let Some(pattern) = pattern {
        let key = if pattern.requires_values() { "path_pattern" } else { "use_as_path" };
        encoder.entry(key, &pattern.to_string());
    }
    encoder.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

struct Encoder(Sha256);

impl Encoder {
    fn entry(&mut self, key: &str, value: &str) {
        self.0.update(format!("{key}:{}:{value}", value.len()));
    }

    fn fields(&mut self, fields: &[Field]) {
        for field in fields {
            self.entry("field", &field.name);
            self.entry("type", type_name(field.kind));
            if field.localized {
                self.entry("localized", "");
            }
            if field.required {
                self.entry("required", "");
            }
            for option in &field.options {
                self.entry("option", option);
            }
            if let Some(target) = &field.collection {
                self.entry("collection", target);
            }
            if field.many {
                self.entry("many", "");
            }
            self.fields(&field.fields);
            for block in &field.blocks {
                self.entry("block", &block.name);
                self.fields(&block.fields);
            }
            self.entry("end", "");
        }
    }
}
