//! The timings of each case, and who wins it.

use std::collections::BTreeMap;

use rscl_dev::timing::statistics::{Ratio, Verdict};

use crate::results::{Case, Contender, NATIVE, Results, SpeedRow};

pub(crate) struct Standings<'a>(pub(crate) Vec<Heat<'a>>);

/// The contenders that were timed together.
pub(crate) struct Heat<'a> {
    pub(crate) case: Case,
    pub(crate) rows: Vec<&'a SpeedRow>,
}

impl<'a> Standings<'a> {
    pub(crate) fn of(results: &'a Results) -> Self {
        let mut heats: BTreeMap<Case, Vec<&SpeedRow>> = BTreeMap::new();
        for row in &results.speed {
            heats.entry(row.case).or_default().push(row);
        }
        Self(heats.into_iter().map(|(case, rows)| Heat { case, rows }).collect())
    }

    /// The heats that share threads, stride and offset. The plainest layout comes first.
    pub(crate) fn layouts(&self) -> impl Iterator<Item = &[Heat<'a>]> {
        self.0.chunk_by(|p, q| describe_layout(p.case) == describe_layout(q.case))
    }
}

impl<'a> Heat<'a> {
    /// Nanoseconds per call in each round, if the contender finished.
    pub(crate) fn times(&self, backend: Option<&str>, contender: Contender) -> Option<&'a [f64]> {
        let row = self
            .rows
            .iter()
            .find(|row| row.backend.as_deref() == backend && row.contender == contender)?;
        row.outcome.done().map(Vec::as_slice)
    }

    /// The backends that finished as `contender`, the fastest first.
    pub(crate) fn ranking(&self, contender: Contender) -> Vec<(&'a str, &'a [f64])> {
        let rows = self.rows.iter().filter(|row| row.contender == contender);
        let mut ranking: Vec<(&str, &[f64])> = rows
            .filter_map(|row| Some((row.backend.as_deref()?, row.outcome.done()?.as_slice())))
            .collect();
        // Round by round, each is measured against the geometric mean of all.
        let typical = |round: usize| {
            let logs =
                ranking.iter().filter_map(|(_, times)| times.get(round)).map(|time| time.ln());
            (logs.sum::<f64>() / ranking.len() as f64).exp()
        };
        let yardstick: Vec<f64> =
            (0..ranking.first().map_or(0, |(_, times)| times.len())).map(typical).collect();
        let score = |times: &[f64]| Ratio::paired(times, &yardstick).value();
        ranking.sort_by(|p, q| score(p.1).total_cmp(&score(q.1)));
        ranking
    }

    pub(crate) fn fastest_vendor(&self, contender: Contender) -> Option<&'a [f64]> {
        self.ranking(contender)
            .into_iter()
            .find(|&(name, _)| name != NATIVE)
            .map(|(_, times)| times)
    }

    /// The most rounds that a contender finished.
    pub(crate) fn rounds(&self) -> usize {
        self.rows.iter().filter_map(|row| row.outcome.done()).map(Vec::len).max().unwrap_or(0)
    }

    /// Whether some bare SCAL is neither equal to the fastest nor told apart from it.
    pub(crate) fn is_too_noisy(&self) -> bool {
        let ranking = self.ranking(Contender::Scal);
        let is_noisy =
            |times: &[f64]| Ratio::paired(times, ranking[0].1).verdict() == Verdict::TooNoisy;
        ranking.iter().any(|(_, times)| is_noisy(times))
    }
}

pub(crate) fn describe_size(case: Case) -> String {
    if case.memory { "beyond cache".to_owned() } else { case.len.to_string() }
}

pub(crate) fn describe_layout(case: Case) -> String {
    let alignment =
        if case.offset == 0 { "aligned".to_owned() } else { format!("{} bytes off", case.offset) };
    let plural = if case.threads == 1 { "" } else { "s" };
    format!("stride {}, {alignment}, {} thread{plural}", case.stride, case.threads)
}

pub(crate) fn describe_case(case: Case) -> String {
    format!("{}, n = {}, {}", case.routine.name(), case.len, describe_layout(case))
}
