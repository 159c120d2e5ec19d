//! What the report says about speed.

use anyhow::Result;
use rscl_timing::statistics::{Ratio, Spread};

use super::charts::{self, Line, Stroke};
use super::document::{Block, Cell, Tone, cell, distinct, label, number};
use super::standings::{Heat, Standings, describe_layout, describe_size, spread};
use crate::results::{Case, Contender, NATIVE, Results, SpeedRow};

pub(super) fn answer(standings: &Standings<'_>) -> Vec<(&'static str, String)> {
    let (short, longer, beyond) =
        ("Fastest SCAL, n ≤ 100", "Fastest SCAL, longer", "Fastest SCAL, beyond cache");
    let range = |case: Case| {
        if case.memory {
            beyond
        } else if case.len > 100 {
            longer
        } else {
            short
        }
    };
    let finding = |title: &'static str| {
        let in_range = |heat: &&Heat<'_>| range(heat.case) == title;
        let winners: Vec<Vec<&str>> =
            standings.0.iter().filter(in_range).map(Heat::winners).collect();
        let wins = |name: &str| winners.iter().filter(|names| names.contains(&name)).count();
        let mut names = distinct(winners.concat());
        names.sort_by_key(|name| std::cmp::Reverse(wins(name)));
        let (leader, others) = names.split_first()?;
        let contested = |heat: &Heat<'_>| heat.ranking(Contender::Scal).len() > 1;
        if others.is_empty() && !standings.0.iter().filter(in_range).any(contested) {
            return Some((title, format!("{leader}, the only backend timed.")));
        }
        let others: String = others.iter().map(|name| format!(", {name} {}", wins(name))).collect();
        Some((
            title,
            format!("{leader} wins or ties {} of {} cases{others}.", wins(leader), winners.len()),
        ))
    };
    [short, longer, beyond].into_iter().filter_map(finding).collect()
}

/// Who has the fastest SCAL in the plainest layout.
pub(super) fn winners(standings: &Standings<'_>) -> Vec<Block> {
    let Some(heats) = standings.layouts().next() else { return Vec::new() };
    vec![
        Block::Heading(format!("Fastest bare SCAL ({})", describe_layout(heats[0].case))),
        winners_table(heats),
    ]
}

