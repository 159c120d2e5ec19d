//! The timings. Within a case the contenders take turns, so that noise falls on all alike.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use rscl_oracle::Random;

use super::progress::Progress;
use super::schedule::Schedule;
use crate::backends::Roster;
use crate::output::note;
use crate::results::{Case, Contender, NATIVE, Outcome, SpeedRow};
use crate::standings::{Heat, describe_case};
use crate::worker::{Arena, Origin, Source, Turn, Worker};

/// The loops that use no backend still need a worker.
static NO_BACKEND: Source = Source { origin: Origin::Native(None), variables: BTreeMap::new() };

/// No case gets more rounds than this, however noisy.
const MOST_ROUNDS: usize = 41;

/// The workers for one number of threads, by their backends' names.
struct Track<'a> {
    workers: BTreeMap<Option<String>, Worker<'a>>,
    /// The case whose data the last turn left in the arena.
    filled_for: Option<Case>,
    nanoseconds: f64,
}

pub(super) fn measure(schedule: &Schedule, roster: &Roster) -> Result<Vec<SpeedRow>> {
    let mut progress = Progress::new("speed", schedule.cases.len());
    let mut order = Random::new(schedule.seed);
    let mut rows: Vec<SpeedRow> = Vec::new();
    for cases in schedule.cases.chunk_by(|p, q| p.threads == q.threads) {
        let (start, arena) = (Instant::now(), Arena::new(cases)?);
        let sources =
            roster.present.iter().map(|(backend, source)| (Some(backend.name.clone()), source));
        let workers = sources.chain([(None, &NO_BACKEND)]).map(|(name, source)| {
            (name, Worker::new(source, cases[0].threads, schedule.timeout).in_arena(&arena))
        });
        let mut track = Track {
            workers: workers.collect(),
            filled_for: None,
            nanoseconds: schedule.nanoseconds,
        };
        let mut run = |entrants: &mut [&mut SpeedRow], rounds: usize| -> Result<()> {
            for _ in 0..rounds {
                // A new order each round, because a contender's time depends a little on who ran before.
                for at in order.permutation(entrants.len()) {
                    track.take_turn(entrants[at])?;
                }
            }
            Ok(())
        };
        let mut heats: Vec<Vec<SpeedRow>> = Vec::new();
        for &case in cases {
            let earlier = Vec::from_iter(rows.iter().chain(heats.iter().flatten()));
            let mut entrants = entrants(case, roster, &earlier);
            let rounds = if case.memory { schedule.memory_rounds } else { schedule.rounds };
            run(&mut Vec::from_iter(&mut entrants), rounds)?;
            heats.push(entrants);
            progress.step(&describe_case(case));
        }

        // The time that is left goes to whichever unsettled case has had the least of it. A case
        // with one thread comes first, as the scorecard is made of those.
        let share = schedule.settling_share * if rows.is_empty() { 1.0 } else { 0.5 };
        let deadline = Instant::now() + start.elapsed().mul_f64(share);
        let mut unsettled: Vec<_> = heats
            .iter_mut()
            .filter(|heat| is_unsettled(heat))
            .map(|heat| (Duration::ZERO, heat))
            .collect();
        if share > 0.0 && !unsettled.is_empty() {
            note(format!(
                "speed: more rounds for {} cases that are too noisy to tell",
                unsettled.len()
            ));
        }
        while Instant::now() < deadline
            && let Some((spent, heat)) = unsettled.iter_mut().min_by_key(|(spent, _)| *spent)
        {
            let start = Instant::now();
            // Beyond the cache a round is so slow that only the scorecard's contenders get more.
            let again =
                heat.iter_mut().filter(|row| !row.case.memory || row.contender == Contender::Scal);
            run(&mut Vec::from_iter(again), 2)?;
            *spent += start.elapsed();
            if !is_unsettled(heat) {
                let case = heat[0].case;
                unsettled.retain(|(_, heat)| heat[0].case != case);
            }
        }
        rows.extend(heats.into_iter().flatten());
    }
    Ok(rows)
}

fn is_unsettled(entrants: &[SpeedRow]) -> bool {
    let heat = Heat { case: entrants[0].case, rows: entrants.iter().collect() };
    heat.rounds() < MOST_ROUNDS && heat.is_too_noisy()
}

/// The contenders in one case, with no times yet.
fn entrants(case: Case, roster: &Roster, earlier: &[&SpeedRow]) -> Vec<SpeedRow> {
    let mut entrants = vec![(None, Contender::Division), (None, Contender::Limit)];
    for (backend, _) in &roster.present {
        let algorithms =
            (backend.name == NATIVE).then_some([Contender::Published, Contender::Nearest]);
        let vendor = backend.vendor_rscl.contains(&case.routine).then_some(Contender::VendorRscl);
        let alone =
            (backend.name == NATIVE && case.threads > 1).then_some(Contender::RsclOneThread);
        let contenders = [Contender::Scal, Contender::Rscl, Contender::RsclTwoPass]
            .into_iter()
            .chain(algorithms.into_iter().flatten())
            .chain(vendor)
            .chain(alone);
        entrants.extend(contenders.map(|contender| (Some(backend.name.clone()), contender)));
    }
    let row = |(backend, contender): (Option<String>, Contender)| {
        // Waiting for a hang in every case would cost more than the rest of the run.
        let same = |row: &&&SpeedRow| {
            row.backend == backend && row.contender == contender && row.case.routine == case.routine
        };
        let hangs = earlier
            .iter()
            .filter(same)
            .filter(|row| matches!(row.outcome, Outcome::Hung(_)))
            .count();
        let outcome = if hangs < 2 {
            Outcome::Done(Vec::new())
        } else {
            Outcome::Hung("not tried after two hangs".to_owned())
        };
        SpeedRow { case, backend, contender, outcome }
    };
    entrants.into_iter().map(row).collect()
}

impl Track<'_> {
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
