//! What the report says about the faults of each bare SCAL.

use super::document::{Block, Cell, Tone, cell, merged};
use crate::results::{Outcome, ProbeRow, QuirkRow, Results};

pub(super) fn details(results: &Results) -> Vec<Block> {
    if results.quirks.is_empty() {
        return Vec::new();
    }
    let names = || results.backends.iter().map(|backend| backend.name.as_str());
    let line = |rows: &[QuirkRow]| {
        let verdict = |name: &str| match rows
            .iter()
            .find(|row| row.backend == name)
            .map(|row| &row.outcome)
        {
            Some(Outcome::Done(None)) => cell("right"),
            Some(Outcome::Done(Some(wrong))) => cell(wrong),
            Some(failure) => Tone::Bad.cell(failure.status()),
            None => Cell::default(),
        };
        let key = [cell(&rows[0].product), cell(&rows[0].expected)];
        (rows[0].routine.name(), key.into_iter().chain(names().map(verdict)).collect())
    };
    let products =
        results.quirks.chunk_by(|p, q| (p.routine, &p.product) == (q.routine, &q.product));
    let wrong = products.filter(|rows| rows.iter().any(|row| row.outcome != Outcome::Done(None)));
    let rows = merged(wrong.map(line))
        .into_iter()
        .map(|(routines, cells)| [vec![cell(routines.join("scal, ") + "scal")], cells].concat());

    let shielded = results.probes.iter().flat_map(|row| {
        let faults = row.outcome.done().into_iter().flatten();
        faults.map(|fault| vec![cell(&row.backend), cell(&fault.example)])
    });
    vec![Block::Folded(
        "What each bare SCAL gets wrong".to_owned(),
        vec![
            Block::text(
                "Products with zero, NaN and infinity that some library gets wrong; quirks.csv has all that were tried. \
                 rscl applies a zero, infinite or NaN factor itself, and any other that its probes see a library fail on.",
            ),
            Block::table(
                ["routine", "factor × element", "should be"].into_iter().chain(names()),
                rows,
            ),
            Block::table(["library", "found by the probes, and shielded"], shielded),
        ],
    )]
}

/// Each fault of a bare SCAL that only one of two runs found, though both looked for it.
pub(super) fn changes(old: &Results, new: &Results) -> Vec<(&'static str, String)> {
    let mut findings = Vec::new();
    for (label, with, without) in [("New fault", new, old), ("Fault gone", old, new)] {
        for row in &with.quirks {
            let wrong = match &row.outcome {
                Outcome::Done(Some(wrong)) => format!("gives {wrong}, not {}", row.expected),
                Outcome::Crashed(_) | Outcome::Hung(_) => row.outcome.status().to_owned(),
                Outcome::Done(None) | Outcome::Invalid(_) => continue,
            };
            let QuirkRow { backend, routine, product, .. } = row;
            let is_right = |other: &QuirkRow| {
                (&other.backend, &other.routine, &other.product) == (backend, routine, product)
                    && other.outcome == Outcome::Done(None)
            };
            if without.quirks.iter().any(is_right) {
                let routine = routine.name();
                findings.push((label, format!("{backend}: {routine}scal of {product} {wrong}.")));
            }
        }
        for ProbeRow { backend, outcome } in &with.probes {
            let other = without.probes.iter().find(|other| other.backend == *backend);
            let Some(known) = other.and_then(|other| other.outcome.done()) else { continue };
            let found = outcome.done().into_iter().flatten().map(|fault| &fault.example);
            let alone =
                found.filter(|&example| known.iter().all(|fault| fault.example != *example));
            findings.extend(alone.map(|example| (label, format!("{backend}: {example}."))));
        }
    }
    findings
}
