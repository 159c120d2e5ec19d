//! Where a matrix lies in a slice, and the checks of the arguments against that.

use rscl_factor::{Method, Status};
use rscl_simd::{Matrix, matrix_span};

use crate::{MatrixError as Error, Scal, Scalar};

/// The layout of a column-major matrix: element `(i, j)` is at `i + j·leading_dimension`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    rows: usize,
    columns: usize,
    leading_dimension: usize,
}

impl Shape {
    /// A matrix whose columns follow each other with no gap.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { rows, columns, leading_dimension: rows.max(1) }
    }

    /// The same matrix with its columns `leading_dimension` apart. The gaps are never accessed.
    #[must_use]
    pub fn with_leading_dimension(self, leading_dimension: usize) -> Self {
        Self { leading_dimension, ..self }
    }

    /// The length of the shortest slice that holds the matrix.
    ///
    /// # Errors
    ///
    /// If the leading dimension is too small, or the length overflows.
    pub fn span(self) -> Result<usize, Error> {
        matrix_span([self.rows, self.columns], self.leading_dimension)
    }

    /// Fails unless slices of these lengths hold the matrix and its pivots.
    fn check(self, elements: usize, pivots: usize) -> Result<(), Error> {
        let (span, steps) = (self.span()?, self.rows.min(self.columns));
        if elements < span {
            Err(Error::MatrixLength { found: elements, needed: span })
        } else if pivots < steps {
            Err(Error::PivotsLength { found: pivots, needed: steps })
        } else {
            Ok(())
        }
    }
}

pub(super) fn getf2<T: Scalar>(
    method: &Method<'_, impl Scal + ?Sized>,
    shape: Shape,
    a: &mut [T],
    pivots: &mut [usize],
) -> Result<Status, Error> {
    shape.check(a.len(), pivots.len())?;
    let a = Matrix::new(a, [shape.rows, shape.columns], shape.leading_dimension);
    Ok(rscl_factor::getf2(method, a, pivots))
}

pub(super) fn solve<T: Scalar>(
    method: &Method<'_, impl Scal + ?Sized>,
    shape: Shape,
    factors: &[T],
    pivots: &[usize],
    b: &mut [T],
) -> Result<(), Error> {
    let Shape { rows: order, columns, leading_dimension: stride } = shape;
    if order != columns {
        return Err(Error::NotSquare { rows: order, columns });
    }
    shape.check(factors.len(), pivots.len())?;
    if b.len() != order {
        return Err(Error::RightHandSideLength { found: b.len(), needed: order });
    }
    if let Some(step) = pivots[..order].iter().position(|&row| row >= order) {
        return Err(Error::PivotOutOfRange { step, row: pivots[step] });
    }
    if let Some(step) = (0..order).find(|&k| factors[k * stride + k].is_zero()) {
        return Err(Error::Singular { step });
    }
    rscl_factor::solve(method, factors, stride, pivots, b);
    Ok(())
}
