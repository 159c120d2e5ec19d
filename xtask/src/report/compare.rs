//! What changed between two saved runs.

use std::collections::BTreeMap;

use rscl_dev::timing::statistics::{Ratio, Spread, Verdict};

use super::document::{Block, cell, distinct, duration, figure, figure_or_remedy, label, number};
use super::drift::{self, Change, voter};
use super::faults;
use super::setup::differences;
use crate::results::{AccuracyRow, Results, SpeedRow};
use crate::standings::{Standings, describe_case};

/// The table of single changes stops here.
const MOST_LISTED: usize = 20;

/// A backend as a whole has changed if its median is surely beyond this.
const LEAST_OVERALL_CHANGE: f64 = 1.05;

fn speed_key(row: &SpeedRow) -> Key {
    (label(row.contender.name(), row.backend.as_deref()), describe_case(row.case))
}

fn by_backend(changes: &[Change<'_>]) -> Block {
    let row = |name: &str| {
        let own = || changes.iter().filter(move |change| voter(change.new) == name);
        let overall = Ratio::median_of(own().map(|change| change.ratio.value()));
        let surely = overall.least_log_distance();
        let verdict = match overall.verdict() {
            Verdict::Above if surely > LEAST_OVERALL_CHANGE.ln() => "SLOWER",
            Verdict::Below if surely > LEAST_OVERALL_CHANGE.ln() => "FASTER",
            Verdict::Equal => "equal",
            _ => "too noisy to tell",
        };
        let flagged = |slower: bool| {
            cell(
                own()
                    .filter(|change| change.is_flagged && (change.ratio.value() > 1.0) == slower)
                    .count(),
            )
        };
        (
            surely,
            vec![
                cell(name),
                cell(figure_or_remedy(overall)),
                cell(verdict),
                cell(own().count()),
                flagged(false),
                flagged(true),
            ],
        )
    };
    let mut rows = Vec::from_iter(
        distinct(changes.iter().map(|change| voter(change.new))).into_iter().map(row),
    );
    rows.sort_by(|p, q| q.0.total_cmp(&p.0));
    Block::table(
        ["backend", "new time over old", "overall", "timings", "faster", "slower"],
        rows.into_iter().map(|(_, row)| row),
    )
}

fn largest(changes: &[Change<'_>]) -> Vec<Block> {
    let mut flagged = Vec::from_iter(changes.iter().filter(|change| change.is_flagged));
    flagged.sort_by(|p, q| q.ratio.value().ln().abs().total_cmp(&p.ratio.value().ln().abs()));
    let row = |change: &&Change<'_>| {
        let time = |row: &SpeedRow| {
            cell(
                row.outcome
                    .done()
                    .map(|times| duration(Spread::of(times).median))
                    .unwrap_or_default(),
            )
        };
        let (who, case) = speed_key(change.new);
        vec![
            cell(who),
            cell(case),
            time(change.old),
            time(change.new),
            cell(figure_or_remedy(change.ratio)),
        ]
    };
    let header = ["largest changes", "case", "old", "new", "corrected for drift"];
    let mut blocks = vec![Block::table(header, flagged.iter().take(MOST_LISTED).map(row))];
    if flagged.len() > MOST_LISTED {
        blocks.push(Block::Text(format!(
            "{} smaller changes are not listed.",
            flagged.len() - MOST_LISTED
        )));
    }
    blocks
}

pub(super) fn blocks(old: &Results, new: &Results) -> Vec<Block> {
    let accuracy_key = |row: &AccuracyRow| {
        (
            label(row.method.name(), row.backend.as_deref()),
            format!("{}, {}", row.routine.name(), row.family.name()),
        )
    };
    let (timings, unpaired_timings) = pairs(&old.speed, &new.speed, speed_key);
    let (errors, unpaired_errors) = pairs(&old.accuracy, &new.accuracy, accuracy_key);

    let changes = drift::changes(&Standings::of(old), &Standings::of(new));
    let statuses =
        timings.iter().filter(|(_, old, new)| old.outcome.status() != new.outcome.status());
    let statuses = statuses.map(|((who, case), old, new)| {
        vec![cell(who), cell(case), cell(old.outcome.status()), cell(new.outcome.status())]
    });

    let show = |row: &AccuracyRow| match row.outcome.done() {
        Some(errors) => format!(
            "max {}u, {} past the bound, {} off contract",
            number(errors.max),
            errors.past_bound,
            errors.breaches
        ),
        None => row.outcome.status().to_owned(),
    };
    let differing = errors.iter().filter(|(_, old, new)| show(old) != show(new));
    let differing: Vec<_> = differing
        .map(|((who, inputs), old, new)| {
            vec![cell(who), cell(inputs), cell(show(old)), cell(show(new))]
        })
        .collect();

    let mut answer = differences(old, new);
    if !changes.is_empty() {
        let flagged = changes.iter().filter(|change| change.is_flagged).count();
        let drift = Ratio::median_of(changes.iter().map(|change| change.drift));
        answer.push((
            "Speed",
            format!("{flagged} of {} shared timings changed beyond the noise.", changes.len()),
        ));
        answer.extend(figure(drift).map(|drift| ("Drift", format!("everything took {drift} of its old time. That is put down to the machine, and taken out below."))));
    }
    answer.push((
        "Accuracy",
        format!("of {} shared cells, {} differ.", errors.len(), differing.len()),
    ));
    answer.extend(faults::changes(old, new));
    if unpaired_timings + unpaired_errors > 0 {
        answer.push((
            "In one run only",
            format!("{unpaired_timings} timings and {unpaired_errors} accuracy cells."),
        ));
    }
    let inputs = |row: &AccuracyRow| row.outcome.done().map(|errors| errors.samples);
    if errors.iter().any(|(_, before, after)| {
        old.seed != new.seed || inputs(before).zip(inputs(after)).is_some_and(|(p, q)| p != q)
    }) {
        answer.push((
            "Inputs differ",
            "the runs have different seeds or numbers of samples.".to_owned(),
        ));
    }
    let mut blocks = vec![Block::Findings(answer), by_backend(&changes)];
    blocks.extend(largest(&changes));
    blocks.push(Block::table(["finished in one run only", "case", "old", "new"], statuses));
    blocks.push(Block::table(["accuracy", "inputs", "old", "new"], differing));
    blocks
}

/// Who was measured, and on what.
type Key = (String, String);

/// The rows that both runs have, and the number that only one has.
fn pairs<'a, R>(
    old: &'a [R],
    new: &'a [R],
    key: impl Fn(&R) -> Key,
) -> (Vec<(Key, &'a R, &'a R)>, usize) {
    let mut earlier: BTreeMap<Key, &R> = old.iter().map(|row| (key(row), row)).collect();
    let shared: Vec<_> = new
        .iter()
        .filter_map(|row| earlier.remove_entry(&key(row)).map(|(key, old)| (key, old, row)))
        .collect();
    let unpaired = earlier.len() + new.len() - shared.len();
    (shared, unpaired)
}
