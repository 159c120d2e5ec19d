//! Where contenders are timed. Within a case they take turns, so that noise falls on all alike.

use std::collections::BTreeMap;
use std::thread;
use std::time::Duration;

use anyhow::Result;
use rscl_dev::oracle::Random;

use crate::results::{Case, Outcome, SpeedRow};
use crate::worker::{Arena, Turn, Worker};

/// The workers for one number of threads, by their backends' names.
pub(super) struct Track<'a> {
    workers: BTreeMap<Option<String>, Worker<'a>>,
    /// The case whose data the last turn left in the arena.
    filled_for: Option<Case>,
    /// The least duration of one timing.
    nanoseconds: f64,
    order: Random,
    /// Kept for the workers that are started again.
    _arena: Arena,
}

impl<'a> Track<'a> {
    pub(super) fn new(
        cases: &[Case],
        workers: impl Iterator<Item = (Option<String>, Worker<'a>)>,
        nanoseconds: f64,
        seed: u64,
    ) -> Result<Self> {
        let arena = Arena::new(cases)?;
        let workers = workers.map(|(name, worker)| (name, worker.in_arena(&arena))).collect();
        Ok(Self { workers, filled_for: None, nanoseconds, order: Random::new(seed), _arena: arena })
    }

    /// Adds `rounds` times to each entrant that has not failed.
    pub(super) fn run(&mut self, mut entrants: Vec<&mut SpeedRow>, rounds: usize) -> Result<()> {
        for _ in 0..rounds {
            // A new order each round, because a contender's time depends a little on who ran before.
            for at in self.order.permutation(entrants.len()) {
                self.take_turn(entrants[at])?;
            }
        }
        Ok(())
    }

    fn take_turn(&mut self, row: &mut SpeedRow) -> Result<()> {
        let SpeedRow { case, contender, .. } = *row;
        let Outcome::Done(times) = &mut row.outcome else { return Ok(()) };
        let is_filled = self.filled_for.take() == Some(case);
        let worker = self.workers.get_mut(&row.backend).expect("each backend has one");
        match worker.time(Turn { contender, case, nanoseconds: self.nanoseconds, is_filled })? {
            Outcome::Done(time) => {
                times.push((time * 1e3).round() / 1e3);
                self.filled_for = Some(case);
            }
            failure => row.outcome = failure.map(|_| Vec::new()),
        }
        if case.threads > 1 && case.len > 1000 {
            // The contender's idle threads are still spinning.
            thread::sleep(Duration::from_micros(1200));
        }
        Ok(())
    }
}