fn winners_table(heats: &[Heat<'_>]) -> Block {
    let routines = distinct(heats.iter().map(|heat| heat.case.routine));
    let mut cases: Vec<_> = heats.iter().map(|heat| heat.case).collect();
    cases.sort_by_key(|case| (case.memory, case.len));
    let verdict = |heat: &Heat<'_>| match (&heat.winners()[..], &heat.ranking(Contender::Scal)[..])
    {
        ([name], [(_, first), (_, second), ..]) => {
            Tone::Good.cell(format!("{name} {:.2}×", Ratio::paired(second, first).value()))
        }
        ([name], _) => cell(name),
        ([], _) => Tone::Bad.cell("no result"),
        (names, all) if names.len() == all.len() => cell("all tie"),
        (names, _) => cell(names.join(" = ")),
    };
    let row = |size: String| {
        let heat = |routine| {
            heats
                .iter()
                .find(|heat| heat.case.routine == routine && describe_size(heat.case) == size)
        };
        let verdicts =
            routines.iter().map(|&routine| heat(routine).map(verdict).unwrap_or_default());
        [cell(&size)].into_iter().chain(verdicts).collect()
    };
    let header = ["n".to_owned()]
        .into_iter()
        .chain(routines.iter().map(|routine| format!("{}scal", routine.name())));
    Block::table(header, distinct(cases.into_iter().map(describe_size)).into_iter().map(row))
}

pub(super) fn details(results: &Results, standings: &Standings<'_>) -> Result<Vec<Block>> {
    let mut layouts = standings.layouts();
    let Some(plainest) = layouts.next() else { return Ok(Vec::new()) };
    let is_complex = |heat: &&Heat<'_>| heat.case.routine.has_complex_scalar();
    let mut blocks = vec![
        Block::text(
            "A ratio is the lead over the runner-up, as the median over interleaved rounds. = is a tie: the \
             lead is within the noise of the rounds, or within 3%. The size memory overflows the last cache.",
        ),
        Block::heading("Throughput"),
        Block::text(
            "Bytes of vector per second for each bare SCAL, with whiskers at the quartiles. The limit is a \
             loop that only reads and writes in place; on a short vector it is mostly call overhead.",
        ),
        Block::Charts(throughput_charts(results, plainest, Contender::Scal)?),
        Block::heading("Dividing with rscl"),
        Block::text(
            "The native backend with the default algorithm, planning included. Each ratio is the other's \
             time over rscl's, so above 1 rscl is faster. ≈ marks a tie.",
        ),
        Block::Charts(throughput_charts(results, plainest, Contender::VendorRscl)?),
    ];
    let (complex, real): (Vec<_>, Vec<_>) = plainest.iter().partition(is_complex);
    blocks.push(ratios(if complex.is_empty() { &real } else { &complex }));
    if !complex.is_empty() && !real.is_empty() {
        blocks.push(Block::Folded("Real divisors".to_owned(), vec![ratios(&real)]));
    }
    blocks.push(Block::Folded("Every timing".to_owned(), timings(plainest)));
    for heats in layouts {
        let charts = Block::Charts(throughput_charts(results, heats, Contender::Scal)?);
        let all = Block::Folded("Every timing".to_owned(), timings(heats));
        blocks.push(Block::Folded(
            describe_layout(heats[0].case),
            vec![winners_table(heats), charts, ratios(&Vec::from_iter(heats)), all],
        ));
    }
    Ok(blocks)
}

/// A chart per routine of each backend as `contender`. Among the vendors' RSCLs, native shows rscl.
fn throughput_charts(
    results: &Results,
    heats: &[Heat<'_>],
    contender: Contender,
) -> Result<Vec<String>> {
    let dividing = contender == Contender::VendorRscl;
    let chart = |heats: &[Heat<'_>]| {
        let line = |name: &str, stroke: Stroke, backend: Option<&str>, contender: Contender| {
            let point = |heat: &Heat<'_>| {
                let bytes = heat.case.len as f64 * heat.case.routine.element_bytes() as f64;
                let time = Spread::of(heat.times(backend, contender)?);
                Some((
                    heat.case.len as f64,
                    [time.high, time.median, time.low].map(|time| bytes / time),
                ))
            };
            Line { name: name.to_owned(), stroke, points: heats.iter().filter_map(point).collect() }
        };
        let mut lines = Vec::new();
        for (index, backend) in results.backends.iter().enumerate() {
            let (name, contender) = if dividing && backend.name == NATIVE {
                ("rscl", Contender::Rscl)
            } else {
                (&*backend.name, contender)
            };
            lines.push(line(name, Stroke::Colour(index), Some(&backend.name), contender));
        }
        lines.extend(
            dividing.then(|| line("division loop", Stroke::Grey, None, Contender::Division)),
        );
        lines.push(line("limit", Stroke::Limit, None, Contender::Limit));
        let case = heats[0].case;
        let title = format!(
            "{}{}: {}",
            case.routine.name(),
            if dividing { "rscl" } else { "scal" },
            describe_layout(case)
        );
        charts::throughput(&title, &lines)
    };
    let by_routine = heats.chunk_by(|p, q| p.case.routine == q.case.routine);
    by_routine
        .filter(|heats| !dividing || heats[0].case.routine.has_complex_scalar())
        .map(chart)
        .collect()
}

fn ratios(heats: &[&Heat<'_>]) -> Block {
    let threaded = heats.iter().any(|heat| heat.case.threads > 1);
    let row = |heat: &Heat<'_>| {
        let ours = heat.times(Some(NATIVE), Contender::Rscl)?;
        let others = [
            heat.fastest_vendor(Contender::VendorRscl),
            heat.fastest_vendor(Contender::Scal),
            heat.times(None, Contender::Division),
            heat.times(None, Contender::Limit),
        ];
        let mut cells = vec![
            cell(heat.case.routine.name()),
            cell(describe_size(heat.case)),
            cell(duration(Spread::of(ours))),
        ];
        cells.extend(others.map(|other| ratio(other, ours)));
        cells.push(Cell {
            tone: Tone::Plain,
            ..ratio(heat.times(Some(NATIVE), Contender::RsclTwoPass), ours)
        });
        cells.extend(
            threaded.then(|| ratio(heat.times(Some(NATIVE), Contender::RsclOneThread), ours)),
        );
        Some(cells)
    };
    let header = [
        "type",
        "n",
        "rscl",
        "fastest vendor RSCL",
        "fastest vendor SCAL",
        "division loop",
        "limit",
        "rscl, two passes",
    ];
    Block::table(
        header.into_iter().chain(threaded.then_some("rscl, one thread")),
        heats.iter().copied().filter_map(row),
    )
}

fn ratio(other: Option<&[f64]>, ours: &[f64]) -> Cell {
    let Some(ratio) = other.map(|other| Ratio::paired(other, ours)) else { return cell("–") };
    let text = format!("{}×", number(ratio.value()));
    match (
        !matches!(
            ratio.verdict(),
            rscl_timing::statistics::Verdict::Above | rscl_timing::statistics::Verdict::Below
        ),
        ratio.value() > 1.0,
    ) {
        (true, _) => cell(format!("≈ {text}")),
        (false, true) => Tone::Good.cell(text),
        (false, false) => Tone::Bad.cell(text),
    }
}

fn timings(heats: &[Heat<'_>]) -> Vec<Block> {
    let table = |heats: &[Heat<'_>]| {
        let name = |row: &SpeedRow| label(row.contender.name(), row.backend.as_deref());
        let row = |wanted: String| {
            let time = |heat: &Heat<'_>| {
                let row = heat.rows.iter().find(|row| name(row) == wanted)?;
                Some(spread(row).map_or_else(
                    || Tone::Bad.cell(row.outcome.status()),
                    |time| cell(duration(time)),
                ))
            };
            [cell(&wanted)]
                .into_iter()
                .chain(heats.iter().map(|heat| time(heat).unwrap_or_default()))
                .collect()
        };
        let header = [heats[0].case.routine.name().to_owned()]
            .into_iter()
            .chain(heats.iter().map(|heat| format!("n = {}", heat.case.len)));
        Block::table(
            header,
            distinct(heats.iter().flat_map(|heat| &heat.rows).map(|row| name(row)))
                .into_iter()
                .map(row),
        )
    };
    heats.chunk_by(|p, q| p.case.routine == q.case.routine).map(table).collect()
}

/// The median, and half the quartile range as a share of it.
pub(super) fn duration(time: Spread) -> String {
    let (scale, unit) = match time.median {
        ..1e3 => (1.0, "ns"),
        ..1e6 => (1e3, "µs"),
        _ => (1e6, "ms"),
    };
    format!(
        "{} {unit} ±{:.0}%",
        number(time.median / scale),
        50.0 * (time.high - time.low) / time.median
    )
}
