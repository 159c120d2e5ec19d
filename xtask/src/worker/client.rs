//! The parent's side of the worker process.

use std::error::Error;
use std::ffi::c_int;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, fmt, thread};

use anyhow::{Context, Result};
use libc::{SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP};
use rscl::Complex64;
use rscl_dev::oracle::Routine;
use serde::de::DeserializeOwned;

use super::{
    ANSWER, Arena, Bits, HEARTBEAT, Inputs, Origin, Place, Source, Task, Turn, from_bits, to_bits,
};
use crate::interrupt;
use crate::output::note;
use crate::results::{Backend, Fault, Method, Outcome};

/// The patience for loading a library, and for our own code, which no busy machine should exhaust.
const LONG_WAIT: Duration = Duration::from_secs(30);

/// The patience for loading a library again, with a kernel that may not suit the CPU.
const TRIAL_WAIT: Duration = Duration::from_secs(3);

/// How long Ctrl-C may go unnoticed while a worker is silent.
const INTERRUPT_DELAY: Duration = Duration::from_millis(50);

/// The signals that a program's own code causes. Any other comes from outside.
const OWN_FAULTS: [c_int; 7] = [SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP, SIGSYS];

/// The process of one backend, which is started when it is needed and again whenever it dies.
pub(crate) struct Worker<'a> {
    source: &'a Source,
    threads: usize,
    timeout: Duration,
    place: Option<Place>,
    is_on_trial: bool,
    process: Option<Process>,
}

impl<'a> Worker<'a> {
    /// A worker whose backend uses `threads` threads, and hangs after `timeout` without progress.
    pub(crate) fn new(source: &'a Source, threads: usize, timeout: Duration) -> Self {
        let is_ours = matches!(source.origin, Origin::Native(_));
        let timeout = if is_ours { timeout.max(LONG_WAIT) } else { timeout };
        Self { source, threads, timeout, place: None, is_on_trial: false, process: None }
    }

    /// The same worker, able to time.
    pub(crate) fn in_arena(self, arena: &Arena) -> Self {
        Self { place: Some(arena.place()), ..self }
    }

    /// The same worker, for a kernel that may well crash or hang, and then does so quietly.
    pub(crate) fn on_trial(self) -> Self {
        Self { is_on_trial: true, ..self }
    }

    /// Loads the backend. The outcome is `Invalid` if it is refused.
    pub(crate) fn describe(&mut self) -> Result<Outcome<Backend>> {
        twice_if_killed(|| self.load())
    }

    fn load(&mut self) -> Result<Outcome<Backend>> {
        let wait = if self.is_on_trial { TRIAL_WAIT.max(self.timeout) } else { LONG_WAIT };
        self.exchange(&Task::Describe, wait)
    }

    /// The GFLOP/s of a product of matrices of this order, if the library has `dgemm_`.
    pub(crate) fn time_gemm(&mut self, order: usize) -> Result<Outcome<Option<f64>>> {
        self.ask(&Task::TimeGemm(order), order.pow(3) / 50)
    }

    pub(crate) fn probe(&mut self) -> Result<Outcome<Vec<Fault>>> {
        self.ask(&Task::Probe, 0)
    }

    pub(crate) fn divide(
        &mut self,
        method: Method,
        inputs: Inputs,
    ) -> Result<Outcome<Vec<Complex64>>> {
        self.values(&Task::Divide(method, inputs), inputs.count)
    }

    pub(crate) fn multiply(
        &mut self,
        routine: Routine,
        alpha: Complex64,
        x: Complex64,
    ) -> Result<Outcome<Vec<Complex64>>> {
        self.values(&Task::Multiply { routine, alpha: to_bits(alpha), x: to_bits(x) }, 0)
    }

    pub(crate) fn time(&mut self, turn: Turn) -> Result<Outcome<f64>> {
        let allowance = turn.case.len * turn.case.stride / 4 + (4e-3 * turn.nanoseconds) as usize;
        self.ask(&Task::Time(turn), allowance)
    }

