//! The first screen: the verdict, and one row per library.

use rscl_dev::oracle::Routine;
use rscl_dev::oracle::families::Family;

use super::columns::{self, Column, fastest, mean};
use super::document::{Block, Cell, Tone, cell, distinct, verdict_cell};
use super::setup::steering;
use super::{advice, recipe};
use crate::results::{Backend, Method, NATIVE, Outcome, Results};
use crate::standings::Standings;

pub(super) fn blocks(results: &Results, standings: &Standings<'_>) -> Vec<Block> {
    let columns = columns::all(results, standings);
    // The overall column is the mean of all the others.
    let overall = (columns.len() > 1).then_some(("overall", &columns[..]));
    let shown =
        Vec::from_iter(overall.into_iter().chain(columns.chunks(1).map(|it| (&*it[0].title, it))));
    let ratio = |columns: &[Column<'_>], name: &str, other: &str| {
        mean(columns.iter().filter_map(|column| column.ratio(name, other)))
    };
    let best =
        |columns: &[Column<'_>]| fastest(results.backends.iter(), |p, q| ratio(columns, p, q));
    let time = |backend: &Backend, columns: &[Column<'_>]| {
        let best = best(columns)?;
        let own = ratio(columns, &backend.name, &best.name)?;
        let has_rival = results.backends.iter().any(|other| {
            other.name != best.name && ratio(columns, &other.name, &best.name).is_some()
        });
        Some(match backend.name == best.name {
            true if has_rival => Tone::Good.cell("1× fastest"),
            true => cell("1× only one timed"),
            false => verdict_cell(own, Tone::Plain, Tone::Plain),
        })
    };
    let row = |backend: &Backend| {
        let mut cells = vec![cell(name(backend)), cell(backend.kernel.as_deref().unwrap_or("–"))];
        let times = shown.iter().map(|(_, columns)| time(backend, columns));
        cells.extend(times.map(|time| time.unwrap_or_else(|| Tone::Bad.cell("no result"))));
        cells.extend([
            scal_faults(results, backend),
            vendor_rscl(results, backend),
            cell(recipe::feature(backend)),
        ]);
        cells
    };
    let header = ["library", "kernel"].into_iter().chain(shown.iter().map(|it| it.0));
    let header = header.chain(["its SCAL gets wrong", "its RSCL", "cargo feature"]);

    let (mut sorted, winner) = (Vec::from_iter(&results.backends), best(&columns));
    let rank = |it: &Backend| Some(ratio(&columns, &it.name, &winner?.name)?.value());
    sorted.sort_by(|p, q| rank(p).unwrap_or(f64::MAX).total_cmp(&rank(q).unwrap_or(f64::MAX)));
    let mut legend = "SCAL multiplies a vector by a scalar, and RSCL divides it by one. The library native is rscl's own. \
         rscl shields you from a SCAL's faults, and never calls a vendor's RSCL, so only what can hurt you is red."
        .to_owned();
    if let Some(column) = columns.first() {
        legend += &format!(
            " Times are each SCAL's over the fastest, with threads = {} unless a column says more: lower is better. Overall weighs the other columns equally. Short is up to 100 elements, \
             cached is longer, and beyond cache is too long for the CPU's caches. ± is the uncertainty; equal means \
             within 5%, uncertainty included. Where a cell is too noisy, raise --rounds or quieten the machine. \
             Native uses threads only with the feature rayon.",
            column.heats[0].case.threads
        );
    }
    let (verdict, lines) = advice::blocks(results, &columns);
    let table = Block::table(header, sorted.into_iter().map(row)).into_cards();
    [
        vec![verdict, table, Block::Text(legend), Block::Contents],
        lines,
        vec![Block::Findings(steering(&results.backends))],
    ]
    .concat()
}

/// The user's name for it, and what it is unless that says no more.
fn name(backend: &Backend) -> String {
    let title = backend.title();
    if title == backend.name { title } else { format!("{} ({title})", backend.name) }
}

const SPOILS_NON_FINITE: &str = "infinite or NaN elements";
const UNFINISHED: &str = "not fully checked";

fn listed(problems: Vec<&str>, otherwise: &str) -> Cell {
    // rscl calls SCAL, and cannot shield a program from one that crashes or hangs.
    let hurts = problems.iter().any(|it| ["crashed", "hung"].contains(it));
    let text =
        if problems.is_empty() { otherwise.to_owned() } else { distinct(problems).join("; ") };
    if hurts { Tone::Bad.cell(text) } else { cell(text) }
}

fn scal_faults(results: &Results, backend: &Backend) -> Cell {
    let quirks = Vec::from_iter(results.quirks.iter().filter(|row| row.backend == backend.name));
    let mut problems = Vec::new();
    for row in results.probes.iter().filter(|row| row.backend == backend.name) {
        match &row.outcome {
            Outcome::Done(faults) => problems.extend(
                faults
                    .iter()
                    .map(|fault| if fault.finite { "ordinary numbers" } else { SPOILS_NON_FINITE }),
            ),
            Outcome::Invalid(_) => problems.push(UNFINISHED),
            failure => problems.push(failure.status()),
        }
    }
    for row in &quirks {
        problems.extend(match (&row.outcome, row.product.split(' ').next()) {
            (Outcome::Done(None), _) => None,
            (Outcome::Done(_), Some("0")) => Some("0 times NaN or infinity"),
            (Outcome::Done(_), Some("NaN" | "inf")) => Some("an infinite or NaN scalar"),
            (Outcome::Done(_), _) => Some(SPOILS_NON_FINITE),
            (Outcome::Invalid(_), _) => Some(UNFINISHED),
            (failure, _) => Some(failure.status()),
        });
    }
    listed(problems, if quirks.is_empty() { "not checked" } else { "nothing found" })
}

fn vendor_rscl(results: &Results, backend: &Backend) -> Cell {
    if backend.name == NATIVE {
        return cell("rscl itself");
    }
    let mut problems = Vec::new();
    if backend.vendor_rscl.is_empty() {
        problems.push("none found");
    } else if !backend.vendor_rscl.iter().copied().any(Routine::has_complex_scalar) {
        problems.push("none for a complex divisor");
    }
    let rows = results.accuracy.iter().filter(|row| {
        row.method == Method::VendorRscl && row.backend.as_ref() == Some(&backend.name)
    });
    let mut verdicts = Vec::from_iter(rows.clone().filter_map(|row| match &row.outcome {
        Outcome::Done(errors) if errors.zeros > 0 => Some("gives a false 0".to_owned()),
        Outcome::Done(errors) => (errors.past_bound > 0).then(|| "loses digits".to_owned()),
        Outcome::Hung(detail) => Some(match detail.split_once(" on ") {
            Some((_, divisor)) => format!("hangs on {divisor}"),
            // The run did not record the divisor.
            None if row.family == Family::Special => {
                "hangs on special values, such as an infinite real divisor".to_owned()
            }
            None => format!("hangs on {} inputs", row.family.name()),
        }),
        Outcome::Crashed(_) => Some("crashes".to_owned()),
        Outcome::Invalid(_) => Some(UNFINISHED.to_owned()),
    }));
    verdicts.sort_unstable();
    problems.extend(verdicts.iter().map(String::as_str));
    // The faults of a vendor RSCL show on a few types and inputs, which a partial run may lack.
    let is_whole = !results.partial || !results.quirks.is_empty();
    let otherwise = if is_whole { "sound" } else { UNFINISHED };
    listed(problems, if rows.count() == 0 { "not checked" } else { otherwise })
}
