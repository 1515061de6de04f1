//! Medians, as a table and as a chart.

use std::fmt;

use anyhow::Result;

use crate::lab::Lab;
use crate::run::{Run, median};

/// A baseline's name, and the bound on the ratio to it.
#[derive(Clone, Copy)]
pub enum Target {
    /// At least this share of its rate.
    Rate(&'static str, f64),
    /// At most this multiple of its time.
    Time(&'static str, f64),
    /// One request in at most this many milliseconds, whatever the baseline takes.
    Within(&'static str, f64),
}

struct Line {
    work: &'static str,
    size: u64,
    ours: Run,
    against: Option<(Target, Run)>,
}

#[derive(Default)]
pub struct Results {
    lines: Vec<Line>,
    notes: Vec<String>,
}

impl Results {
    /// Runs docpath and a baseline in turn.
    pub fn compare(
        &mut self,
        lab: &Lab<'_>,
        work: &'static str,
        target: Target,
        mut ours: impl FnMut() -> Result<Run>,
        mut baseline: impl FnMut() -> Result<Run>,
    ) -> Result<()> {
        let pair = |_| {
            let (ours, baseline) = (ours()?, baseline()?);
            eprintln!("{work} at {}: {}, against {}", lab.size, target.show(ours), target.show(baseline));
            Ok((ours, baseline))
        };
        let (ours, baseline): (Vec<_>, Vec<_>) = (0..lab.plan.runs).map(pair).collect::<Result<_>>()?;
        self.record(lab, work, median(&ours), (target, median(&baseline)));
        Ok(())
    }

    /// Adds work that has been run.
    pub fn record(&mut self, lab: &Lab<'_>, work: &'static str, ours: Run, against: (Target, Run)) {
        self.lines.push(Line { work, size: lab.size, ours, against: Some(against) });
    }

    /// Runs work that has no baseline.
    pub fn measure(
        &mut self,
        lab: &Lab<'_>,
        work: &'static str,
        mut ours: impl FnMut() -> Result<Run>,
    ) -> Result<()> {
        let run = |_| ours().inspect(|run| eprintln!("{work} at {}: {run}", lab.size));
        let runs: Vec<_> = (0..lab.plan.runs).map(run).collect::<Result<_>>()?;
        self.lines.push(Line { work, size: lab.size, ours: median(&runs), against: None });
        Ok(())
    }

    pub fn note(&mut self, note: String) {
        eprintln!("{note}");
        self.notes.push(note);
    }

    /// A bar for each share of a baseline's rate, with a mark at its target.
    pub fn chart(&self) -> String {
        const LEFT: f64 = 400.0;
        let mut lines: Vec<_> = self.lines.iter().filter_map(|line| Some((line, line.against?))).collect();
        lines.retain(|(_, (target, _))| !matches!(target, Target::Within(..)));
        lines.sort_by_key(|(line, _)| line.work);
        let longest = lines
            .iter()
            .map(|(line, (target, baseline))| (line.ours.rate / baseline.rate).max(target.least_share().1));
        let unit = 300.0 / longest.fold(1.0, f64::max);
        let bars = (0..).zip(&lines).map(|(row, (line, (target, baseline)))| {
            let (name, least) = target.least_share();
            let (share, top) = (line.ours.rate / baseline.rate, 44 + row * 26);
            let (width, mark, text) = (share * unit, LEFT + least * unit, top + 14);
            format!(
                r##"<text x="12" y="{text}">{} / {name}, {}</text>
<rect x="{LEFT}" y="{top}" width="{width:.0}" height="18" rx="2" fill="#5b8def"/>
<path d="M{mark:.0} {}v24" stroke="#222" stroke-width="2"/><text x="{:.0}" y="{text}">{share:.2}</text>
"##,
                line.work,
                short(line.size),
                top - 3,
                (LEFT + width).max(mark) + 8.0,
            )
        });
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 {}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="24" font-weight="bold">docpath's rate as a share of the baseline's. The mark is the target.</text>
{}</svg>
"##,
            56 + lines.len() * 26,
            bars.collect::<String>()
        )
    }
}

impl Target {
    fn least_share(self) -> (&'static str, f64) {
        match self {
            Self::Rate(name, least) => (name, least),
            Self::Time(name, most) => (name, 1.0 / most),
            Self::Within(name, _) => (name, 0.0),
        }
    }

    fn show(self, run: Run) -> String {
        if matches!(self, Self::Within(..)) { format!("{:.1} ms", 1e3 / run.rate) } else { run.to_string() }
    }

    fn judge(self, ours: Run, baseline: Run) -> String {
        let share = ours.rate / baseline.rate;
        let missed = if share < self.least_share().1 { ", missed" } else { "" };
        let slower = ours.latency.zip(baseline.latency).is_some_and(|(ours, theirs)| ours[1] > theirs[1]);
        match self {
            Self::Rate(_, least) if slower => format!("{share:.2} × (at least {least}{missed}; p99 missed)"),
            Self::Rate(_, least) => format!("{share:.2} × (at least {least}{missed})"),
            Self::Time(_, most) => format!("{:.1} × the time (at most {most}{missed})", 1.0 / share),
            Self::Within(_, most) => {
                format!("at most {most} ms{}", if 1e3 / ours.rate > most { ", missed" } else { "" })
            }
        }
    }
}

fn short(size: u64) -> String {
    match size {
        _ if size.is_multiple_of(1_000_000) => format!("{}M", size / 1_000_000),
        _ if size.is_multiple_of(1000) => format!("{}k", size / 1000),
        _ => size.to_string(),
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| work | documents | docpath: rate, p50 / p99 | baseline | ratio (target) | cost against the first size |"
        )?;
        writeln!(f, "|---|---|---|---|---|---|")?;
        let first_of = |work| self.lines.iter().position(|line| line.work == work).unwrap_or_default();
        let mut lines: Vec<_> = self.lines.iter().collect();
        lines.sort_by_key(|line| first_of(line.work));
        for Line { work, size, ours, against } in lines {
            let first = &self.lines[first_of(*work)];
            let growth = (first.size != *size).then(|| format!("{:.2} ×", first.ours.rate / ours.rate));
            let baseline = against.map(|(target, run)| {
                format!("{} {} | {}", target.least_share().0, target.show(run), target.judge(*ours, run))
            });
            let (baseline, growth) = (baseline.unwrap_or("|".to_owned()), growth.unwrap_or_default());
            let ours = against.map_or(ours.to_string(), |(target, _)| target.show(*ours));
            writeln!(f, "| {work} | {} | {ours} | {baseline} | {growth} |", short(*size))?;
        }
        writeln!(f)?;
        self.notes.iter().try_for_each(|note| writeln!(f, "- {note}"))
    }
}
