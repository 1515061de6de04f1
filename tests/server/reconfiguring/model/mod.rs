//! Random edits and changes of configuration. After each, every URL that ever answered leads to its
//! document in one hop or is deliberately gone, and `plan` has foretold what `apply` did.
//!
//! `DOCPATH_MODEL_SEEDS=100` tries that many seeds instead of one.

mod changes;
mod ledger;

use std::{env, iter};

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use serde_json::Value;

use super::file::counts;
use crate::support::{Server, list, text};
use changes::Dials;
use ledger::{Ledger, answer};

/// How often each dial is turned.
const ROUNDS: usize = 2;
const FIRST_EDITS: usize = 12;

#[test]
fn urls_survive_any_mix_of_edits_and_changes_of_configuration() {
    (0..env::var("DOCPATH_MODEL_SEEDS").map_or(1, |count| count.parse().unwrap())).for_each(run);
}

fn run(seed: u64) {
    println!("seed {seed}");
    let (mut rng, mut ledger) = (StdRng::seed_from_u64(seed), Ledger::default());
    let server = ledger.dials.file().serve();
    // The last dial adds and removes a collection, which takes more turns to matter.
    let mut dials: Vec<_> =
        (0..Dials::COUNT).chain([Dials::COUNT - 1]).flat_map(|dial| [dial; ROUNDS]).collect();
    dials.shuffle(&mut rng);
    for _ in 0..FIRST_EDITS {
        edit(&server, &mut ledger, &mut rng);
        ledger.note_current_urls(&server);
        ledger.check(&server);
    }
    for dial in dials {
        edit(&server, &mut ledger, &mut rng);
        let next = iter::repeat_with(|| ledger.dials.turned(dial, &mut rng)).find(Dials::is_valid).unwrap();
        println!("{next:?}");
        change(&server, &mut ledger, next);
    }
}

fn edit(server: &Server, ledger: &mut Ledger, rng: &mut StdRng) {
    println!("{}", iter::repeat_with(|| ledger.edit(server, rng)).flatten().next().unwrap());
}

/// Checks every URL before the change and after it.
fn change(server: &Server, ledger: &mut Ledger, next: Dials) {
    let (current, before) = (ledger.note_current_urls(server), ledger.check(server));
    let (file, base_url) = (next.file(), ledger.dials.base_url());
    let plan = file.plan(&server.site);
    let [unchanged, moved, gone, conflicts] = counts(&plan);
    if conflicts > 0 {
        return drop(file.is_refused(&server.site, &["apply", "--allow-gone"]));
    }
    assert_examples(server, &plan, base_url, "before");
    if gone > 0 {
        file.is_refused(&server.site, &["apply"]);
        file.apply_allowing_gone(server);
    } else {
        file.apply(server);
    }
    ledger.dials = next;
    assert_examples(server, &plan, base_url, "after");

    ledger.note_current_urls(server);
    let (after, mut seen) = (ledger.check(server), [0; 3]);
    let answers = |answer: &str| answer.starts_with(['2', '3']);
    for (url, was) in before.iter().filter(|(_, was)| answers(was)) {
        assert!(answers(&after[url]) || gone > 0, "{url} is lost unforetold: {plan}");
        if current.contains(url) {
            seen[usize::from(after[url] != *was) + usize::from(!answers(&after[url]))] += 1;
        }
    }
    // The plan also counts redirects, and spellings that no document has been served at.
    assert!(unchanged >= seen[0] && moved >= seen[1] && gone >= seen[2], "{seen:?}: {plan}");
}

/// Checks that each example has the status and the location that the plan gives for this `time`.
fn assert_examples(server: &Server, plan: &Value, base_url: &str, time: &str) {
    for example in list(&plan["examples"]) {
        let url = text(&example["url"]);
        let url = if url.starts_with('/') { format!("{base_url}{url}") } else { url.to_owned() };
        let (found, foretold) = (answer(&url, &server.anonymous.resolve(&url)), text(&example[time]));
        let last_word = foretold.rsplit(' ').next().unwrap();
        let agrees = found[..3] == foretold[..3] && (foretold.len() == 3 || found.ends_with(last_word));
        assert!(agrees, "{url} gives {found} {time} the change: {example}");
    }
}
