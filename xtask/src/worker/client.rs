//! The parent's side of the worker process.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result};
use rscl::Complex64;
use rscl_oracle::Routine;
use rscl_reference::PATH_VARIABLE;
use rscl_vendors::REFERENCE_BLAS;
use serde::de::DeserializeOwned;

use super::{ANSWER, Bits, HEARTBEAT, Inputs, Origin, Task, from_bits, to_bits};
use crate::results::{Backend, Case, Contender, Fault, Method, Outcome};

/// The patience for loading a library, and for our own code, which no busy machine should exhaust.
const LONG_WAIT: Duration = Duration::from_secs(30);

/// A worker process that is started again whenever it dies.
pub(crate) struct Worker {
    threads: usize,
    timeout: Duration,
    process: Option<Process>,
}

impl Worker {
    /// A worker whose backends use `threads` threads, and hang after `timeout` without progress.
    pub(crate) fn new(threads: usize, timeout: Duration) -> Self {
        Self { threads, timeout, process: None }
    }

    /// Loads a backend. The outcome is `Invalid` if it is refused.
    pub(crate) fn describe(&mut self, origin: &Origin) -> Result<Outcome<Backend>> {
        let outcome = self.exchange(origin, &Task::Describe, LONG_WAIT)?;
        if let (Outcome::Done(_), Some(process)) = (&outcome, &mut self.process) {
            process.loaded.insert(origin.clone());
        }
        Ok(outcome)
    }

    pub(crate) fn probe(&mut self, origin: &Origin) -> Result<Outcome<Vec<Fault>>> {
        self.ask(origin, &Task::Probe, 0)
    }

    pub(crate) fn divide(
        &mut self,
        origin: &Origin,
        method: Method,
        inputs: Inputs,
    ) -> Result<Outcome<Vec<Complex64>>> {
        self.values(origin, &Task::Divide(method, inputs), inputs.count)
    }

    pub(crate) fn multiply(
        &mut self,
        origin: &Origin,
        routine: Routine,
        alpha: Complex64,
        x: Complex64,
    ) -> Result<Outcome<Vec<Complex64>>> {
        self.values(origin, &Task::Multiply { routine, alpha: to_bits(alpha), x: to_bits(x) }, 0)
    }

    pub(crate) fn time(
        &mut self,
        origin: &Origin,
        contender: Contender,
        case: Case,
        nanoseconds: f64,
    ) -> Result<Outcome<f64>> {
        let allowance = case.len * case.stride / 4 + (4e-3 * nanoseconds) as usize;
        self.ask(origin, &Task::Time { contender, case, nanoseconds }, allowance)
    }

    fn values(
        &mut self,
        origin: &Origin,
        task: &Task,
        count: usize,
    ) -> Result<Outcome<Vec<Complex64>>> {
        let outcome: Outcome<Vec<Bits>> = self.ask(origin, task, 2 * count)?;
        Ok(outcome.map(|values| values.into_iter().map(from_bits).collect()))
    }

    /// `extra_microseconds` allows for work between two signs of progress.
    fn ask<T: DeserializeOwned>(
        &mut self,
        origin: &Origin,
        task: &Task,
        extra_microseconds: usize,
    ) -> Result<Outcome<T>> {
        if !self.process.as_ref().is_some_and(|process| process.loaded.contains(origin))
            && let Some(failure) = self.describe(origin)?.failure()
        {
            return Ok(Outcome::Crashed(format!("it did not load again ({failure})")));
        }
        let timeout = if matches!(origin, Origin::Native(_)) {
            self.timeout.max(LONG_WAIT)
        } else {
            self.timeout
        };
        self.exchange(origin, task, timeout + Duration::from_micros(extra_microseconds as u64))
    }

    fn exchange<T: DeserializeOwned>(
        &mut self,
        origin: &Origin,
        task: &Task,
        timeout: Duration,
    ) -> Result<Outcome<T>> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start(self.threads)?,
        };
        // A failed write means a dead child, which the read below reports.
        let _ =
            process.requests.write_all((serde_json::to_string(&(origin, task))? + "\n").as_bytes());
        let deadline = || Instant::now() + timeout;
        let (mut until, mut printed) = (deadline(), String::new());
        loop {
            match process.lines.recv_timeout(until.saturating_duration_since(Instant::now())) {
                Ok(line) if line == HEARTBEAT => until = deadline(),
                Ok(line) => match line.strip_prefix(ANSWER) {
                    Some(answer) => {
                        self.process = Some(process);
                        let answer: Result<T, String> = serde_json::from_str(answer)
                            .context("the worker's answer is garbled")?;
                        return Ok(answer.map_or_else(Outcome::Invalid, Outcome::Done));
                    }
                    None if line.is_empty() => {}
                    None => printed = format!(", after printing: {line}"),
                },
                Err(RecvTimeoutError::Timeout) => {
                    return Ok(Outcome::Hung(format!("no progress in {} s", timeout.as_secs())));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Ok(Outcome::Crashed(format!("{}{printed}", process.child.wait()?)));
                }
            }
        }
    }
}

struct Process {
    child: Child,
    requests: ChildStdin,
    lines: Receiver<String>,
    loaded: HashSet<Origin>,
}

impl Process {
    fn start(threads: usize) -> Result<Self> {
        let mut child = Command::new(env::current_exe()?)
            .arg("worker")
            .envs(unpacked_libraries()?)
            .env("RAYON_NUM_THREADS", threads.to_string())
            // Idle threads must stop spinning before the next contender is timed.
            .env("OPENBLAS_THREAD_TIMEOUT", "20")
            .env("KMP_BLOCKTIME", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .context("cannot start the worker process")?;
        let (requests, output) =
            child.stdin.take().zip(child.stdout.take()).context("the worker has no pipes")?;
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        Ok(Self { child, requests, lines, loaded: HashSet::new() })
    }
}

/// The environment in which the libraries that `--install` unpacked are found, if there are any.
fn unpacked_libraries() -> Result<Vec<(&'static str, OsString)>> {
    const SEARCH_PATH: &str = "LD_LIBRARY_PATH";
    let folders = rscl_vendors::unpacked_folders();
    if !folders[0].is_dir() {
        return Ok(Vec::new());
    }
    let inherited = env::var_os(SEARCH_PATH)
        .into_iter()
        .flat_map(|path| Vec::from_iter(env::split_paths(&path)));
    let mut variables = vec![(SEARCH_PATH, env::join_paths(inherited.chain(folders.clone()))?)];
    let is_named = env::var_os(PATH_VARIABLE).is_some_and(|path| !path.is_empty());
    let netlib = REFERENCE_BLAS.find().filter(|file| !is_named && file.starts_with(&folders[0]));
    variables.extend(netlib.map(|file| (PATH_VARIABLE, file.into())));
    Ok(variables)
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the child is already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
