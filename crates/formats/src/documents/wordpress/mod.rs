//! A WordPress export (WXR) as documents.
//!
//! A page may come before its parent, so posts and pages wait in a temporary file until all
//! addresses are known.

mod addresses;
mod export;
mod fields;
mod left_out;

use std::io::{self, BufReader, BufWriter, Seek};

use docpath_core::config::Collection;
use docpath_core::rows::{DocumentRow, Status};
use uuid::Uuid;

use super::row::{self, Target};
use crate::report::{Fault, Halt, Report, quoted};
use crate::source::text::Text;
use addresses::Addresses;
use export::{Export, Item};
use left_out::LeftOut;

pub fn read(text: Text<'_>, target: Target<'_>, report: &mut Report<'_, DocumentRow>) -> Result<(), Halt> {
    let failed = |error: io::Error| Halt::io(1, error);
    let mut export = Export::open(text)?;
    let mut spool = BufWriter::new(tempfile::tempfile().map_err(failed)?);
    let mut addresses = Addresses::default();
    let mut left_out = LeftOut::default();
    while let Some(item) = export.next_item()? {
        if item.is_too_large() {
            report.row(item.line, Err(Fault::too_long("the item")))?;
        } else if !matches!(item.kind.as_str(), "post" | "page") {
            left_out.items(format!("items of the type {}", quoted(&item.kind)), item.line);
        } else if !collection_of(&item, target)?.drafts && !item.is_public() {
            let what = "items that are not public, as their collection has no drafts";
            left_out.items(what.into(), item.line);
        } else {
            addresses.learn(&item);
            serde_json::to_writer(&mut spool, &item).map_err(|error| failed(error.into()))?;
        }
    }
    let mut spool = spool.into_inner().map_err(|error| failed(error.into()))?;
    spool.rewind().map_err(failed)?;
    for item in serde_json::Deserializer::from_reader(BufReader::new(spool)).into_iter() {
        let item: Item = item.map_err(|error| failed(error.into()))?;
        let collection = collection_of(&item, target)?;
        let row = convert(&item, export.site(), collection, &addresses, &mut left_out);
        report.row(item.line, row)?;
    }
    left_out.report(report)
}

fn collection_of<'a>(item: &Item, target: Target<'a>) -> Result<&'a Collection, Halt> {
    let (chosen, usual) = match item.is_page() {
        true => (&target.options.pages_collection, "pages"),
        false => (&target.options.posts_collection, "posts"),
    };
    target
        .collection(Some(chosen.as_deref().unwrap_or(usual)))
        .map_err(|cause| Halt::invalid(item.line, format!("{cause}; choose one with --{usual}-collection")))
}

fn convert(
    item: &Item,
    site: &str,
    collection: &Collection,
    addresses: &Addresses,
    left_out: &mut LeftOut,
) -> Result<DocumentRow, Fault> {
    let row = DocumentRow {
        id: (item.id != 0).then(|| stable_id(site, item.id)),
        path: addresses.path(item, left_out)?,
        status: Some(if item.is_public() { Status::Published } else { Status::Draft }),
        aliases: addresses.aliases(item, left_out),
        data: fields::data(item, collection, left_out),
        ..DocumentRow::default()
    };
    row::finish(row, collection)
}

/// The same in every export of a site, also after its move to https, so a second import updates.
fn stable_id(site: &str, post_id: u64) -> Uuid {
    let site = site.split_once("://").map_or(site, |(_, rest)| rest);
    let name = format!("{}/?p={post_id}", site.trim_end_matches('/').to_lowercase());
    Uuid::new_v5(&Uuid::NAMESPACE_URL, name.as_bytes())
}
