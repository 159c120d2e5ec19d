//! The BLAS that does LU's updates. The library links to none, and trusts none by its name.

use std::{ffi::c_void, iter::repeat, mem::transmute};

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
/// For each method: `T` is that type, and the matrices have the sizes given and those written overlap no other.
#[derive(Clone, Copy)]
pub(super) struct Host {
    gemm: Address,
    trsm: Address,
    /// With the `ILAVER` that tells the width of its pivots.
    laswp: Option<(Address, Address)>,
}

/// The place of a type in BLAS's order: s, d, c, z.
pub(super) fn type_index<T: Scalar>() -> usize {
    2 * usize::from(T::IS_COMPLEX) + usize::from(size_of::<T::Real>() == 8)
}

/// Takes the `lapack` whose LU rscl replaces, or else what the calls of `own` to BLAS reach, or else
/// any other library. One that has both LAPACK and BLAS is tuned, and goes first.
pub(super) fn find<T: Scalar>(
    lapack: Option<Address>,
    own: &Object,
    all: &[Object],
    must_work: bool,
) -> Option<Host> {
    let letter = ["s", "d", "c", "z"][type_index::<T>()];
    let has_blas = |it: &&Object| it.own(&format!("{letter}gemm_")).is_some();
    let tuned = all.iter().filter(|it| it.own("ilaver_").is_some()).filter(has_blas);
    let scopes = home(all, lapack).filter(has_blas).into_iter().chain([&all[0], own]).chain(tuned);
    let any = ["scipy_", ""].into_iter().flat_map(|prefix| all.iter().zip(repeat(prefix)));
    scopes.zip(repeat("")).chain(any).find_map(|(scope, prefix)| {
        let routine = |name: &str| scope.symbol(&format!("{prefix}{letter}{name}_"));
        let (gemm, trsm) = (routine("gemm")?, routine("trsm")?);
        let libraries = [gemm, trsm].map(|routine| home(all, Some(routine)));
        // Only the `?LASWP` of a library with its own BLAS can be faster than ours.
        let own = |name: &str| libraries[0]?.own(&format!("{prefix}{name}_"));
        let host = Host { gemm, trsm, laswp: own(&format!("{letter}laswp")).zip(own("ilaver")) };
        let keep = || libraries.into_iter().flatten().for_each(|it| _ = it.keep_loaded());
        (!must_work || host.works::<T>()).then(keep).map(|()| host)
    })
}

impl Host {
    /// Whether it gets a tiny solve and product right. It must have been found for `T`.
    pub(super) fn works<T: Scalar>(self) -> bool {
        let number = |real: f64| T::from_complex(Complex::from(T::Real::narrow(real)));
        let mut matrices =
            [[9.0, 2.0, 9.0, 9.0], [1.0, 5.0, 3.0, 10.0], [0.0; 4]].map(|it| it.map(number));
        let [l, b, c] = matrices.each_mut().map(|matrix| (matrix.as_mut_ptr(), 2));
        // SAFETY: each matrix has order 2.
        unsafe { self.update([2, 2, 2], [l, b, l, c]) };
        matrices[2] == [-36.0, -29.0, -63.0, -42.0].map(number)
    }

    /// `B ← L⁻¹·B` for a unit lower triangular `L` of order `k`, and then `C ← C − A·B` for an `m`
    /// by `n` matrix `C`.
    pub(super) unsafe fn update<T: Scalar>(self, sizes: [usize; 3], [l, b, a, c]: [Operand<T>; 4]) {
        let [m, n, k] = sizes.map(|size| size as Int);
        let [ldl, ldb, lda, ldc] = [l, b, a, c].map(|operand| operand.1 as Int);
        let (left, lower, plain, unit, one) = (&b'L', &b'L', &b'N', &b'U', &T::one());
        // SAFETY: the caller's matrices have these sizes and this type.
        unsafe {
            let trsm = transmute::<Address, Trsm<T>>(self.trsm);
            trsm(left, lower, plain, unit, &k, &n, one, l.0, &ldl, b.0, &ldb, 1, 1, 1, 1);
            let gemm = transmute::<Address, Gemm<T>>(self.gemm);
            gemm(plain, plain, &m, &n, &k, &-*one, a.0, &lda, b.0, &ldb, one, c.0, &ldc, 1, 1);
        }
    }

    /// Swaps each row `k` with row `pivots[k]` in turn, and says whether the host could.
    pub(super) unsafe fn swap_rows<T>(
        self,
        columns: usize,
        a: Operand<T>,
        pivots: &[usize],
    ) -> bool {
        let Some((laswp, ilaver)) = self.laswp else { return false };
        let mut from_one = vec![0_i64; pivots.len()];
        let [n, lda, steps] = [columns, a.1, pivots.len()].map(|size| size as Int);
        // SAFETY: the array has room for either width, and the caller's matrix has these rows.
        unsafe {
            let Some(width) = Width::of_ilaver(ilaver) else { return false };
            for (step, &row) in pivots.iter().enumerate() {
                width.write(from_one.as_mut_ptr().cast(), step, row as i64 + 1);
            }
            let laswp = transmute::<Address, Laswp<T>>(laswp);
            laswp(&n, a.0, &lda, &1, &steps, from_one.as_ptr().cast(), &1);
        }
        true
    }
}
