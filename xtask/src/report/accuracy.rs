//! What the report says about accuracy.

use anyhow::Result;
use rscl_dev::oracle::Routine;
use rscl_dev::oracle::contract::NORMWISE_BOUND;
use rscl_dev::oracle::families::Family;

use super::charts::{Chart, Line, Stroke};
use super::document::{Block, Cell, Tone, cell, distinct, grouped, merged, number};
use crate::results::{AccuracyRow, Errors, Method, NATIVE, Results};

/// Whether the default and the nearest algorithm kept their contracts.
pub(super) fn findings(results: &Results) -> Vec<(&'static str, String)> {
    let rows = |method: Method| results.accuracy.iter().filter(move |row| row.method == method);
    let finding = |(method, title, promise): (Method, &'static str, String)| {
        rows(method).next()?;
        let errors = total(rows(method));
        let breached = distinct(
            rows(method)
                .filter(|row| row.breaches_contract())
                .filter_map(|row| row.backend.as_deref()),
        );
        Some((
            title,
            if !breached.is_empty() && errors.breaches == 0 {
                format!("contract BREACHED on {}, which crashed or hung.", breached.join(", "))
            } else if errors.samples == 0 {
                "no division was checked.".to_owned()
            } else if breached.is_empty() {
                format!(
                    "kept its contract in all {} divisions checked: {promise}.",
                    grouped(errors.samples)
                )
            } else {
                format!(
                    "contract BREACHED on {}, in {} divisions.",
                    breached.join(", "),
                    grouped(errors.breaches)
                )
            },
        ))
    };
    let bound = format!(
        "the largest error is {}u, against a bound of {NORMWISE_BOUND}u (u is the most that one rounding can cost: 1.1e-16 in f64, 6.0e-8 in f32)",
        number(total(rows(Method::Default)).max)
    );
    let algorithms = [
        (Method::Default, "rscl default", bound),
        (Method::Nearest, "rscl nearest", "every part is correctly rounded".to_owned()),
    ];
    algorithms.into_iter().filter_map(finding).collect()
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

/// A count that is not zero has the tone `fault`.
fn figures(errors: &Errors, fault: Tone) -> Vec<Cell> {
    let tone = |count: u64| if count == 0 { Tone::Plain } else { fault };
    let share = 100.0 * errors.past_bound as f64 / errors.scored.max(1) as f64;
    let mut cells = vec![
        cell(number(errors.max)),
        cell(number(errors.mean)),
        tone(errors.past_bound).cell(format!("{}%", number(share))),
    ];
    cells.extend(
        [errors.zeros, errors.infinities, errors.nans]
            .map(|count| tone(count).cell(grouped(count))),
    );
    cells
}

/// One line for each method and set of backends with the same figures.
fn table<'a>(
    results: &Results,
    title: &str,
    rows: impl Iterator<Item = &'a AccuracyRow> + Clone,
    with_worst: bool,
) -> Block {
    let mut methods = distinct(rows.clone().map(|row| row.method));
    methods.sort();
    // A vendor RSCL that did not finish some family is compared with the others on the families that it did.
    let finished = |row: &AccuracyRow| row.outcome.done().is_some();
    let left_out = Vec::from_iter(rows.clone().filter(|row| {
        let is_own = |it: &&AccuracyRow| {
            (&it.backend, it.method, it.routine) == (&row.backend, row.method, row.routine)
        };
        !finished(row)
            && row.method == Method::VendorRscl
            && rows.clone().filter(is_own).any(finished)
    }));
    let counts = |row: &&AccuracyRow| {
        left_out.iter().all(|it| (it.routine, it.family) != (row.routine, row.family))
    };
    let mut lines = Vec::new();
    for method in methods {
        // Only rscl's own results can hurt its users.
        let fault = if method <= Method::Nearest { Tone::Bad } else { Tone::Plain };
        let of_method = || rows.clone().filter(move |row| row.method == method);
        let of_backend = |name: &'a str| {
            of_method().filter(move |row| row.backend.as_deref().unwrap_or_default() == name)
        };
        let cells = |name: &'a str| {
            let failures = distinct(
                of_backend(name)
                    .filter(|row| row.outcome.done().is_none())
                    .map(|row| row.outcome.status()),
            );
            let mut cells = if of_backend(name).any(finished) {
                figures(&total(of_backend(name).filter(counts)), fault)
            } else {
                vec![cell("–"); COLUMNS.len()]
            };
            if !failures.is_empty() {
                cells[0] =
                    fault.cell(format!("{}; {} on some", cells[0].text, failures.join(", ")));
            }
            (name, cells)
        };
        for (names, cells) in merged(
            distinct(of_method().map(|row| row.backend.as_deref().unwrap_or_default()))
                .into_iter()
                .map(cells),
        ) {
            let on = match names[..] {
                [""] => String::new(),
                [_, _, ..] if names.len() == results.backends.len() => {
                    " on every backend".to_owned()
                }
                _ => format!(" on {}", names.join(", ")),
            };
            let worst = of_backend(names[0]).find_map(|row| row.outcome.done()?.worst.clone());
            let worst = with_worst.then(|| Tone::Code.cell(worst.unwrap_or_default()));
            lines.push(
                [cell(format!("{}{on}", method.name()))]
                    .into_iter()
                    .chain(cells)
                    .chain(worst)
                    .collect(),
            );
        }
    }
    let families = distinct(left_out.iter().map(|row| row.family.name())).join(" and ");
    let title = if left_out.is_empty() {
        title
    } else {
        &format!("{title}, without {families} inputs where one did not finish")
    };
    Block::table(
        [title].into_iter().chain(COLUMNS).chain(with_worst.then_some("worst input")),
        lines,
    )
}

