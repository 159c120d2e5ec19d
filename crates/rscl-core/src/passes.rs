//! What either algorithm makes of a divisor.

use rscl_scal::Factor;

/// The factors that an algorithm chose, in the order in which they are applied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Passes<R> {
    One(Factor<R>),
    Two(Factor<R>, Factor<R>),
}
