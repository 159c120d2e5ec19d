//! What is done to the elements.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rscl::nearest::Divisor;
use rscl::{Algorithm, Native, Real, Scalar, Scales};

use crate::memory::Vectors;
use crate::operand::Value;

/// A change to every element of an array, which runs without the GIL.
pub(crate) trait Work: Copy + Send {
    type Output: Send;

    /// Whether it must have all elements in one lane.
    const NEEDS_ONE_LANE: bool;

    fn run<T: Scalar>(self, vectors: Vectors<'_, T>) -> Self::Output;
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Method {
    Planned(Algorithm),
    Nearest,
}

impl Method {
    pub(crate) fn named(name: &str) -> PyResult<Self> {
        match name {
            "default" => Ok(Self::Planned(Algorithm::Default)),
            "nearest" => Ok(Self::Nearest),
            "published" => Ok(Self::Planned(Algorithm::Published)),
            _ => Err(PyValueError::new_err(format!(
                r#"unknown algorithm {name:?}: it must be "default", "nearest" or "published""#
            ))),
        }
    }

    fn divide<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
        self,
        a: A,
        vectors: Vectors<'_, T>,
    ) {
        const SAME_SHAPE: &str = "the two arrays have one shape";
        match self {
            Self::Nearest => {
                let divisor = Divisor::new(a);
                match vectors {
                    Vectors::Lane(x) => divisor.apply_strided(x),
                    Vectors::Lanes(x) => rscl::ndarray::divide(&divisor, x),
                    Vectors::Into(x, y) => divisor.apply_into(x, y).expect(SAME_SHAPE),
                }
            }
            Self::Planned(algorithm) => {
                let (plan, native) = (algorithm.plan(a), Native::new());
                match vectors {
                    Vectors::Lane(x) => plan.apply_strided(&native, x),
                    Vectors::Lanes(x) => rscl::ndarray::apply(&plan, &native, x),
                    Vectors::Into(x, y) => plan.apply_into(&native, x, y).expect(SAME_SHAPE),
                }
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Division {
    pub(crate) a: Value,
    pub(crate) method: Method,
}

impl Work for Division {
    type Output = ();

    const NEEDS_ONE_LANE: bool = false;

    fn run<T: Scalar>(self, vectors: Vectors<'_, T>) {
        let narrow = T::Real::narrow;
        match self.a {
            Value::Real(a) => self.method.divide(narrow(a), vectors),
            Value::Complex(a) => {
                let a = T::from_complex(rscl::Complex::new(narrow(a.re), narrow(a.im)));
                self.method.divide(a, vectors);
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Normalization;

impl Work for Normalization {
    /// The norm.
    type Output = f64;

    const NEEDS_ONE_LANE: bool = true;

    fn run<T: Scalar>(self, vectors: Vectors<'_, T>) -> f64 {
        let lane = match vectors {
            Vectors::Into(x, y) => {
                y.copy_from_slice(x);
                y.into()
            }
            Vectors::Lane(lane) => lane,
            Vectors::Lanes(_) => unreachable!("it asked for one lane"),
        };
        rscl::factor::normalize(&Native::new(), lane).widen()
    }
}
