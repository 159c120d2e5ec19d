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
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Broadcast { divisors, array } => {
                write!(f, "divisors of shape {divisors:?} do not broadcast to the shape {array:?}")
            }
        }
    }
}

impl std::error::Error for Error {}
