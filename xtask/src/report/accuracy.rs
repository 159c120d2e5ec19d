//! What the report says about accuracy.

use anyhow::Result;
use rscl_oracle::Routine;
use rscl_oracle::families::Family;

use super::charts::{self, Line, Stroke};
use super::document::{Block, Cell, Tone, cell, distinct, label, number};
use crate::results::{AccuracyRow, Errors, Method, Outcome, QuirkRow, Results};

pub(super) fn answer(results: &Results) -> Vec<(&'static str, String)> {
    if results.accuracy.is_empty() {
        return Vec::new();
    }
    let or_none =
        |names: Vec<&str>| if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    let backends = |keep: &dyn Fn(&AccuracyRow) -> bool| {
        distinct(
            results
                .accuracy
                .iter()
                .filter(|row| keep(row))
                .filter_map(|row| row.backend.as_deref()),
        )
    };
    let quirky = distinct(
        results
            .quirks
            .iter()
            .filter(|row| matches!(row.outcome, Outcome::Done(Some(_))))
            .map(|row| &*row.backend),
    );
    let inaccurate = backends(&|row| {
        row.method == Method::VendorRscl
            && row.outcome.done().is_some_and(|errors| errors.past_bound > 0)
    });
    let breached = backends(&AccuracyRow::breaches_contract);
    let ours = total(results.accuracy.iter().filter(|row| row.method == Method::Default));
    let contract = if breached.is_empty() {
        format!(
            "kept in all {} divisions checked; the largest error is {}u.",
            ours.samples,
            number(ours.max)
        )
    } else {
        format!("BREACHED on {}, in {} divisions.", breached.join(", "), ours.breaches)
    };
    let mut findings = vec![("Raw SCAL wrong on 0, NaN or ∞", format!("{}.", or_none(quirky)))];
    if results.accuracy.iter().any(|row| row.method == Method::VendorRscl) {
        findings.push(("Own RSCL past the paper's bound", format!("{}.", or_none(inaccurate))));
    }
    findings.push(("rscl's contract", contract));
    findings
}

/// Sums the cells that finished.
fn total<'a>(rows: impl Iterator<Item = &'a AccuracyRow>) -> Errors {
    let mut sum = Errors::default();
    let mut finite = 0.0;
    for errors in rows.filter_map(|row| row.outcome.done()) {
        let weight = errors.scored as f64 - errors.nans as f64 - errors.infinities as f64;
        finite += weight;
        sum.mean += errors.mean * weight;
        sum.max = sum.max.max(errors.max);
        for (sum, count) in [
            (&mut sum.samples, errors.samples),
            (&mut sum.scored, errors.scored),
            (&mut sum.past_bound, errors.past_bound),
            (&mut sum.zeros, errors.zeros),
            (&mut sum.infinities, errors.infinities),
            (&mut sum.nans, errors.nans),
            (&mut sum.breaches, errors.breaches),
        ] {
            *sum = sum.saturating_add(count);
        }
    }
    Errors { mean: sum.mean / finite.max(1.0), ..sum }
}

const COLUMNS: [&str; 6] =
    ["max error (u)", "mean (u)", "past 8.5u", "false 0", "false ∞", "false NaN"];

fn figures(errors: &Errors) -> Vec<Cell> {
    let tone = |count: u64| if count == 0 { Tone::Plain } else { Tone::Bad };
    let share = 100.0 * errors.past_bound as f64 / errors.scored.max(1) as f64;
    let mut cells = vec![
        cell(number(errors.max)),
        cell(number(errors.mean)),
        tone(errors.past_bound).cell(format!("{}%", number(share))),
    ];
    cells.extend(
        [errors.zeros, errors.infinities, errors.nans]
            .map(|count| tone(count).cell(count.to_string())),
    );
    cells
}

fn name(row: &AccuracyRow) -> String {
    label(row.method.name(), row.backend.as_deref())
}

/// One line per method, over every family of the routines with a complex divisor, if any ran.
pub(super) fn overview(results: &Results) -> Vec<Block> {
    let complex = results.accuracy.iter().any(|row| row.routine.has_complex_scalar());
    let mut rows: Vec<&AccuracyRow> =
        results.accuracy.iter().filter(|row| row.routine.has_complex_scalar() == complex).collect();
    if rows.is_empty() {
        return Vec::new();
    }
    rows.sort_by_key(|row| row.method);
    let line = |wanted: String| {
        let own = || rows.iter().copied().filter(|row| name(row) == wanted);
        let failures = distinct(
            own().filter(|row| row.outcome.done().is_none()).map(|row| row.outcome.status()),
        )
        .join(", ");
        let tone = if own().any(AccuracyRow::breaches_contract) { Tone::Bad } else { Tone::Plain };
        let note = if failures.is_empty() {
            Cell::default()
        } else {
            Tone::Bad.cell(format!("some cells {failures}"))
        };
        let figures = if own().any(|row| row.outcome.done().is_some()) {
            figures(&total(own()))
        } else {
            vec![cell("–"); COLUMNS.len()]
        };
        [vec![tone.cell(&wanted)], figures, vec![note]].concat()
    };
    vec![
        Block::Heading(format!(
            "Accuracy with a {} divisor, over every input family",
            if complex { "complex" } else { "real" }
        )),
        Block::table(
            [&["method"][..], &COLUMNS, &[""]].concat(),
            distinct(rows.iter().map(|row| name(row))).into_iter().map(line),
        ),
    ]
}

