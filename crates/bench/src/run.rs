//! The figures of one run, and the median of several.

use std::fmt;

/// One run of one side.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    /// Operations per second.
    pub rate: f64,
    /// p50 and p99, in milliseconds.
    pub latency: Option<[f64; 2]>,
}

pub fn median(runs: &[Run]) -> Run {
    let of = |figure: &dyn Fn(&Run) -> Option<f64>| {
        let mut figures: Vec<_> = runs.iter().filter_map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures.get(figures.len() / 2).copied()
    };
    let [p50, p99] = [0, 1].map(|index| of(&|run| Some(run.latency?[index])));
    Run { rate: of(&|run| Some(run.rate)).unwrap_or_default(), latency: p50.zip(p99).map(Into::into) }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0}/s", self.rate)?;
        self.latency.map_or(Ok(()), |[p50, p99]| write!(f, ", {p50:.2} / {p99:.2} ms"))
    }
}
