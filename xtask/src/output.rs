//! Printing that survives a reader who has seen enough, as `head` has.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Result;

/// Prints a result on standard output.
pub(crate) fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Prints a line on standard error. A line that cannot be written is no reason to lose a run.
pub(crate) fn note(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
