//! The speed matrix. Within a case the contenders take turns, so that noise falls on all alike.

use std::thread;
use std::time::Duration;

use anyhow::Result;

use super::Schedule;
use super::progress::Progress;
use crate::backends::Roster;
use crate::results::{Case, Contender, NATIVE, Outcome, SpeedRow};
use crate::worker::{Origin, Worker};

/// The loops that use no backend are still requested from one.
static NO_BACKEND: Origin = Origin::Native(None);

pub(super) fn measure(schedule: &Schedule, roster: &Roster) -> Result<Vec<SpeedRow>> {
    let mut progress = Progress::new("speed", schedule.cases.len());
    let mut order = rscl_oracle::Random::new(schedule.seed);
    let mut rows: Vec<SpeedRow> = Vec::new();
    for cases in schedule.cases.chunk_by(|p, q| p.threads == q.threads) {
        let mut worker = Worker::new(cases[0].threads, schedule.timeout);
        for &case in cases {
            let mut entrants = entrants(case, roster, &rows);
            for _ in 0..if case.memory { schedule.memory_rounds } else { schedule.rounds } {
                // A new order each round, because a contender's time depends a little on who ran before.
                for at in order.permutation(entrants.len()) {
                    let (row, origin) = &mut entrants[at];
                    take_turn(&mut worker, origin, row, schedule.nanoseconds)?;
                }
            }
            rows.extend(entrants.into_iter().map(|(row, _)| row));
            progress.step(&crate::report::describe_case(case));
        }
    }
    Ok(rows)
}

fn entrants<'a>(
    case: Case,
    roster: &'a Roster,
    earlier: &[SpeedRow],
) -> Vec<(SpeedRow, &'a Origin)> {
    let mut entrants =
        vec![(None, Contender::Division, &NO_BACKEND), (None, Contender::Limit, &NO_BACKEND)];
    for (backend, origin) in &roster.present {
        let own = backend.vendor_rscl.contains(&case.routine).then_some(Contender::VendorRscl);
        let alone =
            (backend.name == NATIVE && case.threads > 1).then_some(Contender::RsclOneThread);
        let contenders = [Contender::Scal, Contender::Rscl, Contender::RsclTwoPass]
            .into_iter()
            .chain(own)
            .chain(alone);
        entrants
            .extend(contenders.map(|contender| (Some(backend.name.clone()), contender, origin)));
    }
    let row = |(backend, contender, origin): (Option<String>, Contender, &'a Origin)| {
        // Waiting for a hang in every case would cost more than the rest of the run.
        let same = |row: &&SpeedRow| {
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
        (SpeedRow { case, backend, contender, outcome }, origin)
    };
    entrants.into_iter().map(row).collect()
}

fn take_turn(
    worker: &mut Worker,
    origin: &Origin,
    row: &mut SpeedRow,
    nanoseconds: f64,
) -> Result<()> {
    let Outcome::Done(times) = &mut row.outcome else { return Ok(()) };
    match worker.time(origin, row.contender, row.case, nanoseconds)? {
        Outcome::Done(time) => times.push((time * 1e3).round() / 1e3),
        failure => row.outcome = failure.map(|_| Vec::new()),
    }
    if row.case.threads > 1 && row.case.len > 1000 {
        // The contender's idle threads are still spinning.
        thread::sleep(Duration::from_micros(1200));
    }
    Ok(())
}
