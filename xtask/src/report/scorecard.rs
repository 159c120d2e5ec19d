//! The first screen: one row per library, and the advice that follows from them.

use rscl_oracle::Routine;
use rscl_timing::statistics::{Ratio, Verdict};

use super::document::{Block, Cell, Tone, cell, distinct, verdict_cell};
use super::setup::steering;
use crate::results::{Backend, Case, Contender, Method, NATIVE, Outcome, Results};
use crate::standings::{Heat, Standings};

const KINDS: [&str; 4] = ["short", "cached", "beyond cache", "strided"];

/// The cases of one kind of vector.
struct Column<'a> {
    kind: &'static str,
    heats: Vec<&'a Heat<'a>>,
}

impl Column<'_> {
    /// The time of one backend's bare SCAL over another's, across the cases that both finished.
    fn ratio(&self, name: &str, other: &str) -> Option<Ratio> {
        let ratio = |heat: &&Heat<'_>| {
            let times = |name: &str| heat.times(Some(name), Contender::Scal);
            Some(Ratio::paired(times(name)?, times(other)?))
        };
        mean(self.heats.iter().filter_map(ratio))
    }
}

fn mean(ratios: impl Iterator<Item = Ratio>) -> Option<Ratio> {
    let ratios = Vec::from_iter(ratios);
    (!ratios.is_empty()).then(|| Ratio::mean_of(&ratios))
}

/// The backend that no other beats by `ratio`, among those that have times.
fn fastest<'a>(
    backends: impl Iterator<Item = &'a Backend>,
    ratio: impl Fn(&str, &str) -> Option<Ratio>,
) -> Option<&'a Backend> {
    let timed = backends.filter(|backend| ratio(&backend.name, &backend.name).is_some());
    timed.reduce(|best, next| {
        if ratio(&next.name, &best.name).is_some_and(|ratio| ratio.value() < 1.0) {
            next
        } else {
            best
        }
    })
}

fn columns<'a>(results: &Results, standings: &'a Standings<'a>) -> Vec<Column<'a>> {
    let cache_bytes = results.machine.last_cache_bytes.unwrap_or(32 << 20);
    let kind = |case: Case| match case {
        Case { stride: 2.., .. } => 3,
        _ if case.memory || case.len.saturating_mul(case.routine.element_bytes()) > cache_bytes => {
            2
        }
        Case { len: 101.., .. } => 1,
        _ => 0,
    };
    let column = |(index, name): (usize, &'static str)| {
        let threads = standings.0.first()?.case.threads;
        let heats = standings
            .0
            .iter()
            .filter(|heat| heat.case.threads == threads && kind(heat.case) == index);
        Some(Column { kind: name, heats: heats.collect() })
            .filter(|column| !column.heats.is_empty())
    };
    KINDS.into_iter().enumerate().filter_map(column).collect()
}

pub(super) fn blocks(results: &Results, standings: &Standings<'_>) -> Vec<Block> {
    let columns = columns(results, standings);
    let time = |backend: &Backend, column: &Column<'_>| {
        let best = fastest(results.backends.iter(), |name, other| column.ratio(name, other))?;
        let ratio = column.ratio(&backend.name, &best.name)?;
        let has_rival = results.backends.iter().any(|other| {
            other.name != best.name && column.ratio(&other.name, &best.name).is_some()
        });
        Some(match backend.name == best.name {
            true if has_rival => Tone::Good.cell("1× fastest"),
            true => cell("1× only one timed"),
            false => verdict_cell(ratio, Tone::Plain, Tone::Plain),
        })
    };
    let row = |backend: &Backend| {
        let mut cells = vec![cell(name(backend)), cell(backend.kernel.as_deref().unwrap_or("–"))];
        cells.extend(
            columns
                .iter()
                .map(|column| time(backend, column).unwrap_or_else(|| Tone::Bad.cell("no result"))),
        );
        cells.extend([
            scal_faults(results, backend),
            vendor_rscl(results, backend),
            cell(feature(backend)),
        ]);
        cells
    };
    let header = ["library", "kernel"].into_iter().chain(columns.iter().map(|column| column.kind));
    let header = header.chain(["its SCAL gets wrong", "its RSCL", "cargo feature"]);

    let mut blocks = vec![Block::table(header, results.backends.iter().map(row)).into_cards()];
    blocks.extend(advice(results, &columns).map(Block::Advice));
    blocks.push(Block::Findings(steering(&results.backends)));
    let mut legend = "SCAL multiplies a vector by a scalar, and RSCL divides it by one. The library native is rscl's own. \
         rscl shields you from a SCAL's faults, and never calls a vendor's RSCL."
        .to_owned();
    if let Some(column) = columns.first() {
        legend += &format!(
            " Times are each SCAL's over the fastest, with threads = {}: lower is better. Short is up to 100 elements, \
             cached is longer, and beyond cache is too long for the CPU's caches. ± is the uncertainty; equal means \
             within 5%, uncertainty included.",
            column.heats[0].case.threads
        );
    }
    blocks.push(Block::Text(legend));
    blocks
}

