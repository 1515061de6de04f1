//! Measures suggestions on real sites. `docs/suggestions.md` has the commands and the figures.

mod fit;
mod scale;
mod sites;

use std::path::{Path, PathBuf};
use std::time::Instant;

use docpath_suggest::Index;
use sites::{Case, Result};

const USAGE: &str = "usage: evaluate [mdn | tuning | redirects | others | fit | scale | scale-former]";

/// Shares of the old URLs that lead to a page, in percent.
struct Figures {
    first: f64,
    among_three: f64,
    confident: f64,
    /// Of the confident ones.
    right: f64,
}

fn measure(name: &str, index: &Index, cases: &[Case]) -> Figures {
    let start = Instant::now();
    let [mut total, mut first, mut among_three, mut confident, mut right, mut misled] = [0; 6];
    for case in cases {
        let suggestion = index.suggest(&case.from);
        let Some(to) = &case.to else {
            misled += usize::from(suggestion.confident);
            continue;
        };
        let rank = suggestion.candidates.iter().position(|candidate| candidate.url == *to);
        total += 1;
        first += usize::from(rank == Some(0));
        among_three += usize::from(rank.is_some());
        confident += usize::from(suggestion.confident);
        right += usize::from(suggestion.confident && rank == Some(0));
    }
    let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
    let figures = Figures {
        first: percent(first, total),
        among_three: percent(among_three, total),
        confident: percent(confident, total),
        right: percent(right, confident),
    };
    println!(
        "{name}: {total} URLs, {:.1}% first, {:.1}% among three, {:.1}% confident, {:.1}% of those right; \
         {misled} of {} without a page confident; {:.2?} for 1000",
        figures.first,
        figures.among_three,
        figures.confident,
        figures.right,
        cases.len() - total,
        start.elapsed().mul_f64(1000.0 / cases.len().max(1) as f64),
    );
    figures
}

fn held_out_half(data: &Path) -> Result<()> {
    let site = sites::mdn(data)?;
    let found = measure("MDN, held-out half", &site.index(&[]), &sites::halves(&site.cases).1);
    let is_good =
        found.first >= 72.0 && found.among_three >= 79.0 && found.confident >= 30.0 && found.right >= 95.0;
    if is_good {
        Ok(())
    } else {
        Err("the targets are 72% first, 79% among three, 30% confident, 95% right".into())
    }
}

fn other_sites(data: &Path) -> Result<()> {
    let blog = sites::rust_blog(data)?;
    let index = blog.index(&[]);
    measure("Rust blog", &index, &blog.cases);
    let releases: Vec<_> =
        blog.cases.iter().filter(|case| case.from.starts_with("/releases")).cloned().collect();
    measure("Rust blog, /releases only", &index, &releases);
    measure("Rust blog, URLs made from titles", &index, &blog.cases_from_titles());
    for name in ["kubernetes", "cert-manager"] {
        let site = sites::from_redirects_file(&data.join(format!("redirects/{name}._redirects")))?;
        measure(name, &site.index(&[]), &site.cases);
    }
    Ok(())
}

fn main() -> Result<()> {
    let command = std::env::args().nth(1).unwrap_or_else(|| "mdn".to_owned());
    let data = || std::env::var_os("DOCPATH_SHARED").map(|folder| PathBuf::from(folder).join("data"));
    match (command.as_str(), data()) {
        ("scale", _) => scale::report(false),
        ("scale-former", _) => scale::report(true),
        (_, None) => println!("skipped: DOCPATH_SHARED is not set"),
        ("mdn", Some(data)) => held_out_half(&data)?,
        ("others", Some(data)) => other_sites(&data)?,
        ("fit", Some(data)) => fit::print_weights(&sites::mdn(&data)?),
        ("tuning", Some(data)) => {
            let site = sites::mdn(&data)?;
            measure("MDN, tuning half", &site.index(&[]), &sites::halves(&site.cases).0);
        }
        ("redirects", Some(data)) => {
            let site = sites::mdn(&data)?;
            let known = sites::known_and_asked(&site.cases).0;
            let asked = sites::known_and_asked(&sites::halves(&site.cases).1).1;
            measure("MDN, held-out half, half of all redirects known", &site.index(&known), &asked);
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}
