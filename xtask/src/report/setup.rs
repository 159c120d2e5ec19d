//! What the report says about the machine, the backends and the cells that have no result.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use rscl_dev::timing::statistics::Spread;

use super::document::{Block, Tone, cell, distinct, label, number};
use crate::results::{Absent, Backend, Machine, Method, Results, Settings, Tuning};
use crate::standings::{Heat, Standings};

fn describe_machine(machine: &Machine) -> String {
    let Machine { cpu, platform, isa, cores, last_cache_bytes, .. } = machine;
    let cache =
        last_cache_bytes.map(|bytes| format!(", {} MiB of cache", bytes >> 20)).unwrap_or_default();
    format!("{cpu}, {cores} cores, {isa}{cache}, {platform}")
}

/// When, how and where the run was made.
pub(super) fn describe_run(results: &Results, standings: &Standings<'_>) -> String {
    // The last second of the year 9999, beyond which there is no such date.
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(results.unix_time.min(253_402_300_799));
    let date = humantime::format_rfc3339_seconds(time).to_string();
    let mode = match results.settings {
        Some(Settings { quick: true }) => "quick run",
        Some(_) => "full run",
        None => "mode not recorded",
    };
    let ending = if results.partial { ", PARTIAL: it ended early" } else { "" };
    let rounds = || standings.0.iter().map(Heat::rounds);
    let rounds = match rounds().min().zip(rounds().max()) {
        None => "no timings".to_owned(),
        Some((least, most)) if least == most => format!("{most} rounds per timing"),
        Some((least, most)) => format!("{least} to {most} rounds per timing"),
    };
    format!(
        "{} {} UTC, {mode}{ending}, {rounds}. {}.",
        &date[..10],
        &date[11..16],
        describe_machine(&results.machine)
    )
}

/// The variables that were set for each library, since they can hold it back, and what the search
/// for a faster kernel found.
pub(super) fn steering(backends: &[Backend]) -> Vec<(&'static str, String)> {
    let mut findings = Vec::new();
    for backend @ Backend { name, kernel, tuning, .. } in backends {
        let kernel = kernel.as_deref().unwrap_or_default();
        if let Some(tuning @ Tuning { of, setting, gemm }) = tuning {
            let speeds =
                gemm.as_ref().map(|it| it.each_ref().map(|it| number(Spread::of(it).median)));
            let change = speeds.map(|[old, new]| format!("dgemm goes from {old} to {new} GFLOP/s"));
            findings.push(("Tuned", format!(
                "{name} is {of} with {setting}, which picks the kernel {kernel} for every routine: {}{}.",
                change.unwrap_or_else(|| "dgemm was not timed".to_owned()),
                if tuning.spares_gemm() { "" } else { ", so it is not advised" },
            )));
            continue;
        }
        let (ignored, heeded) = backend.ignored_and_heeded();
        if !heeded.is_empty() {
            let set = heeded.join(" ");
            findings
                .push(("Steered", format!("{name} ran with {set}; unset, its speed may differ.")));
        }
        findings.extend(ignored.into_iter().map(|setting| {
            (
                "No effect",
                format!("{setting} had no effect on {name}, which loads {kernel} without it too."),
            )
        }));
    }
    findings
}

/// What two runs do not share: the machine, and each library's version, kernel and variables.
pub(super) fn differences(old: &Results, new: &Results) -> Vec<(&'static str, String)> {
    let facts = |backend: &Backend| {
        let variables = backend.variables.as_ref().map(|set| format!("[{}]", set.join(" ")));
        [
            ("version", backend.version.clone()),
            ("kernel", backend.kernel.clone()),
            ("variables", variables),
        ]
        .map(|(what, fact)| (what, fact.unwrap_or_else(|| "not recorded".to_owned())))
    };
    let machines = [old, new].map(|run| describe_machine(&run.machine));
    let endings = [old, new].map(|run| if run.partial { "partial" } else { "whole" }.to_owned());
    let mut pairs = vec![("machine".to_owned(), machines), ("the run".to_owned(), endings)];
    for before in &old.backends {
        let after = new.backends.iter().filter(|after| after.name == before.name).flat_map(facts);
        let both = facts(before).into_iter().zip(after);
        pairs.extend(both.map(|((what, p), (_, q))| (format!("{} {what}", before.name), [p, q])));
    }
    let changed = pairs.into_iter().filter(|(_, [p, q])| p != q);
    changed.map(|(what, [p, q])| ("Differs", format!("{what}: {p}, then {q}."))).collect()
}

/// What is missing from the run. A vendor RSCL that hangs is a finding, which the scorecard has.
pub(super) fn caveats(results: &Results) -> Vec<(&'static str, String)> {
    let failures =
        distinct(failures(results).into_keys().filter_map(|(who, status, detail)| match status {
            "invalid" => Some(format!("{who} {detail}")),
            _ if who.ends_with(Method::VendorRscl.name()) => None,
            _ => Some(format!("{who} {status}")),
        }));
    let failed = (!failures.is_empty()).then(|| ("Failed", format!("{}.", failures.join("; "))));
    let absent = results
        .absent
        .iter()
        .map(|absent| ("Not measured", format!("{}: {}.", absent.name, absent.reason)));
    failed.into_iter().chain(absent).collect()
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
    let row = |((who, _, failure), places): ((String, _, _), Vec<String>)| {
        let tone = if who.ends_with(Method::VendorRscl.name()) { Tone::Plain } else { Tone::Bad };
        vec![cell(who), tone.cell(failure), cell(distinct(places).join(", "))]
    };
    let failures = Block::table(["who", "what", "where"], failures(results).into_iter().map(row));
    let mut setup = backends(&results.backends, &results.absent);
    let searched = results.backends.iter().filter(|backend| !backend.kernels_tried.is_empty());
    setup.push(Block::table(
        ["backend", "other kernels that were tried"],
        searched.map(|backend| vec![cell(&backend.name), cell(backend.kernels_tried.join(", "))]),
    ));
    setup.push(Block::Text(format!("The inputs have seed {}.", results.seed)));
    vec![
        Block::Folded("Routines that hung or crashed".to_owned(), vec![failures]),
        Block::Folded("The libraries and their files".to_owned(), setup),
    ]
}

pub(super) fn backends(present: &[Backend], absent: &[Absent]) -> Vec<Block> {
    let row = |backend: &Backend| {
        let known = |value: Option<String>| cell(value.unwrap_or_else(|| "–".to_owned()));
        let prefixes: Vec<&str> =
            backend.vendor_rscl.iter().map(|routine| routine.name()).collect();
        vec![
            cell(&backend.name),
            cell(&backend.vendor),
            known(backend.version.clone()),
            known(backend.kernel.clone()),
            known(backend.threads.map(|count| count.to_string())),
            known((!prefixes.is_empty()).then(|| prefixes.join(" "))),
        ]
    };
    let file = |backend: &Backend| Some(vec![cell(&backend.name), cell(backend.file.as_ref()?)]);
    vec![
        Block::table(
            ["backend", "vendor", "version", "kernel", "threads", "vendor RSCL"],
            present.iter().map(row),
        ),
        Block::table(["backend", "file"], present.iter().filter_map(file)),
        Block::table(
            ["absent", "why"],
            absent.iter().map(|absent| vec![cell(&absent.name), cell(&absent.reason)]),
        ),
    ]
}
