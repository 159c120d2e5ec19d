//! The project's chores: installing what it needs, running its checks, and installing the C library.

mod dist;
mod packages;
mod shell;
mod vendors;

use std::process::Command;

use anyhow::Result;
use rscl_vendors::workspace;

pub(crate) use self::dist::dist;
use self::shell::run;
pub(crate) use self::vendors::fetch_vendors;

/// The scripts in `ci/` that make up the test command, in order.
pub(crate) const STAGES: [&str; 8] =
    ["lint", "test", "report", "capi", "consumers", "python", "platforms", "valgrind"];

pub(crate) fn test(install: bool, stages: &[String]) -> Result<()> {
    packages::provide(install)?;
    for stage in STAGES.into_iter().filter(|stage| {
        stages.is_empty() || stages.iter().any(|wanted| wanted.eq_ignore_ascii_case(stage))
    }) {
        run(Command::new("bash").arg(format!("ci/{stage}.sh")).current_dir(workspace()))?;
    }
    Ok(())
}
