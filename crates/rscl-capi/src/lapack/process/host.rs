//! The BLAS that does LU's updates. The library links to none, and trusts none by its name.

use std::{ffi::c_void, mem::transmute};

use rscl_scal::{Complex, Real, Scalar, routine_index};

use super::integers::{Either as Int, Width};
use super::object::{Address, Object, PREFIXES, routines};
use super::scopes::Scopes;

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
pub(crate) struct Host {
    gemm: Address,
    trsm: Address,
    /// With the `ILAVER` that tells the width of its pivots.
    laswp: Option<(Address, Address)>,
}

/// Takes the library whose LU rscl replaces, or else what the caller's own calls to BLAS reach, or
/// else any other library. One that has both LAPACK and BLAS is tuned, and goes first.
pub(crate) fn find<T: Scalar>(scopes: &Scopes<'_>) -> Option<Host> {
    let letter = ["s", "d", "c", "z"][routine_index::<T, T>()];
    let home = |routine: Address| scopes.all.iter().find(|it| it.holds(routine));
    let host_in = |scope: &[&Object], prefix: &str| {
        let routine = |name: &str| routines(scope, &format!("{prefix}{letter}{name}_")).next();
        let (gemm, trsm) = (routine("gemm")?, routine("trsm")?);
        // Only the `?LASWP` of a library with its own BLAS can be faster than ours.
        let own = |name: &str| home(gemm)?.routine(&format!("{prefix}{name}_"));
        let laswp = own(&format!("{letter}laswp")).zip(own("ilaver"));
        Some(Host { gemm, trsm, laswp }).filter(|host| host.works::<T>())
    };
    let all = Vec::from_iter(scopes.all);
    let lapack = Vec::from_iter(scopes.lapack().and_then(|it| home(it.0)));
    let tuned = all.chunks(1).filter(|it| it[0].routine("ilaver_").is_some());
    let mut first = [&lapack[..], &scopes.program, &scopes.own].into_iter().chain(tuned);
    // A library that wraps only `?GEMM` takes `?TRSM` from those that were loaded after it.
    let any = |prefix| (0..all.len()).find_map(|at| host_in(&all[at..], prefix));
    first.find_map(|scope| host_in(scope, "")).or_else(|| PREFIXES.into_iter().find_map(any))
}

impl Host {
    /// Whether it gets a tiny solve and product right. It must have been found for `T`.
    fn works<T: Scalar>(self) -> bool {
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
    pub(crate) unsafe fn update<T: Scalar>(self, sizes: [usize; 3], [l, b, a, c]: [Operand<T>; 4]) {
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
    pub(crate) unsafe fn swap_rows<T>(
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
