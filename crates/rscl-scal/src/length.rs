//! The error of a division into another vector.

use core::fmt;

/// The vector to divide and the vector for the quotients differ in length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LengthMismatch {
    /// The length of the vector to divide.
    pub source: usize,
    /// The length of the vector for the quotients.
    pub target: usize,
}

impl LengthMismatch {
    /// The error, if the lengths differ.
    #[doc(hidden)]
    #[inline]
    pub fn check<T>(source: &[T], target: &[T]) -> Result<(), Self> {
        let (source, target) = (source.len(), target.len());
        if source == target { Ok(()) } else { Err(Self { source, target }) }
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
        let Self { source, target } = self;
        write!(
            f,
            "the vector to divide has {source} elements, but the one for the quotients has {target}"
        )
    }
}

impl core::error::Error for LengthMismatch {}
