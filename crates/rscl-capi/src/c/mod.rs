//! The C interface, which `include/rscl.h` declares and documents.
//!
//! Each block below is one family of functions: its arguments, and its symbols for each type.

pub(crate) mod checked;
#[cfg(test)]
mod header;
mod memory;

use std::ffi::c_int;

use rscl_core::Algorithm::Default;
use rscl_factor::Method::{Nearest, Planned};
use rscl_native::Native;
use rscl_norm::{COLUMNS, ROWS};
use rscl_scal::{Complex32, Complex64, Scalar};
use rscl_simd::Mode;

use crate::status::status_of;

/// Exports `$body` once for each symbol. In the arguments, `T` is the type of the elements, `R` its
/// real type, and `A` the type of the divisor or the offsets, which is `T` unless the symbol names another. With `exact`,
/// it runs in the default floating-point mode, which correct rounding needs. Otherwise it has the caller's.
macro_rules! export {
    (exact $arguments:tt $body:block as $($symbols:tt)+) => {
        export! { $arguments { Mode::DEFAULT.run(#[inline(always)] move || $body) } as $($symbols)+ }
    };
    ($arguments:tt $body:block as $($symbol:ident<$($types:ty),+>),+) => {
        $(export!(@one $symbol $arguments $body $($types),+);)+
    };
    (@one $symbol:ident $arguments:tt $body:block $T:ty) => {
        export!(@one $symbol $arguments $body $T, $T);
    };
    (@one $symbol:ident ($($argument:ident: $type:ty),+) $body:block $A:ty, $T:ty) => {
        pub use $symbol::$symbol;

        #[allow(dead_code)]
        mod $symbol {
            use super::*;

            type A = $A;
            type T = $T;
            type R = <T as Scalar>::Real;

            /// See `rscl.h`.
            #[unsafe(no_mangle)]
            pub unsafe extern "C" fn $symbol($($argument: $type),+) -> c_int {
                // SAFETY: the caller keeps the rule for pointers in this crate's documentation.
                status_of(#[inline(always)] move || unsafe { $body })
            }

            #[test]
            fn is_declared_in_the_header() {
                let arguments = [$((std::any::type_name::<$type>(), stringify!($argument))),+];
                crate::c::header::assert_declares(stringify!($symbol), &arguments);
            }
        }
    };
}

export! {
    (n: usize, a: A, x: *mut T, incx: usize) {
        checked::rscl(&Planned(Default, &Native::new()), n, &a, (x, incx), (x, incx))
    }
    as rscl_srscl<f32>, rscl_drscl<f64>, rscl_csrscl<f32, Complex32>, rscl_zdrscl<f64, Complex64>
}

export! {
    (n: usize, a: *const A, x: *mut T, incx: usize) {
        checked::rscl(&Planned(Default, &Native::new()), n, a, (x, incx), (x, incx))
    }
    as rscl_crscl<Complex32>, rscl_zrscl<Complex64>
}

export! {
    exact (n: usize, a: A, x: *mut T, incx: usize) {
        checked::rscl(&Nearest, n, &a, (x, incx), (x, incx))
    }
    as rscl_srscl_nearest<f32>, rscl_drscl_nearest<f64>,
        rscl_csrscl_nearest<f32, Complex32>, rscl_zdrscl_nearest<f64, Complex64>
}

export! {
    exact (n: usize, a: *const A, x: *mut T, incx: usize) {
        checked::rscl(&Nearest, n, a, (x, incx), (x, incx))
    }
    as rscl_crscl_nearest<Complex32>, rscl_zrscl_nearest<Complex64>
}

export! {
    (n: usize, a: A, x: *const T, incx: usize, y: *mut T, incy: usize) {
        checked::rscl(&Planned(Default, &Native::new()), n, &a, (x, incx), (y, incy))
    }
    as rscl_srscl_into<f32>, rscl_drscl_into<f64>,
        rscl_csrscl_into<f32, Complex32>, rscl_zdrscl_into<f64, Complex64>
}

export! {
    (n: usize, a: *const A, x: *const T, incx: usize, y: *mut T, incy: usize) {
        checked::rscl(&Planned(Default, &Native::new()), n, a, (x, incx), (y, incy))
    }
    as rscl_crscl_into<Complex32>, rscl_zrscl_into<Complex64>
}

export! {
    exact (n: usize, a: A, x: *const T, incx: usize, y: *mut T, incy: usize) {
        checked::rscl(&Nearest, n, &a, (x, incx), (y, incy))
    }
    as rscl_srscl_nearest_into<f32>, rscl_drscl_nearest_into<f64>,
        rscl_csrscl_nearest_into<f32, Complex32>, rscl_zdrscl_nearest_into<f64, Complex64>
}

export! {
    exact (n: usize, a: *const A, x: *const T, incx: usize, y: *mut T, incy: usize) {
        checked::rscl(&Nearest, n, a, (x, incx), (y, incy))
    }
    as rscl_crscl_nearest_into<Complex32>, rscl_zrscl_nearest_into<Complex64>
}

export! {
    exact (n: usize, a: *const A, inca: usize, x: *mut T, incx: usize) {
        checked::rscl_each(n, (a, inca), (x, incx), (x, incx))
    }
    as rscl_srscl_each<f32>, rscl_drscl_each<f64>,
        rscl_csrscl_each<f32, Complex32>, rscl_zdrscl_each<f64, Complex64>,
        rscl_crscl_each<Complex32>, rscl_zrscl_each<Complex64>
}

export! {
    exact (n: usize, a: *const A, inca: usize, x: *const T, incx: usize, y: *mut T, incy: usize) {
        checked::rscl_each(n, (a, inca), (x, incx), (y, incy))
    }
    as rscl_srscl_each_into<f32>, rscl_drscl_each_into<f64>,
        rscl_csrscl_each_into<f32, Complex32>, rscl_zdrscl_each_into<f64, Complex64>,
        rscl_crscl_each_into<Complex32>, rscl_zrscl_each_into<Complex64>
}

export! {
    exact (n: usize, x: *const T, incx: usize, norm: *mut R) {
        checked::norm(n, x, incx, norm)
    }
    as rscl_snorm<f32>, rscl_dnorm<f64>,
        rscl_cnorm<Complex32>, rscl_znorm<Complex64>
}

export! {
    exact (n: usize, x: *mut T, incx: usize, norm: *mut R) {
        checked::normalize(n, (x, incx), (x, incx), norm)
    }
    as rscl_snormalize<f32>, rscl_dnormalize<f64>,
        rscl_cnormalize<Complex32>, rscl_znormalize<Complex64>
}

export! {
    exact (n: usize, x: *const T, incx: usize, y: *mut T, incy: usize, norm: *mut R) {
        checked::normalize(n, (x, incx), (y, incy), norm)
    }
    as rscl_snormalize_into<f32>, rscl_dnormalize_into<f64>,
        rscl_cnormalize_into<Complex32>, rscl_znormalize_into<Complex64>
}

export! {
    exact (rows: usize, width: usize, x: *mut T, norms: *mut R) {
        checked::normalize_each(ROWS, [rows, width], x, x, norms)
    }
    as rscl_snormalize_rows<f32>, rscl_dnormalize_rows<f64>,
        rscl_cnormalize_rows<Complex32>, rscl_znormalize_rows<Complex64>
}

export! {
    exact (rows: usize, width: usize, x: *const T, y: *mut T, norms: *mut R) {
        checked::normalize_each(ROWS, [rows, width], x, y, norms)
    }
    as rscl_snormalize_rows_into<f32>, rscl_dnormalize_rows_into<f64>,
        rscl_cnormalize_rows_into<Complex32>, rscl_znormalize_rows_into<Complex64>
}

export! {
    exact (rows: usize, width: usize, x: *mut T, norms: *mut R) {
        checked::normalize_each(COLUMNS, [rows, width], x, x, norms)
    }
    as rscl_snormalize_columns<f32>, rscl_dnormalize_columns<f64>,
        rscl_cnormalize_columns<Complex32>, rscl_znormalize_columns<Complex64>
}

export! {
    exact (rows: usize, width: usize, x: *const T, y: *mut T, norms: *mut R) {
        checked::normalize_each(COLUMNS, [rows, width], x, y, norms)
    }
    as rscl_snormalize_columns_into<f32>, rscl_dnormalize_columns_into<f64>,
        rscl_cnormalize_columns_into<Complex32>, rscl_znormalize_columns_into<Complex64>
}

export! {
    exact (rows: usize, offsets: *const A, n: usize, x: *mut T, norms: *mut R) {
        checked::ragged(rows, offsets, n, x, Some(x), norms)
    }
    as rscl_snormalize_ragged32<i32, f32>, rscl_dnormalize_ragged32<i32, f64>,
        rscl_cnormalize_ragged32<i32, Complex32>, rscl_znormalize_ragged32<i32, Complex64>,
        rscl_snormalize_ragged64<i64, f32>, rscl_dnormalize_ragged64<i64, f64>,
        rscl_cnormalize_ragged64<i64, Complex32>, rscl_znormalize_ragged64<i64, Complex64>
}

export! {
    exact (rows: usize, offsets: *const A, n: usize, x: *const T, y: *mut T, norms: *mut R) {
        checked::ragged(rows, offsets, n, x, Some(y), norms)
    }
    as rscl_snormalize_ragged32_into<i32, f32>, rscl_dnormalize_ragged32_into<i32, f64>,
        rscl_cnormalize_ragged32_into<i32, Complex32>, rscl_znormalize_ragged32_into<i32, Complex64>,
        rscl_snormalize_ragged64_into<i64, f32>, rscl_dnormalize_ragged64_into<i64, f64>,
        rscl_cnormalize_ragged64_into<i64, Complex32>, rscl_znormalize_ragged64_into<i64, Complex64>
}

export! {
    exact (rows: usize, offsets: *const A, n: usize, x: *const T, norms: *mut R) {
        checked::ragged(rows, offsets, n, x, None, norms)
    }
    as rscl_snorm_ragged32<i32, f32>, rscl_dnorm_ragged32<i32, f64>,
        rscl_cnorm_ragged32<i32, Complex32>, rscl_znorm_ragged32<i32, Complex64>,
        rscl_snorm_ragged64<i64, f32>, rscl_dnorm_ragged64<i64, f64>,
        rscl_cnorm_ragged64<i64, Complex32>, rscl_znorm_ragged64<i64, Complex64>
}

export! {
    (m: usize, n: usize, a: *mut T, lda: usize, pivots: *mut usize, zero_pivot: *mut usize) {
        checked::getf2(m, n, a, lda, pivots, zero_pivot)
    }
    as rscl_sgetf2<f32>, rscl_dgetf2<f64>, rscl_cgetf2<Complex32>, rscl_zgetf2<Complex64>
}

export! {
    (n: usize, alpha: *mut T, x: *mut T, incx: usize, tau: *mut T) {
        checked::larfg(n, alpha, x, incx, tau)
    }
    as rscl_slarfg<f32>, rscl_dlarfg<f64>, rscl_clarfg<Complex32>, rscl_zlarfg<Complex64>
}
