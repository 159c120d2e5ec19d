//! LU's updates on one thread, for a process whose BLAS is missing or cannot be called.

use matrixmultiply::{dgemm, sgemm};
use rscl_scal::{Complex, FloatBits, Scalar};
use rscl_simd::Matrix;

/// The rows and columns of a complex matrix that are copied at a time.
const BLOCK: [usize; 2] = [256, 128];

/// A triangle up to this order is solved by substitution.
const LEAF_ORDER: usize = 8;

/// `B ← L⁻¹·B`, where `L` is the unit lower triangle of a square matrix.
pub(crate) fn solve_unit_lower<T: Scalar>(mut l: Matrix<'_, T>, mut b: Matrix<'_, T>) {
    let order = l.rows();
    if order > LEAF_ORDER {
        let mid = (order / 2).next_multiple_of(LEAF_ORDER);
        let ((left, right), (mut b1, mut b2)) = (l.split_columns(mid), b.split_rows(mid));
        let (l11, l21) = left.split_rows(mid);
        solve_unit_lower(l11, b1.reborrow());
        subtract_product(l21, b1, b2.reborrow());
        return solve_unit_lower(right.split_rows(mid).1, b2);
    }
    // With a copy of the triangle and a constant order, the compiler unrolls the loops.
    let mut triangle = [[T::zero(); LEAF_ORDER]; LEAF_ORDER];
    (0..order).for_each(|k| triangle[k][..order].copy_from_slice(l.column(k)));
    let substitute = |x: &mut [T]| {
        for k in 0..x.len() {
            (k + 1..x.len()).for_each(|row| x[row] = x[row] - triangle[k][row] * x[k]);
        }
    };
    for index in 0..b.columns() {
        match b.column(index) {
            column if order == LEAF_ORDER => substitute(&mut column[..LEAF_ORDER]),
            column => substitute(column),
        }
    }
}

/// `C ← C − A·B`.
pub(crate) fn subtract_product<T: Scalar>(
    mut a: Matrix<'_, T>,
    mut b: Matrix<'_, T>,
    mut c: Matrix<'_, T>,
) {
    if !T::IS_COMPLEX {
        return subtract_product_of_parts(a, b, c);
    }
    // A complex `a·b` is `a·re(b) + (i·a)·im(b)`. So with `i` times each column of `A` after that
    // column, a real product does it all, and `matrixmultiply`'s real kernels are twice as fast.
    let times_i = |z: Complex<T::Real>| T::from_complex(Complex::new(-z.im, z.re));
    let mut doubled = Vec::with_capacity(2 * a.rows().min(BLOCK[0]) * a.columns().min(BLOCK[1]));
    while a.columns() > 0 {
        let (mut columns, mut factors);
        ((columns, a), (factors, b)) = (a.split_columns(BLOCK[1]), b.split_rows(BLOCK[1]));
        let mut targets = c.reborrow();
        while columns.rows() > 0 {
            let (mut block, target);
            ((block, columns), (target, targets)) =
                (columns.split_rows(BLOCK[0]), targets.split_rows(BLOCK[0]));
            doubled.clear();
            for index in 0..block.columns() {
                doubled.extend_from_slice(block.column(index));
                doubled.extend(block.column(index).iter().map(|z| times_i(z.to_complex())));
            }
            let block =
                Matrix::new(&mut doubled, [block.rows(), 2 * block.columns()], block.rows());
            subtract_product_of_parts(block, factors.reborrow(), target);
        }
    }
}

/// The same for real matrices, in which each row of complex numbers counts as two rows of parts.
fn subtract_product_of_parts<T: Scalar>(a: Matrix<'_, T>, b: Matrix<'_, T>, c: Matrix<'_, T>) {
    let parts = size_of::<T>() / size_of::<T::Real>();
    let (m, k, n) = (parts * a.rows(), a.columns(), b.columns());
    assert!([parts * b.rows(), parts * c.rows(), c.columns()] == [k, m, n]);
    let [(a, lda), (b, ldb), (c, ldc)] = [a, b, c].map(|mut matrix| {
        let (first, stride) = matrix.raw_parts();
        (first, (parts * stride) as isize)
    });
    // SAFETY: the three matrices are borrowed, have these sizes, and hold parts of this precision.
    unsafe {
        if T::Real::IS_SINGLE {
            sgemm(m, k, n, -1.0, a.cast(), 1, lda, b.cast(), 1, ldb, 1.0, c.cast(), 1, ldc);
        } else {
            dgemm(m, k, n, -1.0, a.cast(), 1, lda, b.cast(), 1, ldb, 1.0, c.cast(), 1, ldc);
        }
    }
}