pub(super) fn details(results: &Results) -> Result<Vec<Block>> {
    let mut blocks = overview(results);
    if blocks.is_empty() {
        return Ok(blocks);
    }
    blocks.push(Block::text(
        "Errors are |y − q| / |q| against the exact quotient q, in units of the roundoff u, for quotients in \
         the normal range. 8.5u is the paper's bound. Most families are extreme on purpose, so a share is \
         not a rate to expect in practice.",
    ));
    let routines = distinct(results.accuracy.iter().map(|row| row.routine));
    let charted =
        routines.iter().filter(|routine| routine.has_complex_scalar() || routines.len() < 3);
    blocks.push(Block::Charts(
        charted.map(|&routine| exponent_chart(results, routine)).collect::<Result<_>>()?,
    ));
    for rows in results.accuracy.chunk_by(|p, q| p.routine == q.routine) {
        let families = rows.chunk_by(|p, q| p.family == q.family).map(family_table).collect();
        blocks.push(Block::Folded(
            format!("{}rscl by family, with the worst inputs", rows[0].routine.name()),
            families,
        ));
    }
    blocks.extend(quirks(results));
    Ok(blocks)
}

fn family_table(rows: &[AccuracyRow]) -> Block {
    let line = |row: &AccuracyRow| match row.outcome.done() {
        Some(errors) => [
            vec![cell(name(row))],
            figures(errors),
            vec![Tone::Code.cell(errors.worst.clone().unwrap_or_default())],
        ]
        .concat(),
        None => vec![cell(name(row)), Tone::Bad.cell(row.outcome.status())],
    };
    Block::table(
        [&[rows[0].family.name()][..], &COLUMNS, &["worst input"]].concat(),
        rows.iter().map(line),
    )
}

/// The first backend stands for all of them, as their curves coincide.
fn exponent_chart(results: &Results, routine: Routine) -> Result<String> {
    let first = results.backends.first().map(|backend| &*backend.name);
    let rows = results.accuracy.iter().filter(|row| {
        let shown = row.backend.is_none()
            || (row.backend.as_deref() == first && row.method != Method::VendorRscl);
        shown
            && row.routine == routine
            && row.family == Family::Uniform
            && row.method != Method::Reciprocal
    });
    let line = |(index, row): (usize, &AccuracyRow)| {
        let points = row
            .outcome
            .done()?
            .by_exponent
            .iter()
            .map(|&(exponent, error)| (exponent.into(), [error.clamp(0.1, 1e17); 3]));
        Some(Line {
            name: row.method.name().to_owned(),
            stroke: Stroke::Colour(index),
            points: points.collect(),
        })
    };
    let lines: Vec<Line> = rows.enumerate().filter_map(line).collect();
    charts::errors(
        &format!("{}rscl: largest error, capped at no correct digit", routine.name()),
        &lines,
    )
}

fn quirks(results: &Results) -> Vec<Block> {
    let names: Vec<&str> = results.backends.iter().map(|backend| &*backend.name).collect();
    let line = |rows: &[QuirkRow]| {
        let verdict = |name: &&str| match rows
            .iter()
            .find(|row| row.backend == *name)
            .map(|row| &row.outcome)
        {
            Some(Outcome::Done(None)) => Tone::Good.cell("right"),
            Some(Outcome::Done(Some(wrong))) => Tone::Bad.cell(wrong),
            Some(failure) => Tone::Bad.cell(failure.status()),
            None => Cell::default(),
        };
        let key = [
            cell(format!("{}scal", rows[0].routine.name())),
            cell(&rows[0].product),
            cell(&rows[0].expected),
        ];
        key.into_iter().chain(names.iter().map(verdict)).collect::<Vec<_>>()
    };
    let products =
        results.quirks.chunk_by(|p, q| (p.routine, &p.product) == (q.routine, &q.product));
    let (right, wrong): (Vec<_>, Vec<_>) =
        products.partition(|rows| rows.iter().all(|row| row.outcome == Outcome::Done(None)));
    let table = |products: Vec<&[QuirkRow]>| {
        Block::table(
            [&["routine", "alpha × x", "should be"][..], &names].concat(),
            products.into_iter().map(line),
        )
    };
    let mut blocks = vec![
        Block::heading("Raw SCAL on zero, NaN and infinity"),
        Block::text(
            "What each library's own routine returns. Through rscl, the adapter shields callers from all of these.",
        ),
    ];
    blocks.push(if wrong.is_empty() {
        Block::text("Every backend gets every product right.")
    } else {
        table(wrong)
    });
    blocks.push(Block::Folded(
        "Products that every backend gets right".to_owned(),
        vec![table(right)],
    ));
    blocks
}
