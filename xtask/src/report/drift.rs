//! The change in each timing between two runs, with the machine's own change taken out.
//!
//! A machine's speed swings over seconds and moves all contenders of a case alike. Each backend and
//! each baseline loop gets one vote on that drift, so a change in one backend cannot pass for it.

use rscl_dev::timing::statistics::{Ratio, Spread};

use super::document::distinct;
use crate::results::{Contender, SpeedRow};
use crate::standings::{Heat, Standings};

/// A smaller change is never flagged: code and data land elsewhere in each process.
const LEAST_CHANGE: f64 = 1.15;

/// One timing that both runs finished.
pub(super) struct Change<'a> {
    pub(super) old: &'a SpeedRow,
    pub(super) new: &'a SpeedRow,
    /// The new time over the old, corrected for drift.
    pub(super) ratio: Ratio,
    /// The drift of its case.
    pub(super) drift: f64,
    pub(super) is_flagged: bool,
}

/// A backend, or a loop that uses none.
pub(super) fn voter(row: &SpeedRow) -> &str {
    row.backend.as_deref().unwrap_or(row.contender.name())
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    Ratio::median_of(values).value()
}

/// The median of each voter's median.
fn vote(ballots: &[(&str, f64)]) -> f64 {
    let voters = distinct(ballots.iter().map(|&(voter, _)| voter));
    let own = |wanted: &str| {
        median(ballots.iter().filter(|(voter, _)| *voter == wanted).map(|&(_, value)| value))
    };
    // Two voters cannot tell which of them has changed.
    if voters.len() < 3 { 1.0 } else { median(voters.into_iter().map(own)) }
}

/// Each row's time, with the swings from round to round taken out.
fn steadied(rows: &[(&str, &[f64])]) -> Vec<Ratio> {
    let typical = Vec::from_iter(rows.iter().map(|(_, times)| median(times.iter().copied())));
    let swing = |round: usize| {
        let ballots = rows
            .iter()
            .zip(&typical)
            .filter_map(|(&(voter, times), typical)| Some((voter, times.get(round)? / typical)));
        vote(&Vec::from_iter(ballots))
    };
    let swings = Vec::from_iter(
        (0..rows.iter().map(|(_, times)| times.len()).max().unwrap_or(0)).map(swing),
    );
    rows.iter().map(|(_, times)| Ratio::paired(times, &swings)).collect()
}

fn of_heat<'a>(old: &Heat<'a>, new: &Heat<'a>) -> Vec<Change<'a>> {
    let pair = |&row: &&'a SpeedRow| {
        let earlier = *old
            .rows
            .iter()
            .find(|old| (&old.backend, old.contender) == (&row.backend, row.contender))?;
        let times = |row: &'a SpeedRow| Some((voter(row), row.outcome.done()?.as_slice()));
        Some(((earlier, row), (times(earlier)?, times(row)?)))
    };
    let (rows, (before, after)): (Vec<_>, (Vec<_>, Vec<_>)) =
        new.rows.iter().filter_map(pair).unzip();
    let ratios = Vec::from_iter(
        steadied(&after)
            .into_iter()
            .zip(steadied(&before))
            .map(|(after, before)| after.over(before)),
    );
    let drift = vote(&Vec::from_iter(
        after.iter().zip(&ratios).map(|(&(voter, _), ratio)| (voter, ratio.value())),
    ));
    let change = |((old, new), ratio): ((&'a SpeedRow, &'a SpeedRow), Ratio)| Change {
        old,
        new,
        ratio: ratio.over(Ratio::median_of([drift])),
        drift,
        is_flagged: false,
    };
    rows.into_iter().zip(ratios).map(change).collect()
}

pub(super) fn changes<'a>(old: &Standings<'a>, new: &Standings<'a>) -> Vec<Change<'a>> {
    let of_case =
        |heat: &Heat<'a>| Some(of_heat(old.0.iter().find(|old| old.case == heat.case)?, heat));
    let mut changes = Vec::from_iter(new.0.iter().filter_map(of_case).flatten());

    // The rounds of one case lie close together in time, so they understate the noise between runs.
    // The scatter among the cases of one contender shows that noise.
    let contenders: Vec<(Option<String>, Contender)> =
        distinct(changes.iter().map(|change| (change.new.backend.clone(), change.new.contender)));
    for contender in contenders {
        let is_own = |change: &Change<'_>| {
            (&change.new.backend, change.new.contender) == (&contender.0, contender.1)
        };
        let logs = Vec::from_iter(
            changes.iter().filter(|change| is_own(change)).map(|change| change.ratio.value().ln()),
        );
        let Spread { low, high, .. } = Spread::of(&logs);
        let scatter = if logs.len() >= 8 { 3.0 * (high - low) } else { 0.0 };
        for change in changes.iter_mut().filter(|change| is_own(change)) {
            change.is_flagged = change.ratio.least_log_distance() > scatter.max(LEAST_CHANGE.ln());
        }
    }
    changes
}
