//! The chart of error against time.

use anyhow::Result;
use rscl_dev::oracle::Routine;
use rscl_dev::oracle::families::Family;
use rscl_dev::timing::statistics::Ratio;

use super::charts::{Chart, Line};
use super::document::{distinct, figure};
use super::series::{self, Series};
use crate::results::{AccuracyRow, Contender, Results};
use crate::standings::{Heat, Standings};

/// One chart for each routine with a complex divisor that has both errors and times, or for each
/// other one if there is none.
pub(super) fn charts(results: &Results, standings: &Standings<'_>) -> Result<Vec<String>> {
    let plainest = standings.layouts().next().unwrap_or_default();
    let mut routines = distinct(results.accuracy.iter().map(|row| row.routine));
    if routines.iter().any(|routine| routine.has_complex_scalar()) {
        routines.retain(|routine| routine.has_complex_scalar());
    }
    let nearest_to_1000 = |routine: Routine| {
        let heats = plainest.iter().filter(|heat| heat.case.routine == routine);
        heats.min_by_key(|heat| heat.case.len.ilog2().abs_diff(9))
    };
    routines.into_iter().filter_map(nearest_to_1000).map(|heat| chart(results, heat)).collect()
}

fn chart(results: &Results, heat: &Heat<'_>) -> Result<String> {
    let subject = results.backends.first().map(|backend| backend.name.as_str());
    let routine = heat.case.routine;
    let all_wrong = if matches!(routine, Routine::S | Routine::C | Routine::Cs) {
        2_f64.powi(24)
    } else {
        2_f64.powi(53)
    };
    let line = |Series { name, stroke, backend, method, contender }: Series<'_>| {
        let time =
            Ratio::paired(heat.times(backend, contender)?, heat.times(subject, Contender::Rscl)?);
        let largest = |keep: &dyn Fn(&AccuracyRow) -> bool| {
            let rows = results.accuracy.iter().filter(|row| {
                (row.backend.as_deref(), row.method, row.routine) == (backend, method, routine)
                    && keep(row)
            });
            let errors = rows.filter_map(|row| row.outcome.done());
            let largest = errors.map(|errors| {
                if errors.nans > 0 || errors.infinities > 0 { all_wrong } else { errors.max }
            });
            largest.reduce(f64::max).map(|error| error.clamp(0.1, all_wrong))
        };
        let (everyday, worst) =
            (largest(&|row| row.family == Family::Ordinary)?, largest(&|_| true)?);
        figure(time).map(|_| Line {
            name,
            stroke,
            points: vec![(time.value(), [everyday, worst, worst])],
        })
    };
    let title = format!("{}, {} elements: error and time", routine.type_name(), heat.case.len);
    let lines = Vec::from_iter(series::all(results, routine).into_iter().filter_map(line));
    Chart::new(&title, results).error_by_time(&lines)
}
