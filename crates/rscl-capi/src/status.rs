//! The status that every C function returns.

use std::ffi::{c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Success.
pub const RSCL_OK: c_int = 0;
/// The factorisation is complete, but U has a zero on its diagonal.
pub const RSCL_ZERO_PIVOT: c_int = 1;
/// A pointer is null.
pub const RSCL_NULL_POINTER: c_int = -1;
/// A pointer is not aligned for its type.
pub const RSCL_MISALIGNED: c_int = -2;
/// The stride is zero.
pub const RSCL_ZERO_STRIDE: c_int = -3;
/// The leading dimension is less than max(1, m).
pub const RSCL_LEADING_DIMENSION: c_int = -4;
/// The sizes describe more memory than can exist.
pub const RSCL_OVERFLOW: c_int = -5;
/// A bug in rscl; the data may be partly written.
pub const RSCL_INTERNAL_ERROR: c_int = -6;
/// A vector that is written shares memory with another argument.
pub const RSCL_OVERLAP: c_int = -7;
/// An offset is less than the one before, or lies outside the values.
pub const RSCL_BAD_OFFSET: c_int = -8;

/// What a status means, as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn rscl_status_message(status: c_int) -> *const c_char {
    let message = match status {
        RSCL_OK => c"success",
        RSCL_ZERO_PIVOT => c"the factorisation is complete, but U has a zero on its diagonal",
        RSCL_NULL_POINTER => c"a pointer is null",
        RSCL_MISALIGNED => c"a pointer is not aligned for its type",
        RSCL_ZERO_STRIDE => c"the stride is zero",
        RSCL_LEADING_DIMENSION => c"the leading dimension is less than max(1, m)",
        RSCL_OVERFLOW => c"the sizes describe more memory than can exist",
        RSCL_INTERNAL_ERROR => c"a bug in rscl; the data may be partly written",
        RSCL_OVERLAP => c"a vector that is written shares memory with another argument",
        RSCL_BAD_OFFSET => c"an offset is less than the one before, or lies outside the values",
        _ => c"not a status of rscl",
    };
    message.as_ptr()
}

/// Runs `work`, and turns its error or its panic into a status.
#[inline(always)]
pub(crate) fn status_of(work: impl FnOnce() -> Result<(), c_int>) -> c_int {
    catch_unwind(AssertUnwindSafe(work))
        .map_or(RSCL_INTERNAL_ERROR, |result| result.err().unwrap_or(RSCL_OK))
}

/// Prints a line on standard error. There is nowhere to report a failure to do so.
#[cfg(feature = "lapack-symbols")]
pub(crate) fn warn(message: &str) {
    let _ =
        std::io::Write::write_all(&mut std::io::stderr(), format!("rscl: {message}\n").as_bytes());
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(super::status_of(|| panic!("on purpose")), super::RSCL_INTERNAL_ERROR);
    }
}
