//! What changed between two saved runs.

use std::collections::BTreeMap;

use rscl_timing::statistics::Ratio;

use super::document::{Block, cell, label, number};
use super::setup::describe_machine;
use super::speed::duration;
use super::standings::{describe_case, spread};
use crate::results::{AccuracyRow, Results, SpeedRow};

pub(super) fn blocks(old: &Results, new: &Results) -> Vec<Block> {
    let speed_key = |row: &SpeedRow| {
        (label(row.contender.name(), row.backend.as_deref()), describe_case(row.case))
    };
    let accuracy_key = |row: &AccuracyRow| {
        (
            label(row.method.name(), row.backend.as_deref()),
            format!("{}, {}", row.routine.name(), row.family.name()),
        )
    };
    let (timings, unpaired_timings) = pairs(&old.speed, &new.speed, speed_key);
    let (errors, unpaired_errors) = pairs(&old.accuracy, &new.accuracy, accuracy_key);

    let (mut faster, mut slower, mut changes) = (0, 0, Vec::new());
    for ((who, case), old, new) in &timings {
        let times = old.outcome.done().zip(new.outcome.done());
        let ratio = times.map(|(before, after)| {
            Ratio::median_of(before.clone()).over(Ratio::median_of(after.clone()))
        });
        let change = match ratio {
            Some(ratio)
                if matches!(
                    ratio.verdict(),
                    rscl_timing::statistics::Verdict::Above
                        | rscl_timing::statistics::Verdict::Below
                ) =>
            {
                let speedup = ratio.value();
                *(if speedup > 1.0 { &mut faster } else { &mut slower }) += 1;
                format!(
                    "{}× {}",
                    number(speedup.max(speedup.recip())),
                    if speedup > 1.0 { "faster" } else { "slower" }
                )
            }
            _ if old.outcome.status() != new.outcome.status() => "status".to_owned(),
            _ => continue,
        };
        let show = |row: &SpeedRow| {
            cell(spread(row).map_or_else(|| row.outcome.status().to_owned(), duration))
        };
        changes.push(vec![cell(who), cell(case), show(old), show(new), cell(change)]);
    }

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

    let mut answer = vec![
        (
            "Speed",
            format!(
                "of {} shared timings, {faster} are faster, {slower} slower and {} tied.",
                timings.len(),
                timings.len() - changes.len()
            ),
        ),
        ("Accuracy", format!("of {} shared cells, {} differ.", errors.len(), differing.len())),
        (
            "In one run only",
            format!("{unpaired_timings} timings and {unpaired_errors} accuracy cells."),
        ),
        (
            "Caution",
            "separate runs are not interleaved, so a small change may be the machine's.".to_owned(),
        ),
    ];
    if old.machine != new.machine {
        answer.push((
            "Machines differ",
            format!("{}, then {}.", describe_machine(&old.machine), describe_machine(&new.machine)),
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
    let mut blocks = vec![Block::Answer(answer)];
    blocks.extend(
        (!differing.is_empty())
            .then(|| Block::table(["method", "inputs", "old", "new"], differing)),
    );
    blocks.extend(
        (!changes.is_empty())
            .then(|| Block::table(["contender", "case", "old", "new", "change"], changes)),
    );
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
