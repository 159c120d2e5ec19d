//! Backends run in a child process, so that one that crashes or hangs costs only its own cell.
//!
//! One child serves all backends, which lets them be timed on the same memory. Each request names
//! one backend, so the parent knows whom to blame, and starts a new child.

mod baselines;
mod client;
mod lifeline;
mod loaded;
mod server;
mod stopwatch;

use std::path::PathBuf;

use rscl_oracle::Routine;
use rscl_oracle::families::Family;
use serde::{Deserialize, Serialize};

pub(crate) use self::client::Worker;
pub(crate) use self::server::serve;
use crate::results::{Case, Contender, Method};

/// Where a backend comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Origin {
    /// With the name of a forced instruction set, if any.
    Native(Option<String>),
    Reference,
    Path(PathBuf),
}

/// The samples of one cell of the accuracy matrix. Both processes generate them from the seed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Inputs {
    pub(crate) routine: Routine,
    pub(crate) family: Family,
    pub(crate) seed: u64,
    pub(crate) count: usize,
}

/// The bits of a `Complex64`, since JSON has no NaN.
type Bits = [u64; 2];

fn to_bits(value: rscl::Complex64) -> Bits {
    [value.re.to_bits(), value.im.to_bits()]
}

fn from_bits([re, im]: Bits) -> rscl::Complex64 {
    rscl::Complex64::new(f64::from_bits(re), f64::from_bits(im))
}

#[derive(Debug, Serialize, Deserialize)]
enum Task {
    /// Answered with a `Backend`.
    Describe,
    /// Answered with a `Fault` for each that the adapter finds.
    Probe,
    /// Answered with the `Bits` of each quotient.
    Divide(Method, Inputs),
    /// The bare SCAL of a vector of equal elements. Answered with the `Bits` of each.
    Multiply { routine: Routine, alpha: Bits, x: Bits },
    /// Answered with nanoseconds per call, measured over at least `nanoseconds`.
    Time { contender: Contender, case: Case, nanoseconds: f64 },
}

/// Starts the line of an answer, which a vendor's own printing does not.
const ANSWER: &str = "@rscl answer ";

/// A line that says the task is still making progress.
const HEARTBEAT: &str = "@rscl alive";
