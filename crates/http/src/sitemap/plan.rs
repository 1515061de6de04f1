//! Splitting the sitemap at the protocol's limits.
//!
//! A plan keeps the size of each block of documents, so after an edit only that block is read again.

use std::hash::BuildHasher;

use docpath_core::id::DocumentId;
use docpath_core::url::Host;
use docpath_formats::sitemap::write_url;
use docpath_lifecycle::error::Result;
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::sitemap::Entries;
use foldhash::quality::FixedState;
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

/// Bytes in a base that comes from the `Host` header. A plan allows for that many.
pub const BASE_BYTES: usize = 128;

/// What one sitemap may hold.
pub const MAX_SIZE: Size = Size { urls: 50_000, bytes: 50_000_000 };
/// What a part is planned to hold. It may grow before a crawler fetches it.
const PLANNED_SIZE: Size = Size { urls: 45_000, bytes: 45_000_000 };
const BLOCK_SIZE: Size = Size { urls: 900, bytes: 4_500_000 };

/// A range of documents.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Part {
    /// In a part that the index lists: the id after which it starts.
    #[param(value_type = Option<Uuid>)]
    pub from: Option<DocumentId>,
    /// In a part that the index lists: the id at which it ends.
    #[param(value_type = Option<Uuid>)]
    pub to: Option<DocumentId>,
}

impl Part {
    pub fn contains(self, id: DocumentId) -> bool {
        self.from.is_none_or(|from| from < id) && self.to.is_none_or(|to| id <= to)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub urls: usize,
    pub bytes: usize,
}

impl Size {
    pub fn plus(self, other: Self) -> Self {
        Self { urls: self.urls + other.urls, bytes: self.bytes + other.bytes }
    }

    pub fn fits(self, limit: Self) -> bool {
        self.urls <= limit.urls && self.bytes <= limit.bytes
    }
}

#[derive(Clone, Copy, Default)]
struct Block {
    range: Part,
    size: Size,
    /// The sum of a hash for each document, so that the digest of a plan does not depend on its blocks.
    digest: u64,
}

/// How the whole sitemap is split.
pub struct Plan {
    /// In order, and with no gap from the first id to the last.
    blocks: Vec<Block>,
    /// It knows of every change up to this tick.
    pub tick: u64,
}

impl Plan {
    /// Reads what has changed since `earlier`, or else every document.
    pub async fn read(service: &Service, host: &Option<Host>, earlier: Option<&Self>) -> Result<Self> {
        let (tick, mut blocks) = (service.freshness.tick(), Vec::new());
        // An edit can hide a URL of another document. A part has room for that, but the digest of a
        // sitemap that lists the URLs itself must be exact.
        let earlier = earlier.filter(|earlier| earlier.needs_index());
        let Some((earlier, changed)) = earlier
            .and_then(|earlier| Some((earlier, service.freshness.documents_changed_since(earlier.tick)?)))
        else {
            return Ok(Self { blocks: measure(service, host, Part::default()).await?, tick });
        };
        for block in &earlier.blocks {
            let next = changed.partition_point(|id| Some(*id) <= block.range.from);
            match changed.get(next).is_some_and(|id| block.range.contains(*id)) {
                true => blocks.extend(measure(service, host, block.range).await?),
                false => blocks.push(*block),
            }
        }
        Ok(Self { blocks, tick })
    }

    /// A hash of every URL and date.
    pub fn digest(&self) -> u64 {
        self.blocks.iter().fold(0, |sum, block| sum.wrapping_add(block.digest))
    }

    pub fn needs_index(&self) -> bool {
        !self.blocks.iter().fold(Size::default(), |sum, block| sum.plus(block.size)).fits(MAX_SIZE)
    }

    /// The parts that an index lists.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts: Vec<(Part, Size)> = Vec::new();
        for block in &self.blocks {
            match parts.last_mut().filter(|(_, size)| size.plus(block.size).fits(PLANNED_SIZE)) {
                Some((part, size)) => (part.to, *size) = (block.range.to, size.plus(block.size)),
                None => parts.push((block.range, block.size)),
            }
        }
        parts.into_iter().map(|(part, _)| part).collect()
    }
}

/// The blocks that make up a range.
async fn measure(service: &Service, host: &Option<Host>, range: Part) -> Result<Vec<Block>> {
    let (base, mut xml, mut blocks) = ("x".repeat(BASE_BYTES), String::new(), Vec::new());
    let mut entries = Entries::new(service, host.clone(), range.from.unwrap_or_default());
    let mut block = Block { range: Part { to: range.from, ..range }, ..Block::default() };
    while let Some((id, urls)) = entries.next(service).await?.filter(|(id, _)| range.contains(*id)) {
        xml.clear();
        urls.iter().for_each(|url| write_url(&mut xml, &base, url));
        let size = Size { urls: urls.len(), bytes: xml.len() };
        if block.size.urls > 0 && !block.size.plus(size).fits(BLOCK_SIZE) {
            blocks.push(block);
            block = Block { range: Part { from: block.range.to, to: None }, ..Block::default() };
        }
        let hash = if xml.is_empty() { 0 } else { FixedState::default().hash_one(&xml) };
        (block.range.to, block.size, block.digest) =
            (Some(id), block.size.plus(size), block.digest.wrapping_add(hash));
    }
    block.range.to = range.to;
    blocks.push(block);
    Ok(blocks)
}
