//! `Complex32` divisors: the textbook formula in `f64`, where its products are exact.

mod first;
mod general;

pub(crate) use first::Widened;
pub(crate) use general::{ByEach, ByOne};