    fn values(&mut self, task: &Task, count: usize) -> Result<Outcome<Vec<Complex64>>> {
        let outcome: Outcome<Vec<Bits>> = self.ask(task, 2 * count)?;
        Ok(outcome.map(|values| values.into_iter().map(from_bits).collect()))
    }

    /// `extra_microseconds` allows for work between two signs of progress.
    fn ask<T: DeserializeOwned>(
        &mut self,
        task: &Task,
        extra_microseconds: usize,
    ) -> Result<Outcome<T>> {
        let timeout = self.timeout + Duration::from_micros(extra_microseconds as u64);
        twice_if_killed(|| {
            if self.process.is_none()
                && let Some(failure) = self.load()?.failure()
            {
                return Ok(Outcome::Crashed(format!("it did not load again ({failure})")));
            }
            self.exchange(task, timeout)
        })
    }

    /// Fails with [`Killed`] if another program ends the worker.
    fn exchange<T: DeserializeOwned>(
        &mut self,
        task: &Task,
        timeout: Duration,
    ) -> Result<Outcome<T>> {
        let mut process = self.process.take().map_or_else(|| self.start(), Ok)?;
        // A failed write means a dead child, which the read below reports.
        let _ = process.requests.write_all((serde_json::to_string(task)? + "\n").as_bytes());
        let (mut waited, mut printed, mut input) = (Duration::ZERO, String::new(), String::new());
        while waited < timeout {
            interrupt::check()?;
            let (start, line) = (Instant::now(), process.lines.recv_timeout(INTERRUPT_DELAY));
            // The time for which this process was suspended does not count.
            waited += start.elapsed().min(INTERRUPT_DELAY);
            match line {
                Ok(line) if line.starts_with(HEARTBEAT) => {
                    (waited, input) = (Duration::ZERO, line[HEARTBEAT.len()..].to_owned());
                }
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
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let status = process.child.wait()?;
                    if status.signal().is_some_and(|signal| !OWN_FAULTS.contains(&signal)) {
                        return Err(Killed(status).into());
                    }
                    return Ok(Outcome::Crashed(format!("{status}{printed}")));
                }
            }
        }
        Ok(Outcome::Hung(format!("no progress in {} s{input}", timeout.as_secs())))
    }

    fn start(&self) -> Result<Process> {
        let mut child = Command::new(env::current_exe()?)
            .args([
                "worker",
                &serde_json::to_string(&(&self.source.origin, &self.place, self.is_on_trial))?,
            ])
            .env_clear()
            .envs(self.source.environment(self.threads)?)
            // Out of the terminal's group, so that Ctrl-C reaches only the parent.
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(if self.is_on_trial { Stdio::null() } else { Stdio::inherit() })
            .spawn()
            .context("cannot start the worker process")?;
        let (requests, output) =
            child.stdin.take().zip(child.stdout.take()).context("the worker has no pipes")?;
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        Ok(Process { child, requests, lines })
    }
}

/// A worker's end by a signal from outside, such as that of the kernel when memory is short.
#[derive(Debug)]
struct Killed(ExitStatus);

impl fmt::Display for Killed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "killed from outside by {}", self.0)
    }
}

impl Error for Killed {}

/// A kill says nothing of the library, so it costs a cell only if it happens again.
fn twice_if_killed<T>(mut attempt: impl FnMut() -> Result<Outcome<T>>) -> Result<Outcome<T>> {
    attempt().or_else(|error| {
        note(format!("note: a worker was {}; trying once more", error.downcast::<Killed>()?));
        attempt()
            .or_else(|error| Ok(Outcome::Invalid(format!("twice {}", error.downcast::<Killed>()?))))
    })
}

struct Process {
    child: Child,
    requests: ChildStdin,
    lines: Receiver<String>,
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the child is already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
