//! The six type combinations, as values.

use rscl_scal::{Complex32, Complex64, Scalar, Scales, routine_index};

/// A scalar type and a vector type, named by their BLAS prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub enum Routine {
    /// `f32` on `f32`.
    S,
    /// `f64` on `f64`.
    D,
    /// `Complex32` on `Complex32`.
    C,
    /// `Complex64` on `Complex64`.
    Z,
    /// `f32` on `Complex32`.
    Cs,
    /// `f64` on `Complex64`.
    Zd,
}

/// Generic code that [`Routine::run`] instantiates.
pub trait PerRoutine {
    /// What it returns.
    type Output;

    /// Runs with scalar type `A` and element type `T`.
    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) -> Self::Output;
}

impl Routine {
    /// All six.
    pub const ALL: [Self; 6] = [Self::S, Self::D, Self::C, Self::Z, Self::Cs, Self::Zd];

    /// The routine with scalar type `A` and element type `T`.
    pub fn of<A: Scalar, T: Scalar>() -> Self {
        Self::ALL[routine_index::<A, T>()]
    }

    /// The BLAS prefix.
    pub fn name(self) -> &'static str {
        ["s", "d", "c", "z", "cs", "zd"][self as usize]
    }

    /// The type of the elements, and that of the scalar if it differs.
    pub fn type_name(self) -> &'static str {
        ["f32", "f64", "Complex32", "Complex64", "Complex32 by f32", "Complex64 by f64"]
            [self as usize]
    }

    /// The size of one element of the vector.
    pub fn element_bytes(self) -> usize {
        [4, 8, 8, 16, 8, 16][self as usize]
    }

    /// Whether the scalar is complex.
    pub fn has_complex_scalar(self) -> bool {
        matches!(self, Self::C | Self::Z)
    }

    /// Runs `code` with this routine's types.
    pub fn run<P: PerRoutine>(self, code: P) -> P::Output {
        match self {
            Self::S => code.run::<f32, f32>(),
            Self::D => code.run::<f64, f64>(),
            Self::C => code.run::<Complex32, Complex32>(),
            Self::Z => code.run::<Complex64, Complex64>(),
            Self::Cs => code.run::<f32, Complex32>(),
            Self::Zd => code.run::<f64, Complex64>(),
        }
    }
}
