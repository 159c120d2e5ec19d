//! The chart of error against time.

use anyhow::Result;
use rscl_oracle::Routine;
use rscl_oracle::families::Family;
use rscl_timing::statistics::Ratio;

use super::charts::{Chart, Line, Stroke};
use super::document::distinct;
use crate::results::{AccuracyRow, Contender, Method, Results};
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
    let mut entries = vec![
        ("rscl default".to_owned(), Stroke::Colour(0), subject, Method::Default, Contender::Rscl),
        (
            "rscl nearest".to_owned(),
            Stroke::Colour(1),
            subject,
            Method::Nearest,
            Contender::Nearest,
        ),
        (
            "rscl published".to_owned(),
            Stroke::Colour(2),
            subject,
            Method::Published,
            Contender::Published,
        ),
        ("division loop".to_owned(), Stroke::Grey, None, Method::Operator, Contender::Division),
    ];
    let routine = heat.case.routine;
    for (index, backend) in
        results.backends.iter().filter(|backend| backend.vendor_rscl.contains(&routine)).enumerate()
    {
        let name = format!("{} RSCL", backend.title());
        entries.push((
            name,
            Stroke::Colour(3 + index),
            Some(&backend.name),
            Method::VendorRscl,
            Contender::VendorRscl,
        ));
    }

    let all_wrong = if matches!(routine, Routine::S | Routine::C | Routine::Cs) {
        2_f64.powi(24)
    } else {
        2_f64.powi(53)
    };
    let line = |(name, stroke, backend, method, contender): (
        String,
        Stroke,
        Option<&str>,
        Method,
        Contender,
    )| {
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
        Some(Line { name, stroke, points: vec![(time.value(), [everyday, worst, worst])] })
    };
    let title = format!("{}, {} elements: error and time", routine.type_name(), heat.case.len);
    Chart::new(&title, results).error_by_time(&Vec::from_iter(entries.into_iter().filter_map(line)))
}
