//! The three matrices as CSV, one cell per row.

use anyhow::Result;
use rscl_dev::timing::statistics::Spread;
use serde::Serialize;

use crate::results::{Case, Results};

pub(super) fn accuracy(results: &Results) -> Result<String> {
    let header = "backend,method,type,family,status,samples,scored,max_u,mean_u,past_bound,zeros,infinities,nans,breaches,worst";
    let rows = results.accuracy.iter().map(|row| {
        let errors = row.outcome.done();
        (
            row.backend.as_deref().map(text),
            [row.method.name(), row.routine.name(), row.family.name(), row.outcome.status()],
            fields(errors.map(|it| [it.samples, it.scored])),
            fields(errors.map(|it| [it.max, it.mean].map(|error| format!("{error:e}")))),
            fields(errors.map(|it| [it.past_bound, it.zeros, it.infinities, it.nans, it.breaches])),
            errors.and_then(|it| it.worst.as_deref()).map(text),
        )
    });
    write(header, rows)
}

pub(super) fn quirks(results: &Results) -> Result<String> {
    let rows = results.quirks.iter().map(|row| {
        let wrong = row.outcome.done().and_then(Option::as_deref).unwrap_or_default();
        [&row.backend, row.routine.name(), &row.product, &row.expected, row.outcome.status(), wrong]
            .map(text)
    });
    write("backend,type,product,expected,status,wrong_result", rows)
}

pub(super) fn speed(results: &Results) -> Result<String> {
    let rows = results.speed.iter().map(|row| {
        let Case { routine, len, stride, offset, threads, .. } = row.case;
        let spread = row.outcome.done().map(|times| Spread::of(times));
        let times = spread.map(|it| [it.median, it.low, it.high].map(|time| format!("{time:.3}")));
        let who = (row.backend.as_deref().map(text), row.contender.name(), routine.name());
        (who, [len, stride, offset, threads], row.outcome.status(), fields(times))
    });
    write("backend,contender,type,n,stride,offset_bytes,threads,status,median_ns,q1_ns,q3_ns", rows)
}

/// The values, or as many empty fields.
fn fields<T, const N: usize>(values: Option<[T; N]>) -> [Option<T>; N] {
    values.map_or([const { None }; N], |values| values.map(Some))
}

/// A leading quote keeps a spreadsheet from running the text as a formula.
fn text(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

fn write(header: &str, mut rows: impl Iterator<Item = impl Serialize>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(format!("{header}\n").into_bytes());
    rows.try_for_each(|row| writer.serialize(row))?;
    Ok(String::from_utf8(writer.into_inner()?)?)
}
