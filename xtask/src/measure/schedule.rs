//! From the flags to what a run will measure.

use std::time::Duration;

use anyhow::Result;
use rscl_dev::oracle::Routine;

use super::cases;
use crate::cli::{RunOptions, Scope};
use crate::output::note;
use crate::results::{Case, Machine};

/// What to measure, with every default filled in and every flag checked.
pub(crate) struct Schedule {
    pub(super) machine: Machine,
    pub(super) routines: Vec<Routine>,
    /// Inputs per family, if accuracy is measured.
    pub(super) samples: Option<usize>,
    pub(super) seed: u64,
    pub(super) cases: Vec<Case>,
    pub(super) rounds: usize,
    /// The rounds of a case beyond the last cache, where one round takes a long time.
    pub(super) memory_rounds: usize,
    /// The least duration of one timing.
    pub(super) nanoseconds: f64,
    pub(super) timeout: Duration,
    pub(super) quick: bool,
    /// Whether to search for each library's fastest kernel.
    pub(super) tunes: bool,
    /// The time for further rounds where the first are too noisy, as a share of the time of those.
    pub(super) settling_share: f64,
}

impl Schedule {
    pub(crate) fn new(options: &RunOptions, scope: Scope, machine: Machine) -> Result<Self> {
        note_unused(options, scope);
        let wanted = |routine: &Routine| {
            options.workload.routines.is_empty() || options.workload.routines.contains(routine)
        };
        let routines: Vec<Routine> = Routine::ALL.into_iter().filter(wanted).collect();
        let (samples, rounds, microseconds) =
            if options.quick { (2_000, 3, 100) } else { (50_000, 7, 300) };
        let large_cache = machine.last_cache_bytes.is_some_and(|bytes| bytes > 40 << 20);
        Ok(Self {
            samples: (scope != Scope::Speed).then_some(options.samples.unwrap_or(samples) as usize),
            cases: if scope == Scope::Accuracy {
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
            quick: options.quick,
            tunes: scope != Scope::Accuracy && !options.no_tune,
            settling_share: match options.rounds {
                Some(_) => 0.0,
                None if options.quick => 0.8,
                None => 0.25,
            },
            routines,
            machine,
        })
    }
}

fn note_unused(options: &RunOptions, scope: Scope) {
    let flags = [
        ("--size", !options.workload.size.is_empty(), Scope::Accuracy),
        ("--stride", !options.workload.stride.is_empty(), Scope::Accuracy),
        ("--threads", !options.workload.threads(1).is_empty(), Scope::Accuracy),
        ("--rounds", options.rounds.is_some(), Scope::Accuracy),
        ("--min-time", options.min_time.is_some(), Scope::Accuracy),
        ("--no-tune", options.no_tune, Scope::Accuracy),
        ("--samples", options.samples.is_some(), Scope::Speed),
    ];
    for (flag, ..) in flags.into_iter().filter(|&(_, given, unused_in)| given && unused_in == scope)
    {
        note(format!("note: {flag} has no effect on this command"));
    }
}
