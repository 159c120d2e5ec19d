//! The project's chores: fetching the vendors, running its checks, and installing the C library.

mod dist;
mod vendors;

use anyhow::Result;
use rscl_dev::vendors::workspace;
use xshell::{Shell, cmd};

pub(crate) use self::dist::dist;
pub(crate) use self::vendors::{fetch_vendors, provide_pinned};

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
    let (shell, script, install) =
        (Shell::new()?, workspace().join("ci/run.sh"), install.to_string());
    Ok(cmd!(shell, "bash {script} {install} {stages...}")
        .env("XTASK", std::env::current_exe()?)
        .run()?)
}
