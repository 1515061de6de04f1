//! A WordPress export (WXR) as documents.
//!
//! A page may come before its parent, and a translation before its original, so items wait in a
//! temporary file until all addresses are known.

mod admit;
mod claims;
mod convert;
mod export;
mod fields;
mod languages;
mod left_out;
mod permalink;
mod slug;
mod tree;
mod urls;

use std::collections::BTreeSet;
use std::io::{self, BufReader, BufWriter, Seek};

use docpath_core::rows::DocumentRow;

use super::row::Target;
use crate::report::{Fault, Halt, Report, quoted};
use crate::source::text::Text;
use claims::Standing;
use convert::Converter;
use export::{Export, Item};
use left_out::LeftOut;
use tree::Tree;
use urls::Urls;

pub fn read(text: Text<'_>, target: Target<'_>, report: &mut Report<'_, DocumentRow>) -> Result<(), Halt> {
    let failed = |error: io::Error| Halt::io(1, error);
    let mut export = Export::open(text)?;
    let mut spool = BufWriter::new(tempfile::tempfile().map_err(failed)?);
    let (mut nodes, mut urls, mut left_out) = (Vec::new(), Urls::default(), LeftOut::default());
    let mut unseen_types: BTreeSet<&str> = target.options.types.iter().map(|it| it.name.as_str()).collect();
    while let Some(item) = export.next_item()? {
        unseen_types.remove(item.kind.as_str());
        if item.is_too_large() {
            report.row(item.line, Err(Fault::too_long("the item")))?;
        } else if let Some(node) = admit::node(&item, &export, target, &mut left_out)? {
            urls.learn(&item, Standing::of(node.is_public, node.locale.is_some()));
            nodes.push(node);
            serde_json::to_writer(&mut spool, &item).map_err(|error| failed(error.into()))?;
        }
    }
    for name in unseen_types {
        report.left_out(1, 0, format!("--type names {}, but no item has that type", quoted(name)))?;
    }
    let mut spool = spool.into_inner().map_err(|error| failed(error.into()))?;
    spool.rewind().map_err(failed)?;
    let mut converter =
        Converter { site: export.site(), tree: Tree::new(nodes, target.config), urls, left_out };
    for (at, item) in serde_json::Deserializer::from_reader(BufReader::new(spool)).into_iter().enumerate() {
        let item: Item = item.map_err(|error| failed(error.into()))?;
        converter.report(at, &item, report)?;
    }
    converter.left_out.report(report)
}
