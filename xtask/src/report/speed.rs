//! What the report says about speed. Every ratio, in a table or a chart, is a `Ratio::paired`.

use anyhow::Result;
use rscl_dev::timing::statistics::{Ratio, Spread};

use super::charts::{Chart, Line};
use super::document::{Block, Cell, Tone, cell, distinct, duration, figure, label, verdict_cell};
use super::series::{self, Series};
use crate::results::{Backend, Contender, Results, SpeedRow};
use crate::standings::{Heat, Standings, describe_layout, describe_size};

/// The comparison of rscl with the other ways to divide, in the plainest layout.
pub(super) fn overview(results: &Results, standings: &Standings<'_>) -> Result<Vec<Block>> {
    let (Some(plainest), Some(subject)) = (standings.layouts().next(), results.backends.first())
    else {
        return Ok(Vec::new());
    };
    let (complex, real): (Vec<_>, Vec<_>) =
        plainest.iter().partition(|heat| heat.case.routine.has_complex_scalar());
    let shown = if complex.is_empty() { &real } else { &complex };
    let by_routine = shown.chunk_by(|p, q| p.case.routine == q.case.routine);
    let charts = by_routine.map(|heats| division_chart(results, subject, heats));
    let mut blocks = vec![
        Block::heading("How fast rscl divides"),
        Block::Text(format!(
            "Each ratio is the other's time over that of rscl's default algorithm on {}, planning included: above 1, \
             rscl is faster. A bare SCAL multiplies and computes no reciprocal. The read-and-write loop only moves the data. \
             Two passes are what a huge or subnormal divisor takes. The charts leave out what is too noisy for a figure. \
             Layout: {}.",
            subject.name,
            describe_layout(plainest[0].case)
        )),
        Block::Charts(charts.collect::<Result<_>>()?),
        ratios(subject, shown),
    ];
    if !complex.is_empty() && !real.is_empty() {
        blocks.push(Block::Folded(
            "The same with a real divisor".to_owned(),
            vec![ratios(subject, &real)],
        ));
    }
    Ok(blocks)
}

/// Every layout, folded.
pub(super) fn details(results: &Results, standings: &Standings<'_>) -> Vec<Block> {
    let Some(subject) = results.backends.first() else { return Vec::new() };
    let layout = |heats: &[Heat<'_>]| {
        let tables = vec![
            Block::text("The time of each bare SCAL over the fastest."),
            scal_ratios(results, heats),
            Block::text("The time of each other way to divide over rscl's."),
            ratios(subject, &Vec::from_iter(heats)),
            Block::Folded("Every timing".to_owned(), timings(heats)),
        ];
        Block::HtmlOnly(Box::new(Block::Folded(
            format!("Speed: {}", describe_layout(heats[0].case)),
            tables,
        )))
    };
    standings.layouts().map(layout).collect()
}

fn case_cell(heat: &Heat<'_>) -> Cell {
    cell(format!("{}, {}", heat.case.routine.type_name(), describe_size(heat.case)))
}

fn scal_ratios(results: &Results, heats: &[Heat<'_>]) -> Block {
    let row = |heat: &Heat<'_>| {
        let ranking = heat.ranking(Contender::Scal);
        let relative = |backend: &Backend| match ranking
            .iter()
            .position(|(name, _)| *name == backend.name)
        {
            Some(0) => Tone::Good.cell("1× fastest"),
            Some(rank) => {
                verdict_cell(Ratio::paired(ranking[rank].1, ranking[0].1), Tone::Plain, Tone::Plain)
            }
            None => Tone::Bad.cell("no result"),
        };
        [case_cell(heat), cell(heat.rounds())]
            .into_iter()
            .chain(results.backends.iter().map(relative))
            .collect()
    };
    let names = results.backends.iter().map(|backend| backend.name.as_str());
    Block::table(["type, elements", "rounds"].into_iter().chain(names), heats.iter().map(row))
}

fn division_chart(results: &Results, subject: &Backend, heats: &[&Heat<'_>]) -> Result<String> {
    let line = |Series { name, stroke, backend, contender, .. }: Series<'_>| {
        let point = |heat: &&Heat<'_>| {
            let ratio = Ratio::paired(
                heat.times(backend, contender)?,
                heat.times(Some(&subject.name), Contender::Rscl)?,
            );
            let (value, factor) = (ratio.value(), ratio.uncertainty());
            figure(ratio).map(|_| (heat.case.len as f64, [value / factor, value, value * factor]))
        };
        Line { name, stroke, points: heats.iter().filter_map(point).collect() }
    };
    let all = series::all(results, heats[0].case.routine).into_iter();
    let lines =
        Vec::from_iter(all.filter(|series| series.contender != Contender::Published).map(line));
    let title = format!("Dividing {}: time over rscl's", heats[0].case.routine.type_name());
    Chart::new(&title, results).ratio_by_length(&lines)
}

/// What rscl is compared with, and the title of each one's column.
const COLUMNS: [(&str, Contender); 7] = [
    ("fastest vendor RSCL", Contender::VendorRscl),
    ("fastest vendor's bare SCAL", Contender::Scal),
    ("division loop", Contender::Division),
    ("read-and-write loop", Contender::Limit),
    ("rscl nearest", Contender::Nearest),
    ("rscl, two passes", Contender::RsclTwoPass),
    ("rscl, one thread", Contender::RsclOneThread),
];

fn ratios<'a>(subject: &Backend, heats: &[&Heat<'a>]) -> Block {
    let times = |heat: &Heat<'a>, contender: Contender| match contender {
        Contender::VendorRscl | Contender::Scal => heat.fastest_vendor(contender),
        Contender::Division | Contender::Limit => heat.times(None, contender),
        _ => heat.times(Some(&subject.name), contender),
    };
    let (titles, contenders): (Vec<&str>, Vec<Contender>) = COLUMNS
        .into_iter()
        .filter(|&(_, contender)| heats.iter().any(|heat| times(heat, contender).is_some()))
        .unzip();
    let row = |heat: &&Heat<'a>| {
        let ours = times(heat, Contender::Rscl)?;
        let ratio = |&contender: &Contender| {
            // Only a rival's way to divide can be won or lost against.
            let (above, below) = match contender {
                Contender::VendorRscl | Contender::Division => (Tone::Good, Tone::Bad),
                _ => (Tone::Plain, Tone::Plain),
            };
            times(heat, contender).map_or_else(
                || cell("–"),
                |other| verdict_cell(Ratio::paired(other, ours), above, below),
            )
        };
        let key = [case_cell(heat), cell(duration(Spread::of(ours).median))];
        Some(key.into_iter().chain(contenders.iter().map(ratio)).collect())
    };
    let header = ["type, elements", "rscl's time"].into_iter().chain(titles);
    Block::table(header, heats.iter().filter_map(row))
}

fn timings(heats: &[Heat<'_>]) -> Vec<Block> {
    let table = |heats: &[Heat<'_>]| {
        let name = |row: &SpeedRow| label(row.contender.name(), row.backend.as_deref());
        let row = |wanted: String| {
            let time = |heat: &Heat<'_>| {
                let row = heat.rows.iter().find(|row| name(row) == wanted)?;
                let median =
                    row.outcome.done().map(|times| cell(duration(Spread::of(times).median)));
                Some(median.unwrap_or_else(|| Tone::Bad.cell(row.outcome.status())))
            };
            [cell(&wanted)]
                .into_iter()
                .chain(heats.iter().map(|heat| time(heat).unwrap_or_default()))
                .collect()
        };
        let header = [heats[0].case.routine.type_name().to_owned()]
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
