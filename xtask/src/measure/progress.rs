//! Progress on standard error: one changing line on a terminal, a line per tenth in a log.

use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use crate::output::note;

pub(super) struct Progress {
    title: &'static str,
    done: usize,
    total: usize,
    start: Instant,
}

impl Progress {
    pub(super) fn new(title: &'static str, total: usize) -> Self {
        Self { title, done: 0, total, start: Instant::now() }
    }

    /// Notes that the step called `label` is finished.
    pub(super) fn step(&mut self, label: &str) {
        self.done += 1;
        let Self { title, done, total, start } = *self;
        let line = format!("{title} {done}/{total}, {} s: {label}", start.elapsed().as_secs());
        if io::stderr().is_terminal() {
            let _ = write!(io::stderr(), "\r\x1b[K{line}{}", if done == total { "\n" } else { "" });
        } else if 10 * done / total > 10 * (done - 1) / total {
            note(line);
        }
    }
}
