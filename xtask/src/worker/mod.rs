//! Each backend runs in a child process of its own, a *worker*. The loader shares a dependency by
//! its file name, so two libraries in one process could run each other's code. And a routine that
//! crashes or hangs costs only its own cell: the parent starts that worker again.

mod arena;
mod baselines;
mod client;
mod environment;
mod lifeline;
mod loaded;
mod server;
mod stopwatch;

use std::collections::BTreeMap;
use std::path::PathBuf;

use rscl_dev::oracle::Routine;
use rscl_dev::oracle::families::Family;
use serde::{Deserialize, Serialize};

pub(crate) use self::arena::Arena;
use self::arena::Place;
pub(crate) use self::client::Worker;
pub(crate) use self::server::serve;
use crate::results::{Case, Contender, Method};

/// Where a backend comes from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Origin {
    /// With the name of a forced instruction set, if any.
    Native(Option<String>),
    Reference,
    Path(PathBuf),
}

/// A backend, and the environment variables that are set for it alone.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) origin: Origin,
    /// `None` unsets an inherited one.
    pub(crate) variables: BTreeMap<String, Option<String>>,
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
    /// A product of matrices of this order. Answered with its GFLOP/s, if there is such a routine.
    TimeGemm(usize),
    /// Answered with nanoseconds per call.
    Time(Turn),
}

/// One timing of one contender.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Turn {
    pub(crate) contender: Contender,
    pub(crate) case: Case,
    /// Its least duration.
    pub(crate) nanoseconds: f64,
    /// Whether the turn before left this case's data in the arena.
    pub(crate) is_filled: bool,
}

/// Starts the line of an answer, which a vendor's own printing does not.
const ANSWER: &str = "@rscl answer ";

/// Starts a line that says the task is still making progress. The rest says on what.
const HEARTBEAT: &str = "@rscl alive";
