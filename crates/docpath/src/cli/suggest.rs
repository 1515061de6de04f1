//! `suggest-redirects`.

use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use docpath_core::url::RequestUrl;
use docpath_formats::{SuggestionRow, write_suggestions};
use docpath_lifecycle::service::configuration::Intent;
use docpath_lifecycle::service::{Service, suggestions};
use docpath_routing::resolve::{Resolution, Verdict};

use super::output::{remark, status, written};
use super::runner::with_service;
use super::site::SiteArgs;
use super::url_files::{UrlFiles, list_notes};
use crate::error::{Error, Result};

#[derive(Args)]
pub struct SuggestArgs {
    /// A list with one URL on each line, a sitemap or an access log, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// A URL that is not found, and the name of its site.
struct Missing {
    url: String,
    site: String,
}

pub fn run(site: &SiteArgs, args: &SuggestArgs) -> Result<ExitCode> {
    let (files, progress) = UrlFiles::open(&args.files)?;
    let (rows, errors) = with_service(site, Intent::Read, async move |service| {
        let (mut missing, mut seen) = (Vec::new(), HashSet::new());
        let keep = |_, url: String, resolution: Resolution| {
            if resolution.verdict == Verdict::NotFound && seen.insert(identity(&url)) {
                missing.push(Missing { url, site: resolution.site });
            }
        };
        let errors = files.resolve(service, keep).await?;
        Ok((suggest(service, missing).await?, errors))
    })?;
    drop(progress);
    list_notes("error", &errors);
    written(write_suggestions(io::stdout(), &rows))?;
    let suggested = rows.iter().filter(|row| row.to.is_some()).count();
    let confident = rows.iter().filter(|row| row.confident).count();
    remark(&format!("{} not_found, {suggested} with a suggestion, {confident} confident", rows.len()));
    Ok(status(errors.is_empty()))
}

/// One rule answers every spelling of a URL, and an import refuses two targets for it.
fn identity(url: &str) -> String {
    let Ok(RequestUrl { host, key, query, .. }) = RequestUrl::parse(url) else { return url.to_owned() };
    let mut pairs: Vec<_> = query.iter().flat_map(|query| query.split('&')).collect();
    pairs.sort_unstable();
    format!("{} {} {}", host.as_deref().unwrap_or_default(), key.encode(), pairs.join("&"))
}

async fn suggest(service: &Service, missing: Vec<Missing>) -> Result<Vec<SuggestionRow>> {
    let (mut indexes, mut rows) = (HashMap::new(), Vec::with_capacity(missing.len()));
    for Missing { url: from, site } in missing {
        let without = |from, reason| SuggestionRow { from, to: None, confident: false, reason };
        if let Err(problem) = RequestUrl::parse(&from) {
            rows.push(without(from, format!("the URL {problem}")));
            continue;
        }
        let index = match indexes.entry(site) {
            Occupied(built) => built.into_mut(),
            Vacant(entry) => {
                let site = Some(entry.key().as_str()).filter(|name| !name.is_empty());
                let index = suggestions::index(service, site).await.map_err(Error)?;
                entry.insert(index)
            }
        };
        let suggestion = index.suggest(&from);
        let confident = suggestion.confident;
        rows.push(match suggestion.candidates.into_iter().next() {
            Some(best) => SuggestionRow { from, to: Some(best.url), confident, reason: best.reason },
            None => without(from, "no page is related".to_owned()),
        });
    }
    Ok(rows)
}
