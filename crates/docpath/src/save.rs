//! One write through a [`Handle`](crate::Handle), and its answer.

use docpath_core::key::DocumentRef;
use docpath_core::rows::Status;
use docpath_core::values::Fields;
use docpath_lifecycle::error::Error as ServiceError;
use docpath_lifecycle::hooks::{self, Document};
use docpath_lifecycle::model::edit::{self, Address, Create, Update};
use serde_json::Value;

use crate::error::{Error, Result};

/// The values of a new document or version, and where it goes. It is a draft unless told otherwise.
#[derive(Debug, Clone)]
#[must_use]
pub struct Save {
    data: Value,
    path: Option<String>,
    locale: Option<String>,
    status: Option<Status>,
    key: Option<String>,
    parent: Option<String>,
}

impl Save {
    /// These values, which must be a JSON object. They replace those of one locale.
    pub fn new(data: impl Into<Value>) -> Self {
        Self { data: data.into(), path: None, locale: None, status: None, key: None, parent: None }
    }

    /// The whole path, which is never slugified.
    pub fn path(self, path: impl Into<String>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// The locale of the values and the path. A document is created in the default one.
    pub fn locale(self, locale: impl Into<String>) -> Self {
        Self { locale: Some(locale.into()), ..self }
    }

    /// Whether the public sees it.
    pub fn status(self, status: Status) -> Self {
        Self { status: Some(status), ..self }
    }

    /// A new document's id in another system. With one, the same create can be made again.
    pub fn key(self, key: impl Into<String>) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    /// The document under which it goes: an id, or `key:` and a key.
    pub fn parent(self, parent: impl ToString) -> Self {
        Self { parent: Some(parent.to_string()), ..self }
    }

    pub(crate) fn into_create(mut self) -> Result<Create> {
        let key =
            self.key.take().map(|key| key.parse().map_err(|problem| invalid("key", problem))).transpose()?;
        let Update { data, address, locale, status } = self.into_update()?;
        Ok(Create {
            data,
            path: address.path,
            locale,
            status,
            key,
            parent: address.parent.flatten(),
            ..Create::default()
        })
    }

    pub(crate) fn into_update(self) -> Result<Update> {
        if self.key.is_some() {
            return Err(invalid("key", "is given when a document is created"));
        }
        let data =
            Fields::from_data(self.data.as_object().ok_or_else(|| invalid("data", "must be an object"))?);
        let parent = self.parent.map(|name| reference("parent", &name).map(Some)).transpose()?;
        let address = Address { path: self.path, parent, ..Address::default() };
        Ok(Update { data, address, locale: self.locale, status: self.status })
    }
}

pub(crate) fn reference(field: &str, text: &str) -> Result<DocumentRef> {
    text.parse().map_err(|problem| invalid(field, problem))
}

fn invalid(field: &str, problem: &str) -> Error {
    Error(ServiceError::invalid(field, problem))
}

/// A document after a write.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Saved {
    /// Its latest version.
    pub document: Document,
    /// What was done differently than asked, or besides.
    pub warnings: Vec<Warning>,
}

/// Something that a successful write did differently than asked, or did besides.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// A stable name, such as `path_suffixed`.
    pub code: &'static str,
    /// A sentence for people.
    pub message: String,
}

impl Saved {
    pub(crate) fn new(saved: edit::Saved) -> Self {
        let warnings = saved.warnings.into_iter().map(|own| Warning { code: own.code, message: own.message });
        Self { document: hooks::document(saved.document), warnings: warnings.collect() }
    }
}
