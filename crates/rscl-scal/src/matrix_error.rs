//! The error of the factorisations and of the norms, which is also `rscl::factor::Error`.

use core::fmt;

/// Why a call on a matrix was refused. Its data is untouched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatrixError {
    /// The leading dimension is less than `max(1, rows)`.
    LeadingDimension {
        /// The leading dimension.
        found: usize,
        /// The least that the matrix allows.
        needed: usize,
    },
    /// The index of the matrix's last element overflows `usize`.
    Overflow,
    /// The matrix overruns its slice.
    MatrixLength {
        /// The length of the slice.
        found: usize,
        /// The least that holds the matrix.
        needed: usize,
    },
    /// There are fewer than `min(rows, columns)` pivots.
    PivotsLength {
        /// The length of the slice.
        found: usize,
        /// The least that the matrix allows.
        needed: usize,
    },
    /// The length of the right-hand side is not the order of the matrix.
    RightHandSideLength {
        /// The length of the slice.
        found: usize,
        /// The order of the matrix.
        needed: usize,
    },
    /// The matrix of a solve is not square.
    NotSquare {
        /// Its rows.
        rows: usize,
        /// Its columns.
        columns: usize,
    },
    /// A pivot names a row that the matrix does not have.
    PivotOutOfRange {
        /// The position in the pivots.
        step: usize,
        /// The row that it names.
        row: usize,
    },
    /// `U` has a zero on its diagonal, so the system cannot be solved.
    Singular {
        /// The first such position, from 0.
        step: usize,
    },
    /// The width of the rows does not divide the length of the slice.
    Width {
        /// The length of the slice.
        len: usize,
        /// The width.
        width: usize,
    },
    /// The slice for the norms does not have one place for each vector.
    NormsLength {
        /// The length of the slice.
        found: usize,
        /// The number of vectors.
        needed: usize,
    },
    /// An offset of ragged rows is less than the one before.
    OffsetOrder {
        /// Its position in the offsets.
        index: usize,
    },
    /// An offset of ragged rows is negative, or lies beyond the values.
    OffsetRange {
        /// Its position in the offsets.
        index: usize,
        /// The number of values.
        len: usize,
    },
}

impl fmt::Display for MatrixError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LeadingDimension { found, needed } => {
                write!(f, "the leading dimension is {found}, but must be at least {needed}")
            }
            Self::Overflow => f.write_str("the size of the matrix overflows usize"),
            Self::MatrixLength { found, needed } => {
                write!(f, "the matrix needs a slice of {needed} elements, but it has {found}")
            }
            Self::PivotsLength { found, needed } => {
                write!(f, "the matrix needs {needed} pivots, but the slice has {found}")
            }
            Self::RightHandSideLength { found, needed } => write!(
                f,
                "the right-hand side has {found} elements, but the matrix has order {needed}"
            ),
            Self::NotSquare { rows, columns } => {
                write!(f, "a solve needs a square matrix, not {rows} by {columns}")
            }
            Self::PivotOutOfRange { step, row } => {
                write!(f, "pivot {step} names row {row}, which is outside the matrix")
            }
            Self::Singular { step } => {
                write!(f, "the matrix is singular: U[{step}, {step}] is zero")
            }
            Self::Width { len, width } => {
                write!(f, "{len} elements are no whole number of rows of width {width}")
            }
            Self::OffsetOrder { index } => write!(f, "offset {index} is less than the one before"),
            Self::OffsetRange { index, len } => {
                write!(f, "offset {index} is not from 0 to {len}, the number of values")
            }
            Self::NormsLength { found, needed } => {
                write!(
                    f,
                    "there are {needed} vectors, but the slice for their norms has {found} places"
                )
            }
        }
    }
}

impl core::error::Error for MatrixError {}
