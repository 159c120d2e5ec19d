//! Running the commands, and reading what they write.

#![allow(dead_code, reason = "each test file uses a part")]

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub(crate) const TINY: &str =
    "--quick --samples 200 --size 5,100 --stride 1,3 --threads 1 --min-time 1 --rounds 3";
pub(crate) const SAVED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/results-v1.json");

pub(crate) struct Run {
    pub(crate) succeeded: bool,
    /// With each run of white space as one space, since lines wrap.
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// The command with the words of `line`. `folder` is its home and its place, and has no PyPI package.
pub(crate) fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.env("RSCL_PYPI_PREFIX", folder).env("HOME", folder).current_dir(folder);
    for variable in ["CONDA_PREFIX", "VIRTUAL_ENV", "MKLROOT", "AOCL_ROOT"] {
        command.env_remove(variable);
    }
    command.args(line.split(' '));
    command
}

/// Runs in `folder` with the words of `line`, then `more`.
pub(crate) fn xtask(folder: &Path, line: &str, more: &[&str]) -> Run {
    let output = command(folder, line).args(more).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        succeeded: output.status.success(),
        stdout: Vec::from_iter(text(output.stdout).split_whitespace()).join(" "),
        stderr: text(output.stderr),
    }
}

pub(crate) fn read(folder: &Path, file: &str) -> String {
    fs::read_to_string(folder.join(file)).unwrap()
}

pub(crate) fn results(folder: &Path) -> Value {
    serde_json::from_str(&read(folder, "out/results.json")).unwrap()
}

/// The outcomes of the rows of `matrix` that have these fields.
pub(crate) fn outcomes<'a>(
    results: &'a Value,
    matrix: &str,
    fields: &[(&str, &str)],
) -> Vec<&'a Value> {
    let rows = results[matrix].as_array().unwrap().iter();
    let found: Vec<_> = rows
        .filter(|row| fields.iter().all(|(key, value)| row[key] == *value))
        .map(|row| &row["outcome"])
        .collect();
    assert!(!found.is_empty(), "no {matrix} row has {fields:?}");
    found
}
