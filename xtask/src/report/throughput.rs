//! The charts of each library's bare SCAL.

use anyhow::Result;
use rscl_dev::timing::statistics::Spread;

use super::charts::{Chart, Line, Stroke};
use super::document::Block;
use crate::results::{Backend, Case, Contender, Results};
use crate::standings::{Heat, Standings, describe_layout};

/// One chart for each type, in the plainest layout.
pub(super) fn blocks(results: &Results, standings: &Standings<'_>) -> Result<Vec<Block>> {
    let Some(plainest) = standings.layouts().next() else { return Ok(Vec::new()) };
    let by_type = plainest.chunk_by(|p, q| p.case.routine == q.case.routine);
    let caption = format!(
        "The speed of each bare SCAL is the bytes of the vector over the time of one call, with a whisker between the quartiles. \
         A dashed line is a tuned library. The read-and-write loop only moves the data, and each upright line marks the \
         vector that fills a cache. Layout: {}.",
        describe_layout(plainest[0].case)
    );
    Ok(vec![
        Block::HtmlOnly(Box::new(Block::heading("How fast each SCAL is"))),
        Block::Charts(by_type.map(|heats| chart(results, heats)).collect::<Result<_>>()?),
        Block::HtmlOnly(Box::new(Block::Text(caption))),
    ])
}

fn chart(results: &Results, heats: &[Heat<'_>]) -> Result<String> {
    let Case { routine, stride, .. } = heats[0].case;
    let points = |backend: Option<&str>, contender: Contender| {
        Vec::from_iter(heats.iter().filter_map(|heat| {
            let Spread { low, median, high } = Spread::of(heat.times(backend, contender)?);
            let len = heat.case.len as f64;
            Some((len, [high, median, low].map(|time| len * routine.element_bytes() as f64 / time)))
        }))
    };
    let line = |Backend { name, tuning, .. }: &Backend| {
        let library = tuning.as_ref().map_or(name, |tuning| &tuning.of);
        let as_loaded = results.backends.iter().filter(|backend| backend.tuning.is_none());
        let index = as_loaded.take_while(|backend| backend.name != *library).count();
        Line {
            name: name.clone(),
            stroke: Stroke::Library { index, is_dashed: tuning.is_some() },
            points: points(Some(name), Contender::Scal),
        }
    };
    let limit = Line {
        name: Contender::Limit.name().to_owned(),
        stroke: Stroke::Grey,
        points: points(None, Contender::Limit),
    };
    let lines = Vec::from_iter(results.backends.iter().map(line).chain([limit]));

    // An element far from the next takes a cache line of its own.
    let cached_bytes = stride.saturating_mul(routine.element_bytes()).min(64) as f64;
    let levels = results.machine.cache_bytes.iter().zip(1..);
    let mut caches = Vec::from_iter(levels.map(|(&bytes, level)| (format!("L{level}"), bytes)));
    if caches.is_empty() {
        caches.extend(results.machine.last_cache_bytes.map(|bytes| ("cache".to_owned(), bytes)));
    }
    let marks = caches.into_iter().map(|(name, bytes)| (name, bytes as f64 / cached_bytes));
    let title = format!("{}scal: {}", routine.name(), routine.type_name());
    Chart::new(&title, results).speed_by_length(&lines, marks.collect())
}
