//! The ways to divide that the charts show, each with one name and colour throughout.

use rscl_dev::oracle::Routine;

use super::charts::Stroke;
use crate::results::{Contender, Method, Results};

/// One way to divide, and the rows that hold its errors and its times.
pub(super) struct Series<'a> {
    pub(super) name: String,
    pub(super) stroke: Stroke,
    pub(super) backend: Option<&'a str>,
    pub(super) method: Method,
    pub(super) contender: Contender,
}

/// rscl's algorithms on the first backend, the division loop, and each vendor RSCL for `routine`.
pub(super) fn all(results: &Results, routine: Routine) -> Vec<Series<'_>> {
    let subject = results.backends.first().map(|backend| backend.name.as_str());
    let algorithm = |colour: usize, method: Method, contender: Contender| Series {
        name: method.name().to_owned(),
        stroke: Stroke::Colour(colour),
        backend: subject,
        method,
        contender,
    };
    let mut series = vec![
        algorithm(0, Method::Default, Contender::Rscl),
        algorithm(1, Method::Nearest, Contender::Nearest),
        algorithm(2, Method::Published, Contender::Published),
        Series {
            name: Contender::Division.name().to_owned(),
            stroke: Stroke::Grey,
            backend: None,
            method: Method::Operator,
            contender: Contender::Division,
        },
    ];
    // Counted before the routine is chosen, so that a backend has one colour in all charts.
    let vendors =
        results.backends.iter().filter(|backend| !backend.vendor_rscl.is_empty()).enumerate();
    for (index, backend) in vendors.filter(|(_, backend)| backend.vendor_rscl.contains(&routine)) {
        series.push(Series {
            name: format!("{} RSCL", backend.name),
            stroke: Stroke::Colour(3 + index),
            backend: Some(&backend.name),
            method: Method::VendorRscl,
            contender: Contender::VendorRscl,
        });
    }
    series
}
