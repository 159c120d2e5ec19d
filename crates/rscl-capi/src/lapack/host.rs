//! The BLAS that does LU's updates. The library links to none, and trusts none by its name.

use std::ffi::c_void;
use std::mem::transmute;

use rscl_scal::{Complex, Real, Scalar};

use super::integers::{Either as Int, Width};
use super::loader::{self, Address, Object, Scope};

// The last arguments are the lengths of the strings.
#[rustfmt::skip]
type Gemm<T> = unsafe extern "C" fn(
    &u8, &u8, &Int, &Int, &Int, &T, *const T, &Int, *const T, &Int, &T, *mut T, &Int, usize, usize,
);
#[rustfmt::skip]
type Trsm<T> = unsafe extern "C" fn(
    &u8, &u8, &u8, &u8, &Int, &Int, &T, *const T, &Int, *mut T, &Int, usize, usize, usize, usize,
);
type Laswp<T> = unsafe extern "C" fn(&Int, *mut T, &Int, &Int, &Int, *const c_void, &Int);

/// The first element of a column-major matrix, and its leading dimension.
type Operand<T> = (*mut T, usize);

/// A library's `?GEMM` and `?TRSM` for one type, and its `?LASWP` if it has one.
///
/// # Safety
///
/// For each method: `T` is that type, and the matrices have the sizes given and do not overlap.
#[derive(Clone, Copy)]
pub(super) struct Host {
    gemm: Address,
    trsm: Address,
    laswp: Option<(Address, Width)>,
}

impl Host {
    /// The routines in `scope`, if they get a tiny product and solve right.
    pub(super) fn proven<T: Scalar>(scope: &Scope, prefix: &str, letter: char) -> Option<Self> {
        let routine = |name: &str| scope.symbol(&format!("{prefix}{letter}{name}_"));
        let mut host = Self { gemm: routine("gemm")?, trsm: routine("trsm")?, laswp: None };
        // Only the `?LASWP` of a library with its own BLAS can be faster than ours.
        let library = Object::containing(host.gemm.addr().get());
        let own = |routine: &Address| library.as_ref().is_some_and(|it| it.defines(*routine));
        let ilaver = scope.symbol(&format!("{prefix}ilaver_")).filter(own);

        let numbers = |reals: [f64; 4]| {
            reals.map(|real| T::from_complex(Complex::from(T::Real::narrow(real))))
        };
        let [mut l, mut b, mut c] =
            [[9.0, 2.0, 9.0, 9.0], [1.0, 5.0, 3.0, 10.0], [0.0; 4]].map(numbers);
        let operand = |matrix: &mut [T; 4]| (matrix.as_mut_ptr(), 2);
        // SAFETY: symbols of these names are those routines, and each matrix has order 2.
        unsafe {
            host.solve_unit_lower([2, 2], operand(&mut l), operand(&mut b));
            host.subtract_product([2, 2, 2], operand(&mut l), operand(&mut b), operand(&mut c));
            if c != numbers([-36.0, -29.0, -63.0, -42.0]) {
                return None;
            }
            host.laswp =
                routine("laswp").filter(own).zip(ilaver.and_then(|it| Width::of_lapack(it)));
            host.swap_rows(2, operand(&mut c), &[1]);
        }
        if c != numbers([-29.0, -36.0, -42.0, -63.0]) {
            host.laswp = None;
        }
        [host.gemm, host.trsm].into_iter().for_each(loader::keep_loaded);
        Some(host)
    }

    /// `B ← L⁻¹·B`, for an `m` by `n` matrix `B` and a unit lower triangular `L`.
    pub(super) unsafe fn solve_unit_lower<T: Scalar>(
        self,
        [m, n]: [usize; 2],
        l: Operand<T>,
        b: Operand<T>,
    ) {
        let [m, n, ldl, ldb] = [m, n, l.1, b.1].map(|size| size as Int);
        let (left, lower, plain, unit, one) = (&b'L', &b'L', &b'N', &b'U', &T::one());
        // SAFETY: the caller's matrices have these sizes and this type.
        unsafe {
            let trsm = transmute::<Address, Trsm<T>>(self.trsm);
            trsm(left, lower, plain, unit, &m, &n, one, l.0, &ldl, b.0, &ldb, 1, 1, 1, 1);
        }
    }

    /// `C ← C − A·B`, for an `m` by `k` matrix `A` and a `k` by `n` matrix `B`.
    pub(super) unsafe fn subtract_product<T: Scalar>(
        self,
        [m, n, k]: [usize; 3],
        a: Operand<T>,
        b: Operand<T>,
        c: Operand<T>,
    ) {
        let [m, n, k, lda, ldb, ldc] = [m, n, k, a.1, b.1, c.1].map(|size| size as Int);
        let one = T::one();
        // SAFETY: the caller's matrices have these sizes and this type.
        unsafe {
            let gemm = transmute::<Address, Gemm<T>>(self.gemm);
            gemm(&b'N', &b'N', &m, &n, &k, &-one, a.0, &lda, b.0, &ldb, &one, c.0, &ldc, 1, 1);
        }
    }

    /// Swaps each row `k` with row `pivots[k]` in turn, and says whether the host could.
    pub(super) unsafe fn swap_rows<T>(
        self,
        columns: usize,
        a: Operand<T>,
        pivots: &[usize],
    ) -> bool {
        let Some((laswp, width)) = self.laswp else { return false };
        let mut from_one = vec![0_i64; pivots.len()];
        let [n, lda, steps] = [columns, a.1, pivots.len()].map(|size| size as Int);
        // SAFETY: the array has room for either width, and the caller's matrix has these rows.
        unsafe {
            for (step, &row) in pivots.iter().enumerate() {
                width.write(from_one.as_mut_ptr().cast(), step, row as i64 + 1);
            }
            let laswp = transmute::<Address, Laswp<T>>(laswp);
            laswp(&n, a.0, &lda, &1, &steps, from_one.as_ptr().cast(), &1);
        }
        true
    }
}
