//! The project's chores: installing what it needs, running its checks, and installing the C library.

mod dist;
mod packages;

use std::process::Command;

use anyhow::{Context, Result, ensure};
use rscl_vendors::workspace;

pub(crate) use self::dist::dist;
pub(crate) use self::packages::install_vendors;

/// The scripts in `ci/` that make up the test command, in order.
pub(crate) const STAGES: [&str; 7] =
    ["lint", "test", "report", "capi", "consumers", "platforms", "valgrind"];

pub(crate) fn test(install: bool, stages: &[String]) -> Result<()> {
    packages::provide_for_tests(install)?;
    for stage in STAGES
        .into_iter()
        .filter(|stage| stages.is_empty() || stages.iter().any(|wanted| wanted == stage))
    {
        run(Command::new("bash").arg(format!("ci/{stage}.sh")).current_dir(workspace()))?;
    }
    Ok(())
}

/// Prints a command and runs it.
fn run(command: &mut Command) -> Result<()> {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    eprintln!("+ {line}");
    let status = command.status().with_context(|| format!("cannot run `{line}`"))?;
    ensure!(status.success(), "`{line}` failed with {status}");
    Ok(())
}
