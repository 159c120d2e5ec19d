//! `cargo xtask`: the comparison of backends, and the project's chores.

mod backends;
mod cli;
mod interrupt;
mod kernels;
mod machine;
mod measure;
mod output;
mod project;
mod report;
mod results;
mod standings;
mod worker;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};

use crate::cli::{Cli, Command, RunOptions, Scope, Workload};
use crate::output::{note, print};
use crate::results::Results;

fn main() -> ExitCode {
    match Cli::read().and_then(|cli| run(cli.command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            note(format!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::BenchAll(options) => measure_and_report(&options, Scope::Both, "report"),
        Command::Accuracy(options) => {
            measure_and_report(&options, Scope::Accuracy, "report-accuracy")
        }
        Command::Bench(options) => measure_and_report(&options, Scope::Speed, "report-bench"),
        Command::Backends(options) => print(&report::backend_list(&backends::discover(&options)?)),
        Command::Report { results: file, out, workload } => {
            let file = results::file_at(&file);
            let results = Results::read(&file)?;
            // Beside its input it leaves `results.json` alone, since that may be another run.
            let folder = out.as_deref().or(file.parent()).unwrap_or(Path::new("."));
            print(&report::write(&results, &workload, folder, out.is_some())?)
        }
        Command::Compare { old, new } => {
            print(&report::compare(&Results::read(&old)?, &Results::read(&new)?))
        }
        Command::Test { install, stages } => project::test(install, &stages),
        Command::Dist { prefix, features } => project::dist(&prefix, &features),
        Command::Pinned { install } => project::provide_pinned(install),
        Command::Worker { setup } => worker::serve(&setup),
    }
}

fn measure_and_report(options: &RunOptions, scope: Scope, default_folder: &str) -> Result<()> {
    let target = rscl_dev::vendors::workspace().join("target");
    let folder = options.out.clone().unwrap_or_else(|| target.join(default_folder));
    let schedule = measure::Schedule::new(options, scope, machine::describe())?;
    let roster = backends::discover(&options.backends)?;
    report::check_writable(&folder)?;

    interrupt::defer()?;
    let (results, ending) = schedule.run(roster);
    if let Err(cause) = ending {
        ensure!(!results.is_empty(), "{cause:#}; nothing was finished, so nothing is saved");
        let folder = report::vacant_folder(&folder);
        print(&report::write(&results, &Workload::default(), &folder, true)?)?;
        bail!("{cause:#}; what was finished is saved in {}, marked as partial", folder.display());
    }
    print(&report::write(&results, &Workload::default(), &folder, true)?)?;
    let breaches = results.accuracy.iter().filter(|row| row.breaches_contract()).count();
    ensure!(
        breaches == 0,
        "rscl's contract is breached in {breaches} cells of the accuracy tables"
    );
    Ok(())
}
