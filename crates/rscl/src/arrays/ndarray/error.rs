//! Why a call on an array was refused.

use std::fmt;

/// Why a call on an array was refused. Its data is untouched.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The divisors do not broadcast to the shape of the array.
    Broadcast {
        /// The shape of the divisors.
        divisors: Vec<usize>,
        /// The shape of the array.
        array: Vec<usize>,
    },
    /// The array for the results has another shape than the one that is read.
    Shape {
        /// The shape of the array that is read.
        source: Vec<usize>,
        /// The shape of the array for the results.
        target: Vec<usize>,
    },
    /// The array has no such axis.
    Axis {
        /// The axis, from 0.
        axis: usize,
        /// The number of axes that the array has.
        axes: usize,
    },
}

impl Error {
    pub(super) fn check_shapes(source: &[usize], target: &[usize]) -> Result<(), Self> {
        let error = || Self::Shape { source: source.to_vec(), target: target.to_vec() };
        if source == target { Ok(()) } else { Err(error()) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Broadcast { divisors, array } => {
                write!(f, "divisors of shape {divisors:?} do not broadcast to the shape {array:?}")
            }
            Self::Shape { source, target } => {
                write!(
                    f,
                    "the array has shape {source:?}, but the one for the results has {target:?}"
                )
            }
            Self::Axis { axis, axes } => write!(f, "an array with {axes} axes has no axis {axis}"),
        }
    }
}

impl std::error::Error for Error {}
