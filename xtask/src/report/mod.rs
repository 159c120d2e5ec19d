//! Everything that is drawn from results: the summary, the files and the comparison of two runs.

mod accuracy;
mod advice;
mod charts;
mod columns;
mod compare;
mod csv;
mod document;
mod drift;
mod faults;
mod html;
mod markdown;
mod recipe;
mod scorecard;
mod series;
mod setup;
mod speed;
mod terminal;
mod throughput;
mod tradeoff;
mod workload;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use self::document::Block;
use crate::backends::Roster;
use crate::cli::Workload;
use crate::results::Results;
use crate::standings::Standings;

/// Refuses a bad output folder before minutes are spent on measuring.
pub(crate) fn check_writable(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .and_then(|()| tempfile::tempfile_in(folder.join(".")))
        .map(drop)
        .with_context(|| format!("cannot write to the folder {}", folder.display()))
}

/// `folder` if it has no report, and else a new folder in it. A partial run replaces no other.
pub(crate) fn vacant_folder(folder: &Path) -> PathBuf {
    let has_report = |folder: &Path| {
        ["results.json", "report.html"].iter().any(|file| folder.join(file).exists())
    };
    let within = (1..).map(|count: u32| folder.join(format!("partial-{count}")));
    let mut folders = [folder.to_owned()].into_iter().chain(within);
    folders.find(|folder| !has_report(folder)).expect("the names do not end")
}

/// Writes the report into `folder`, and returns the summary for the terminal. The pages show only
/// `workload`; the files of data hold the whole run.
pub(crate) fn write(
    whole: &Results,
    workload: &Workload,
    folder: &Path,
    with_json: bool,
) -> Result<String> {
    let (results, narrowing) = &workload::narrow(whole, workload)?;
    let standings = Standings::of(results);
    let findings = [accuracy::findings(results), setup::caveats(results)].concat();
    let first_screen = [
        vec![Block::Text(setup::describe_run(results, &standings)), Block::text(narrowing)],
        scorecard::blocks(results, &standings),
        vec![Block::Findings(findings)],
    ]
    .concat();
    let document = [
        first_screen.clone(),
        throughput::blocks(results, &standings)?,
        speed::overview(results, &standings)?,
        accuracy::overview(results, tradeoff::charts(results, &standings)?),
        vec![Block::heading("Details")],
        faults::details(results),
        setup::details(results),
        speed::details(results, &standings),
        accuracy::details(results)?,
    ]
    .concat();

    let mut files = vec![
        ("report.html", html::render(&document)),
        ("summary.md", markdown::render(&document)),
        ("accuracy.csv", csv::accuracy(whole)?),
        ("quirks.csv", csv::quirks(whole)?),
        ("speed.csv", csv::speed(whole)?),
    ];
    if with_json {
        files.push(("results.json", serde_json::to_string(whole)? + "\n"));
    }
    replace_files(folder, &files)
        .with_context(|| format!("cannot write the report to {}", folder.display()))?;
    let summary = terminal::render(&first_screen);
    Ok(format!("{summary}The full report is {}\n", folder.join("report.html").display()))
}

/// An earlier report is touched only once every new file is complete.
fn replace_files(folder: &Path, files: &[(&str, String)]) -> Result<()> {
    check_writable(folder)?;
    let staging = tempfile::tempdir_in(folder.join("."))?;
    for (name, content) in files {
        ensure!(!folder.join(name).is_dir(), "{name} is a folder");
        fs::File::create(staging.path().join(name))?.write_all(content.as_bytes())?;
    }
    for (name, _) in files {
        fs::rename(staging.path().join(name), folder.join(name))?;
    }
    Ok(())
}

pub(crate) fn backend_list(roster: &Roster) -> String {
    let present: Vec<_> = roster.present.iter().map(|(backend, _)| backend.clone()).collect();
    terminal::render(&setup::backends(&present, &roster.absent))
        + "Add any other library with --blas NAME=PATH.\n"
}

pub(crate) fn compare(old: &Results, new: &Results) -> String {
    terminal::render(&compare::blocks(old, new))
}
