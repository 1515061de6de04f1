//! Rules that an earlier one keeps from ever applying.

use std::collections::HashMap;

use docpath_core::rows::MatchKind;

use super::index::Index;
use super::rule::{Role, Rule, Warning};
use crate::redirects::regex::facts;

/// Switches off each rule all of whose URLs an earlier one takes.
///
/// It is exact for exact rules, which docpath would try first. A pattern that it misses does no
/// harm, as patterns keep their order.
pub fn switch_off_hidden(rules: &mut [Rule]) -> Vec<Warning> {
    let takes_part = |rule: &Rule| rule.role != Role::Dropped && rule.row.enabled;
    let can_hide =
        |earlier: &Rule, later: &Rule| earlier.role == Role::Redirect || earlier.stage == later.stage;
    // Repeats are found by their text, and stay out of the index, where each would slow the others.
    let (mut firsts, mut hiders) = (HashMap::new(), vec![None; rules.len()]);
    for (place, rule) in rules.iter().enumerate().filter(|(_, rule)| takes_part(rule)) {
        let first = firsts.entry((&rule.row.host, rule.row.kind, &rule.row.from)).or_insert(place);
        match *first < place && can_hide(&rules[*first], rule) {
            true => hiders[place] = Some(*first),
            false => *first = place,
        }
    }
    let index = Index::new(rules, |place, rule| takes_part(rule) && hiders[place].is_none());
    let is_plain: Vec<_> = rules.iter().map(has_plain_wildcards).collect();
    for (place, rule) in rules.iter().enumerate() {
        if !rule.is_live() || hiders[place].is_some() {
            continue;
        }
        let (requests, is_complete) =
            rule.all_paths().map_or_else(|| (rule.extremes(), false), |all| (all, true));
        // One value cannot stand for all that a regex takes in a query.
        let has_sure_query = rule.row.kind != Some(MatchKind::Regex);
        let Some(request) = requests.last() else { continue };
        hiders[place] = index.first(request, place, |earlier| {
            (is_complete || is_plain[earlier])
                && (has_sure_query || rules[earlier].matcher.source.query_len() == 0)
                && can_hide(&rules[earlier], rule)
                && requests.iter().all(|request| rules[earlier].takes(request).is_some())
        });
    }
    let mut warnings = Vec::new();
    for (place, hider) in hiders.into_iter().enumerate() {
        let Some(hider) = hider.filter(|_| rules[place].is_live()) else { continue };
        let rest = format!(": the rule on line {} comes first, and takes all its URLs", rules[hider].line);
        warnings.push(rules[place].warning(0, "switched off ", &rest));
        rules[place].row.enabled = false;
    }
    warnings
}

fn has_plain_wildcards(rule: &Rule) -> bool {
    rule.row.match_kind() != MatchKind::Regex
        || facts::parse(&rule.matcher.source.path_regex()).is_some_and(|regex| facts::is_indifferent(&regex))
}

/// Names each rule that gains URLs because an earlier one, which is no redirect, is not imported.
pub fn unblocked(rules: &[Rule]) -> Vec<Warning> {
    let index = Index::new(rules, |_, rule| rule.is_live());
    let blocks = rules.iter().enumerate().filter(|(_, rule)| rule.role == Role::Block);
    let warnings = blocks.filter_map(|(place, block)| {
        let request = block.example();
        let taker = index.first(&request, rules.len(), |taker| !rules[taker].skips(&request))?;
        let rest =
            format!(" also takes URLs that line {} kept from it, unless they are documents", block.line);
        (taker > place && rules[taker].stage == block.stage).then(|| rules[taker].warning(0, "", &rest))
    });
    warnings.collect()
}