/// Every method over every family, for the routines with a complex divisor if any ran.
pub(super) fn overview(results: &Results, tradeoff_charts: Vec<String>) -> Vec<Block> {
    if results.accuracy.is_empty() {
        return Vec::new();
    }
    let complex = results.accuracy.iter().any(|row| row.routine.has_complex_scalar());
    let rows = results.accuracy.iter().filter(|row| row.routine.has_complex_scalar() == complex);
    let has_none = |name: &&str| {
        rows.clone()
            .all(|row| row.method != Method::VendorRscl || row.backend.as_deref() != Some(name))
    };
    let without = Vec::from_iter(
        results
            .backends
            .iter()
            .map(|backend| backend.name.as_str())
            .filter(|&name| name != NATIVE)
            .filter(has_none),
    );
    let mut blocks = vec![
        Block::Heading(format!(
            "How accurately, with a {} divisor",
            if complex { "complex" } else { "real" }
        )),
        Block::text(
            "An error is the distance from the exact quotient over its modulus, in units of u, the most that one rounding \
             can cost. 8.5u is the bound in the paper behind LAPACK's RSCL. A false 0, ∞ or NaN stands where the quotient \
             is an ordinary number. Most inputs are extreme on purpose, so a share is not a rate to expect in practice.",
        ),
    ];
    if !tradeoff_charts.is_empty() {
        blocks.push(Block::Charts(tradeoff_charts));
        blocks.push(Block::HtmlOnly(Box::new(Block::text(
            "A dot is the largest error on any input, and its line runs down to the largest on everyday inputs. \
             At the top of a chart, every digit is wrong.",
        ))));
    }
    blocks.push(table(results, "method", rows.clone(), false));
    if !without.is_empty() {
        blocks.push(Block::Text(format!("No vendor RSCL to judge here: {}.", without.join(", "))));
    }
    blocks
}

pub(super) fn details(results: &Results) -> Result<Vec<Block>> {
    let routine = |rows: &[AccuracyRow]| {
        let mut blocks = vec![Block::Charts(vec![exponent_chart(results, rows[0].routine)?])];
        let families = rows.chunk_by(|p, q| p.family == q.family);
        blocks.extend(families.map(|rows| {
            table(results, &format!("{} inputs", rows[0].family.name()), rows.iter(), true)
        }));
        let title = format!("Accuracy: {}, by family of inputs", rows[0].routine.type_name());
        Ok(Block::HtmlOnly(Box::new(Block::Folded(title, blocks))))
    };
    results.accuracy.chunk_by(|p, q| p.routine == q.routine).map(routine).collect()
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
    Chart::new(&format!("{}: error by size of the divisor", routine.type_name()), results)
        .error_by_exponent(&lines)
}
