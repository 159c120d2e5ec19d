//! The project's chores: fetching the vendors, running its checks, and installing the C library.

mod dist;
mod shell;
mod vendors;

use std::process::Command;

use anyhow::Result;
use rscl_vendors::workspace;

pub(crate) use self::dist::dist;
use self::shell::run;
pub(crate) use self::vendors::fetch_vendors;

/// The scripts in `ci/` that make up the test command.
pub(crate) const STAGES: [&str; 10] = [
    "release",
    "python",
    "test",
    "systems",
    "lint",
    "report",
    "capi",
    "platforms",
    "consumers",
    "valgrind",
];

/// With none `wanted`, the script runs them all.
pub(crate) fn test(install: bool, wanted: &[String]) -> Result<()> {
    let stages = STAGES
        .into_iter()
        .filter(|stage| wanted.iter().any(|wanted| wanted.eq_ignore_ascii_case(stage)));
    let script = ["ci/run.sh", &install.to_string()];
    run(Command::new("bash").args(script).args(stages).current_dir(workspace()))
}
