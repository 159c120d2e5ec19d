//! The error of a division with several vectors.

use core::fmt;

/// The vector to divide differs in length from the vector for the quotients, or from the divisors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LengthMismatch {
    /// The length of the vector to divide.
    pub source: usize,
    /// The length of the vector for the quotients.
    pub target: usize,
    /// The number of divisors, if each element has its own.
    pub divisors: Option<usize>,
}

/// Fails unless there is a place for each element, and a divisor too if each has its own.
#[inline]
pub fn check_lengths(
    divisors: Option<usize>,
    source: usize,
    target: usize,
) -> Result<(), LengthMismatch> {
    let fits = source == target && divisors.is_none_or(|divisors| divisors == source);
    if fits { Ok(()) } else { Err(LengthMismatch { source, target, divisors }) }
}

impl fmt::Display for LengthMismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { source, target, divisors } = *self;
        write!(f, "the vector to divide has {source} elements, but ")?;
        match divisors {
            Some(divisors) if divisors != source => write!(f, "there are {divisors} divisors"),
            _ => write!(f, "the one for the quotients has {target}"),
        }
    }
}

impl core::error::Error for LengthMismatch {}
