//! The three matrices as CSV, one cell per row.

use anyhow::Result;
use rscl_timing::statistics::Spread;

use crate::results::{Errors, Results};

pub(super) fn accuracy(results: &Results) -> Result<String> {
    let header = "backend,method,type,family,status,samples,scored,max_u,mean_u,past_bound,zeros,infinities,nans,breaches,worst";
    write(
        header,
        results.accuracy.iter().map(|row| {
            let key = [
                row.backend.as_deref().unwrap_or_default(),
                row.method.name(),
                row.routine.name(),
                row.family.name(),
                row.outcome.status(),
            ];
            let mut fields: Vec<String> = key.map(text).into();
            if let Some(errors) = row.outcome.done() {
                let Errors {
                    samples,
                    scored,
                    max,
                    mean,
                    past_bound,
                    zeros,
                    infinities,
                    nans,
                    breaches,
                    ..
                } = *errors;
                fields.extend([
                    samples.to_string(),
                    scored.to_string(),
                    format!("{max:e}"),
                    format!("{mean:e}"),
                ]);
                fields.extend(
                    [past_bound, zeros, infinities, nans, breaches].map(|count| count.to_string()),
                );
                fields.extend(errors.worst.as_deref().map(text));
            }
            fields
        }),
    )
}

pub(super) fn quirks(results: &Results) -> Result<String> {
    write(
        "backend,type,product,expected,status,wrong_result",
        results.quirks.iter().map(|row| {
            let wrong = row.outcome.done().and_then(Option::as_deref).unwrap_or_default();
            [
                &row.backend,
                row.routine.name(),
                &row.product,
                &row.expected,
                row.outcome.status(),
                wrong,
            ]
            .map(text)
            .into()
        }),
    )
}

pub(super) fn speed(results: &Results) -> Result<String> {
    let header =
        "backend,contender,type,n,stride,offset_bytes,threads,status,median_ns,q1_ns,q3_ns";
    write(
        header,
        results.speed.iter().map(|row| {
            let case = row.case;
            let mut fields: Vec<String> = [
                row.backend.as_deref().unwrap_or_default(),
                row.contender.name(),
                case.routine.name(),
            ]
            .map(text)
            .into();
            fields.extend(
                [case.len, case.stride, case.offset, case.threads].map(|count| count.to_string()),
            );
            fields.push(text(row.outcome.status()));
            if let Some(Spread { low, median, high }) =
                row.outcome.done().map(|times| Spread::of(times))
            {
                fields.extend([median, low, high].map(|time| format!("{time:.3}")));
            }
            fields
        }),
    )
}

/// A leading quote keeps a spreadsheet from running the text as a formula.
fn text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

fn write(header: &str, rows: impl Iterator<Item = Vec<String>>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header.split(','))?;
    for mut row in rows {
        row.resize(header.split(',').count(), String::new());
        writer.write_record(row)?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}
