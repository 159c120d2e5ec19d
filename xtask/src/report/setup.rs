//! What the report says about the machine, the backends and the cells that have no result.

use std::collections::BTreeMap;

use super::document::{Block, Tone, cell, distinct, label};
use crate::results::{Absent, Backend, Machine, Results};

pub(super) fn describe_machine(machine: &Machine) -> String {
    let Machine { cpu, platform, isa, cores, last_cache_bytes } = machine;
    let cache = last_cache_bytes
        .map(|bytes| format!(", {} MiB last cache", bytes >> 20))
        .unwrap_or_default();
    format!("{cpu}, {cores} cores, {isa}{cache}, {platform}")
}

pub(super) fn caveats(results: &Results) -> Vec<(&'static str, String)> {
    let mut caveats = Vec::new();
    let failures = failures(results);
    if !failures.is_empty() {
        let who = distinct(failures.keys().map(|(who, status, _)| format!("{who} {status}")));
        caveats.push((
            "No result",
            format!(
                "{} cells ({}).",
                failures.values().map(Vec::len).sum::<usize>(),
                who.join("; ")
            ),
        ));
    }
    caveats.extend(
        results
            .absent
            .iter()
            .map(|absent| ("Absent", format!("{}: {}.", absent.name, absent.reason))),
    );
    caveats
}

/// The places where each contender or method failed, keyed by who, how, and the detail.
fn failures(results: &Results) -> BTreeMap<(String, &'static str, String), Vec<String>> {
    let accuracy = results.accuracy.iter().map(|row| {
        let place = format!("{} ({} family)", row.routine.name(), row.family.name());
        (
            label(row.method.name(), row.backend.as_deref()),
            row.outcome.status(),
            row.outcome.failure(),
            place,
        )
    });
    let quirks = results.quirks.iter().map(|row| {
        (
            label("bare SCAL", Some(&row.backend)),
            row.outcome.status(),
            row.outcome.failure(),
            format!("{} quirks", row.routine.name()),
        )
    });
    let speed = results.speed.iter().map(|row| {
        let place = format!("{} timings", row.case.routine.name());
        (
            label(row.contender.name(), row.backend.as_deref()),
            row.outcome.status(),
            row.outcome.failure(),
            place,
        )
    });
    let mut failures: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for (who, status, failure, place) in accuracy.chain(quirks).chain(speed) {
        if let Some(failure) = failure {
            failures.entry((who, status, failure)).or_default().push(place);
        }
    }
    failures
}

pub(super) fn details(results: &Results) -> Vec<Block> {
    let mut blocks = Vec::new();
    let failures = failures(results);
    if !failures.is_empty() {
        let row = |((who, _, failure), places): (_, Vec<String>)| {
            vec![cell(who), Tone::Bad.cell(failure), cell(distinct(places).join(", "))]
        };
        blocks.extend([
            Block::heading("Cells with no result"),
            Block::table(["who", "what", "where"], failures.into_iter().map(row)),
        ]);
    }
    blocks.push(Block::heading("Setup"));
    blocks.push(Block::Text(format!(
        "Measured on {}, with seed {}.",
        describe_machine(&results.machine),
        results.seed
    )));
    blocks.extend(backends(&results.backends, &results.absent));
    blocks
}

pub(super) fn backends(present: &[Backend], absent: &[Absent]) -> Vec<Block> {
    let row = |backend: &Backend| {
        let known = |value: Option<String>| cell(value.unwrap_or_else(|| "–".to_owned()));
        let own: Vec<&str> = backend.vendor_rscl.iter().map(|routine| routine.name()).collect();
        vec![
            cell(&backend.name),
            cell(&backend.vendor),
            known(backend.version.clone()),
            known(backend.kernel.clone()),
            known(backend.threads.map(|count| count.to_string())),
            known((!own.is_empty()).then(|| own.join(" "))),
            known(backend.file.clone()),
        ]
    };
    let mut blocks = vec![Block::table(
        ["backend", "vendor", "version", "kernel", "threads", "own RSCL", "file"],
        present.iter().map(row),
    )];
    if !absent.is_empty() {
        blocks.push(Block::table(
            ["absent", "why"],
            absent.iter().map(|absent| vec![cell(&absent.name), cell(&absent.reason)]),
        ));
    }
    blocks
}
