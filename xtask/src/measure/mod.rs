//! The measurements of one run.

mod accuracy;
mod alternatives;
mod cases;
mod progress;
mod quirks;
mod speed;

use std::time::{Duration, SystemTime};

use anyhow::Result;
use rscl_oracle::Routine;

use crate::backends::Roster;
use crate::cli::{Matrices, RunOptions};
use crate::results::{Case, FORMAT_VERSION, Machine, Results};
use crate::worker::Worker;

/// What to measure, with every default filled in and every flag checked.
pub(crate) struct Schedule {
    machine: Machine,
    routines: Vec<Routine>,
    /// Inputs per family, if accuracy is measured.
    samples: Option<usize>,
    seed: u64,
    cases: Vec<Case>,
    rounds: usize,
    /// The rounds of a case beyond the last cache, where one round takes a long time.
    memory_rounds: usize,
    /// The least duration of one timing.
    nanoseconds: f64,
    timeout: Duration,
}

impl Schedule {
    pub(crate) fn new(options: &RunOptions, matrices: Matrices, machine: Machine) -> Result<Self> {
        let wanted =
            |routine: &Routine| options.routines.is_empty() || options.routines.contains(routine);
        let routines: Vec<Routine> = Routine::ALL.into_iter().filter(wanted).collect();
        let (samples, rounds, microseconds) =
            if options.quick { (2_000, 3, 100) } else { (50_000, 7, 300) };
        let large_cache = machine.last_cache_bytes.is_some_and(|bytes| bytes > 40 << 20);
        Ok(Self {
            samples: (matrices != Matrices::Speed)
                .then_some(options.samples.unwrap_or(samples) as usize),
            cases: if matrices == Matrices::Accuracy {
                Vec::new()
            } else {
                cases::list(options, &routines, &machine)?
            },
            seed: options.seed,
            rounds: options.rounds.unwrap_or(rounds) as usize,
            memory_rounds: options.rounds.unwrap_or(if large_cache { 3 } else { rounds.min(5) })
                as usize,
            timeout: Duration::from_secs(options.timeout),
            nanoseconds: 1e3 * f64::from(options.min_time.unwrap_or(microseconds)),
            routines,
            machine,
        })
    }

    pub(crate) fn run(self, roster: Roster) -> Result<Results> {
        let (accuracy, quirks) = match self.samples {
            Some(samples) => {
                let mut worker = Worker::new(1, self.timeout);
                (
                    accuracy::measure(&self, samples, &roster, &mut worker)?,
                    quirks::measure(&self.routines, &roster, &mut worker)?,
                )
            }
            None => Default::default(),
        };
        let speed = speed::measure(&self, &roster)?;
        Ok(Results {
            format_version: FORMAT_VERSION,
            unix_time: SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs()),
            machine: self.machine,
            seed: self.seed,
            backends: roster.present.into_iter().map(|(backend, _)| backend).collect(),
            absent: roster.absent,
            accuracy,
            quirks,
            speed,
        })
    }
}
