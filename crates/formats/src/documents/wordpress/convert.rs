//! The second look at an item: its rows, and the warnings about it.

use docpath_core::rows::{DocumentRow, Status};
use uuid::Uuid;

use super::export::Item;
use super::left_out::LeftOut;
use super::tree::Tree;
use super::urls::{self, Urls};
use super::{fields, slug};
use crate::documents::row;
use crate::report::{Fault, Halt, Report, quoted};

/// All that is known once every item has been seen.
pub struct Converter<'a> {
    pub site: &'a str,
    pub tree: Tree<'a>,
    pub urls: Urls,
    pub left_out: LeftOut,
}

impl Converter<'_> {
    /// Reports the item whose node is `at`.
    pub fn report(
        &mut self,
        at: usize,
        item: &Item,
        report: &mut Report<'_, DocumentRow>,
    ) -> Result<(), Halt> {
        let mut warnings = Vec::new();
        let (locale, is_original) = (self.tree.node(at).locale, self.tree.original(at) == at);
        if is_original && locale.is_some() {
            // A document starts in the default locale, so one without an item there gets a copy.
            let copy = self.row(at, item, None, &mut LeftOut::default(), &mut Vec::new());
            report
                .row(item.line, copy.map(|row| DocumentRow { withheld: true, aliases: Vec::new(), ..row }))?;
            warnings.push(format!(
                "{} has no counterpart in the default locale, which gets a withheld copy",
                quoted(&item.title)
            ));
        }
        let mut left_out = std::mem::take(&mut self.left_out);
        let row = self.row(at, item, locale, &mut left_out, &mut warnings);
        self.left_out = left_out;
        if let Ok(row) = &row {
            warnings.extend(self.remarks(at, item, row));
        }
        report.row(item.line, row)?;
        warnings.into_iter().try_for_each(|warning| report.left_out(item.line, 0, warning))
    }

    fn row(
        &self,
        at: usize,
        item: &Item,
        locale: Option<&str>,
        left_out: &mut LeftOut,
        warnings: &mut Vec<String>,
    ) -> Result<DocumentRow, Fault> {
        let collection = self.tree.node(at).collection;
        let original = self.tree.original(at);
        let placement = self.tree.place(at, locale)?;
        warnings.extend(placement.warning);
        let is_orphan = original == at && self.tree.is_orphan(at);
        left_out.parts("parent pages that the file does not have", item.line, is_orphan.into());
        let (data, kept_fields) = fields::values(item, collection, locale.is_some(), left_out);
        let row = DocumentRow {
            id: (item.id != 0).then(|| stable_id(self.site, self.tree.node(original).id)),
            path: placement.path,
            locale: locale.map(str::to_owned),
            status: Some(if item.is_public() { Status::Published } else { Status::Draft }),
            aliases: self.urls.aliases(item, left_out),
            data,
            kept_fields,
            ..DocumentRow::default()
        };
        row::finish(row, collection)
    }

    /// What the owner of the site would not expect of this item.
    fn remarks(&self, at: usize, item: &Item, row: &DocumentRow) -> Vec<String> {
        let node = self.tree.node(at);
        let (collection, title) = (node.collection, || quoted(&item.title));
        let mut remarks = Vec::new();
        if !item.slug.is_empty() && slug::decoded(&item.slug, collection.slugs.style).is_none() {
            let (old, new) = (quoted(&item.slug), quoted(&node.slug));
            remarks
                .push(format!("the slug {old} is malformed or not allowed here, so {new} takes its place"));
        }
        if item.has_password {
            remarks.push(format!("{} has a password, so it is made a draft", title()));
        }
        if item.had_nul {
            remarks.push(format!("left out the NUL characters in {}", title()));
        }
        let home = collection.home.as_deref();
        if urls::is_front_page(item)
            && node.locale.is_none()
            && let Some(path) = row.path.as_deref().filter(|&path| home != Some(path))
        {
            remarks.push(format!(
                "{} is the front page; to serve it at / and not redirect there, \
                 set home = {path:?} and url_prefix = \"/\" under [collections.{}]",
                title(),
                collection.name
            ));
        }
        remarks
    }
}

/// The same in every export of a site, also after its move to https, so a second import updates.
fn stable_id(site: &str, post_id: u64) -> Uuid {
    let site = site.split_once("://").map_or(site, |(_, rest)| rest);
    let name = format!("{}/?p={post_id}", site.trim_end_matches('/').to_lowercase());
    Uuid::new_v5(&Uuid::NAMESPACE_URL, name.as_bytes())
}
