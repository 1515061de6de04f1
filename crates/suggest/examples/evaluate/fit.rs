//! Fits the weights to the tuning half of MDN, by multinomial logistic regression.

use docpath_suggest::{Feature, Features, Index};

use crate::sites::{self, Case, Site};

const EPOCHS: usize = 30;
const LEARNING_RATE: f32 = 0.3;
/// Pulls weights to zero, so that features which nearly repeat each other do not cancel out wildly.
const DECAY: f32 = 0.0003;

/// The pages considered for one URL, and which is right, if any is.
struct Example {
    pages: Vec<Features>,
    right: Option<usize>,
}

fn examples<'a>(index: &'a Index, cases: &'a [Case], step: usize) -> impl Iterator<Item = Example> + 'a {
    cases.iter().step_by(step).map(|case| {
        let (urls, pages): (Vec<_>, _) = index.evidence(&case.from).into_iter().unzip();
        Example { pages, right: urls.iter().position(|url| Some(*url) == case.to.as_deref()) }
    })
}

pub fn print_weights(site: &Site) {
    let (tuning, _) = sites::halves(&site.cases);
    let (known, asked) = sites::known_and_asked(&tuning);
    let (titles, _) = sites::halves(&site.cases_from_titles());
    let (bare, informed) = (site.index(&[]), site.index(&known));
    let all: Vec<_> = examples(&bare, &tuning, 2)
        .chain(examples(&informed, &asked, 3))
        .chain(examples(&bare, &titles, 6))
        .collect();
    for (feature, weight) in Feature::ALL.iter().zip(fit(&all).0) {
        println!("{feature:?} = {weight:.2},");
    }
}

/// What holds on any site, whatever MDN's own habits suggest.
fn bounds(feature: Feature) -> (f32, f32) {
    match feature {
        // MDN has too few URLs that differ from their page only by an extension, a host or the case.
        Feature::SamePath => (6.0, f32::MAX),
        // It also has few versions in its names, and few names that only a section's move tells apart.
        Feature::SameVersion => (4.0, f32::MAX),
        Feature::MovedSection => (4.0, f32::MAX),
        Feature::ExtraNameWords | Feature::ExtraParentWords | Feature::OtherNumber | Feature::Baseline => {
            (f32::MIN, 0.0)
        }
        _ => (0.0, f32::MAX),
    }
}

/// AdaGrad. "No page is right" is one more choice, with the score 0.
fn fit(examples: &[Example]) -> Features {
    let (mut weights, mut squares) = (Features::default(), Features::default());
    // A stride that is a prime mixes the kinds of example.
    for example in (0..EPOCHS * examples.len()).map(|step| &examples[step * 7919 % examples.len()]) {
        let odds =
            |page: &Features| page.0.iter().zip(weights.0).map(|(v, w)| f64::from(v * w)).sum::<f64>().exp();
        let odds: Vec<f64> = example.pages.iter().map(odds).collect();
        let total = 1.0 + odds.iter().sum::<f64>();
        let mut gradient = weights.0.map(|weight| weight * DECAY);
        for (position, (page, odds)) in example.pages.iter().zip(odds).enumerate() {
            let error = (odds / total) as f32 - f32::from(example.right == Some(position));
            gradient.iter_mut().zip(page.0).for_each(|(slope, value)| *slope += error * value);
        }
        for (&feature, slope) in Feature::ALL.iter().zip(gradient) {
            squares[feature] += slope * slope;
            let step = LEARNING_RATE * slope / (squares[feature] + 1e-6).sqrt();
            let (least, most) = bounds(feature);
            weights[feature] = (weights[feature] - step).clamp(least, most);
        }
    }
    weights
}
