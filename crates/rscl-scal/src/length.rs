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

impl LengthMismatch {
    /// The error, if the lengths differ.
    #[doc(hidden)]
    #[inline]
    pub fn check<T>(source: &[T], target: &[T]) -> Result<(), Self> {
        let (source, target) = (source.len(), target.len());
        if source == target { Ok(()) } else { Err(Self { source, target, divisors: None }) }
    }

    /// The error, unless there is a divisor and a place for each element.
    #[doc(hidden)]
    #[inline]
    pub fn check_each(divisors: usize, source: usize, target: usize) -> Result<(), Self> {
        let error = Self { source, target, divisors: Some(divisors) };
        if source == target && source == divisors { Ok(()) } else { Err(error) }
    }

    /// Panics with the error, for a routine that cannot return one.
    #[doc(hidden)]
    #[inline]
    #[track_caller]
    pub fn assert<T>(source: &[T], target: &[T]) {
        if let Err(error) = Self::check(source, target) {
            panic!("{error}");
        }
    }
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