/// Its title, and the name that the flags and the other tables use unless the title shows it.
fn name(backend: &Backend) -> String {
    let title = backend.title();
    let is_shown = title.to_lowercase().split(' ').any(|word| word == backend.name.to_lowercase());
    if is_shown { title } else { format!("{title} ({})", backend.name) }
}

fn feature(backend: &Backend) -> &'static str {
    match backend.name.as_str() {
        NATIVE => "none",
        "openblas" => "openblas",
        "reference" => "reference",
        _ => "dynamic",
    }
}

fn advice(results: &Results, columns: &[Column<'_>]) -> Option<String> {
    columns.first()?;
    let overall = |name: &str, other: &str| {
        mean(columns.iter().filter_map(|column| column.ratio(name, other)))
    };
    let vendors = || results.backends.iter().filter(|backend| backend.name != NATIVE);
    let Some(best) = fastest(vendors(), overall) else {
        return Some("No vendor's library was timed, so there is nothing to choose from: pass --install to fetch them.".to_owned());
    };
    let rivals = vendors().filter(|other| {
        other.name != best.name
            && overall(&other.name, &best.name)
                .is_some_and(|ratio| ratio.verdict() != Verdict::Above)
    });
    let rivals = Vec::from_iter(rivals.map(Backend::title)).join(" and ");
    let lead =
        if rivals.is_empty() { String::new() } else { format!("; no clear lead over {rivals}") };
    let choice = format!("{} (feature {}{lead})", best.title(), feature(best));
    let Some(ratio) = overall(&best.name, NATIVE) else {
        let is_alone = vendors()
            .all(|other| other.name == best.name || overall(&other.name, &best.name).is_none());
        return Some(format!(
            "The {} is {choice}.",
            if is_alone { "only library timed" } else { "fastest library overall" }
        ));
    };
    let beats_native = |column: &&Column<'_>| {
        vendors().any(|vendor| {
            column
                .ratio(&vendor.name, NATIVE)
                .is_some_and(|ratio| ratio.verdict() == Verdict::Below)
        })
    };
    let losses =
        Vec::from_iter(columns.iter().filter(beats_native).map(|column| column.kind)).join(" or ");
    let unless = if losses.is_empty() {
        String::new()
    } else {
        format!(" unless your vectors are mostly {losses}")
    };
    Some(match ratio.verdict() {
        Verdict::Below => format!("Use {choice}: overall it takes {ratio} of native's time."),
        Verdict::TooNoisy => format!(
            "This run is too noisy to choose between native and {choice}, which takes {ratio} of native's time overall: raise --rounds."
        ),
        _ => format!(
            "Keep native{unless}; if you need a BLAS, the fastest is {choice}, at {ratio} of native's time overall."
        ),
    })
}

const SPOILS_NON_FINITE: &str = "infinite or NaN elements";

fn listed(problems: Vec<&str>, otherwise: &str) -> Cell {
    if problems.is_empty() {
        cell(otherwise)
    } else {
        Tone::Bad.cell(distinct(problems).join("; "))
    }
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
            failure => problems.push(failure.status()),
        }
    }
    for row in &quirks {
        problems.extend(match (&row.outcome, row.product.split(' ').next()) {
            (Outcome::Done(None), _) => None,
            (Outcome::Done(_), Some("0")) => Some("0 times NaN or infinity"),
            (Outcome::Done(_), Some("NaN" | "inf")) => Some("an infinite or NaN scalar"),
            (Outcome::Done(_), _) => Some(SPOILS_NON_FINITE),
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
        problems.push("it has none");
    } else if !backend.vendor_rscl.iter().copied().any(Routine::has_complex_scalar) {
        problems.push("none for a complex divisor");
    }
    let rows = results.accuracy.iter().filter(|row| {
        row.method == Method::VendorRscl && row.backend.as_ref() == Some(&backend.name)
    });
    let mut verdicts = Vec::from_iter(rows.clone().filter_map(|row| match &row.outcome {
        Outcome::Done(errors) => (errors.past_bound > 0).then_some("loses digits"),
        Outcome::Hung(_) => Some("hangs"),
        _ => Some("crashes"),
    }));
    verdicts.sort_unstable();
    problems.extend(verdicts);
    listed(problems, if rows.count() == 0 { "not checked" } else { "sound" })
}
