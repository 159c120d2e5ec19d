//! The search for the kernel with which each library's SCAL is fastest.

use std::iter;

use anyhow::Result;
use rscl_dev::timing::statistics::{Ratio, Verdict};

use super::schedule::Schedule;
use super::track::Track;
use crate::backends::Roster;
use crate::kernels::{self, Variant};
use crate::output::note;
use crate::results::{Backend, Case, Contender, Outcome, SpeedRow, Tuning};
use crate::worker::{Arena, Source, Worker};

/// Kernels differ most on vectors that fit in the first two caches.
const LENGTHS: [usize; 2] = [1000, 16_384];
/// Large enough for a library's main GEMM to reach its full speed.
const GEMM_ORDER: usize = 600;
const ROUNDS: usize = 7;
const NANOSECONDS: f64 = 1e5;

/// A kernel is clearly faster if it takes at most this share of the time, uncertainty included.
const CLEAR_LEAD: f64 = 0.9;

/// Adds a tuned backend after each library that has a clearly faster kernel.
pub(super) fn add_tuned(schedule: &Schedule, roster: &mut Roster) -> Result<()> {
    for at in (0..roster.present.len()).rev() {
        let (backend, source) = &mut roster.present[at];
        let variants = kernels::variants(backend, source, schedule.timeout)?;
        if variants.is_empty() {
            continue;
        }
        backend.kernels_tried = variants.iter().map(|variant| variant.kernel.clone()).collect();
        note(format!("tuning: {} also has {}", backend.name, backend.kernels_tried.join("; ")));
        let Some((winner, gemm)) = winner(schedule, source, &variants)? else { continue };
        let base = backend.clone();
        let mut names =
            iter::successors(Some(format!("{}-tuned", base.name)), |name| Some(format!("{name}+")));
        let is_free = |name: &String| roster.present.iter().all(|(other, _)| other.name != *name);
        let tuned = Backend {
            name: names.find(is_free).expect("the names do not end"),
            kernel: Some(winner.kernel.clone()),
            variables: winner.source.steering_variables(&base.vendor)?,
            ignored: Vec::new(),
            kernels_tried: Vec::new(),
            tuning: Some(Tuning { of: base.name.clone(), setting: winner.setting.clone(), gemm }),
            ..base
        };
        let ignored = kernels::ignored(&tuned, &winner.source)?;
        roster.present.insert(at + 1, (Backend { ignored, ..tuned }, winner.source.clone()));
    }
    Ok(())
}

/// As [`Tuning::gemm`].
type Gemm = Option<[Vec<f64>; 2]>;

fn winner<'a>(
    schedule: &Schedule,
    base: &Source,
    variants: &'a [Variant],
) -> Result<Option<(&'a Variant, Gemm)>> {
    let leaders = clear_leaders(schedule, base, &Vec::from_iter(variants))?;
    let ratios = leaders.iter().map(|&(_, ratio)| ratio);
    let Some(best) = ratios.min_by(|p, q| p.value().total_cmp(&q.value())) else { return Ok(None) };
    let equals = leaders.iter().filter(|(_, ratio)| ratio.over(best).verdict() != Verdict::Above);
    let timed =
        equals.map(|&(variant, _)| Ok((variant, time_gemm(schedule, [base, &variant.source])?)));
    // The variable picks the kernel of every routine, so among equals the fastest GEMM wins.
    let gain =
        |gemm: &Gemm| gemm.as_ref().map_or(0.0, |[old, new]| Ratio::paired(new, old).value());
    let timed = timed.collect::<Result<Vec<_>>>()?.into_iter();
    let Some((chosen, _)) = timed.max_by(|p, q| gain(&p.1).total_cmp(&gain(&q.1))) else {
        return Ok(None);
    };
    // Of a dozen kernels one may be lucky, so both timings are taken again in new processes.
    let leads = !clear_leaders(schedule, base, &[chosen])?.is_empty();
    leads.then(|| Ok((chosen, time_gemm(schedule, [base, &chosen.source])?))).transpose()
}

/// The two take turns on one CPU.
fn time_gemm(schedule: &Schedule, sources: [&Source; 2]) -> Result<Gemm> {
    let (arena, mut speeds) = (Arena::new(&[])?, [Vec::new(), Vec::new()]);
    let mut workers =
        sources.map(|it| Worker::new(it, 1, schedule.timeout).on_trial().in_arena(&arena));
    for at in (0..2 * ROUNDS).map(|turn| turn % 2) {
        let Outcome::Done(Some(speed)) = workers[at].time_gemm(GEMM_ORDER)? else {
            return Ok(None);
        };
        speeds[at].push((speed * 1e3).ceil() / 1e3);
    }
    Ok(Some(speeds))
}

/// Times the variants beside `base`. Returns those that finish every case and are clearly faster,
/// each with its time over that of `base`.
fn clear_leaders<'a>(
    schedule: &Schedule,
    base: &Source,
    variants: &[&'a Variant],
) -> Result<Vec<(&'a Variant, Ratio)>> {
    let cases = Vec::from_iter(schedule.routines.iter().flat_map(|&routine| {
        LENGTHS.map(|len| Case { threads: 1, stride: 1, offset: 0, routine, len, memory: false })
    }));
    let name = |variant: &Variant| Some(variant.kernel.clone());
    let sources = variants.iter().map(|variant| (name(variant), &variant.source));
    let workers = sources
        .chain([(None, base)])
        .map(|(name, source)| (name, Worker::new(source, 1, schedule.timeout).on_trial()));
    let mut track = Track::new(&cases, workers, NANOSECONDS, schedule.seed)?;

    let mut field = Vec::from_iter(variants.iter().map(|&variant| (variant, Vec::new())));
    for case in cases {
        let outcome = Outcome::Done(Vec::new());
        let row = |backend| SpeedRow {
            case,
            backend,
            contender: Contender::Scal,
            outcome: outcome.clone(),
        };
        let mut rows = Vec::from_iter(field.iter().map(|(variant, _)| row(name(variant))));
        let mut as_it_loads = row(None);
        track.run(rows.iter_mut().chain([&mut as_it_loads]).collect(), ROUNDS)?;
        let mut rows = rows.iter();
        field.retain_mut(|(_, ratios)| {
            let Some(times) = rows.next().and_then(|row| row.outcome.done()) else { return false };
            ratios.extend(as_it_loads.outcome.done().map(|base| Ratio::paired(times, base)));
            true
        });
    }
    let timed = field.into_iter().filter(|(_, ratios)| !ratios.is_empty());
    let means = timed.map(|(variant, ratios)| (variant, Ratio::mean_of(&ratios)));
    Ok(means.filter(|(_, ratio)| ratio.value() * ratio.uncertainty() <= CLEAR_LEAD).collect())
}
