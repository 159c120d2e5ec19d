//! Running a command in the open.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::output::note;

/// Prints a command and runs it.
pub(super) fn run(command: &mut Command) -> Result<()> {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    note(format!("+ {line}"));
    let status = command.status().with_context(|| format!("cannot run `{line}`"))?;
    ensure!(status.success(), "`{line}` failed with {status}");
    Ok(())
}
