//! The BLAS that does LU's updates. The library links to none, and trusts none by its name.

use std::ffi::c_void;
use std::mem::transmute;

use rscl_scal::{Complex, Real, Scalar};

use super::integers::{Either as Int, Width};
use super::loader::{Address, Object, home};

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

/// The place of a type in BLAS's order: s, d, c, z.
pub(super) fn type_index<T: Scalar>() -> usize {
    2 * usize::from(T::IS_COMPLEX) + usize::from(size_of::<T::Real>() == 8)
}

/// Tries the `lapack` whose LU rscl replaces, then what the calls of `own` to BLAS reach, and then
/// any other library. One that has both LAPACK and BLAS is tuned, and goes first.
pub(super) fn find<T: Scalar>(
    lapack: Option<&Object>,
    own: &Object,
    all: &[Object],
) -> Option<Host> {
    let letter = ["s", "d", "c", "z"][type_index::<T>()];
    let has_blas = |it: &&Object| it.own(&format!("{letter}gemm_")).is_some();
    let tuned = all.iter().filter(|it| it.own("ilaver_").is_some()).filter(has_blas);
    let mut preferred = lapack.filter(has_blas).into_iter().chain([&all[0], own]).chain(tuned);
    let any = |prefix| all.iter().find_map(|it| Host::proven::<T>(it, [prefix, letter], all));
    let found = preferred.find_map(|it| Host::proven::<T>(it, ["", letter], all));
    found.or_else(|| any("scipy_")).or_else(|| any(""))
}

impl Host {
    /// The routines that `scope` reaches, if they get a tiny product and solve right.
    fn proven<T: Scalar>(
        scope: &Object,
        [prefix, letter]: [&str; 2],
        all: &[Object],
    ) -> Option<Self> {
        let routine = |name: &str| scope.symbol(&format!("{prefix}{letter}{name}_"));
        let mut host = Self { gemm: routine("gemm")?, trsm: routine("trsm")?, laswp: None };
        let libraries = [host.gemm, host.trsm].map(|routine| home(all, Some(routine)));
        // Only the `?LASWP` of a library with its own BLAS can be faster than ours.
        let own = |name: &str| libraries[0]?.own(&format!("{prefix}{name}_"));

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
            let width = own("ilaver").and_then(|ilaver| Width::of_lapack(ilaver));
            host.laswp = own(&format!("{letter}laswp")).zip(width);
            host.swap_rows(2, operand(&mut c), &[1]);
        }
        if c != numbers([-29.0, -36.0, -42.0, -63.0]) {
            host.laswp = None;
        }
        libraries.into_iter().flatten().for_each(|library| _ = library.keep_loaded());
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
