//! References and smart pointers to a backend, as backends.

#[cfg(feature = "std")]
use std::{boxed::Box, rc::Rc, sync::Arc};

use num_complex::{Complex32, Complex64};

use crate::{Factor, Identity, Scal, Strided};

/// Passes on every method, the provided ones too, which the backend may have overridden.
macro_rules! forward {
    (for $Pointer:ty) => {
        impl<B: Scal + ?Sized> Scal for $Pointer {
            forward! {
                sscal(alpha: f32, x: Strided<'_, f32>);
                dscal(alpha: f64, x: Strided<'_, f64>);
                cscal(alpha: Complex32, x: Strided<'_, Complex32>);
                zscal(alpha: Complex64, x: Strided<'_, Complex64>);
                csscal(alpha: f32, x: Strided<'_, Complex32>);
                zdscal(alpha: f64, x: Strided<'_, Complex64>);
                sscal_twice(first: f32, second: f32, x: Strided<'_, f32>);
                dscal_twice(first: f64, second: f64, x: Strided<'_, f64>);
                cscal_twice(first: Factor<f32>, second: Factor<f32>, x: Strided<'_, Complex32>);
                zscal_twice(first: Factor<f64>, second: Factor<f64>, x: Strided<'_, Complex64>);
                sscal_into(alpha: f32, x: &[f32], y: &mut [f32]);
                dscal_into(alpha: f64, x: &[f64], y: &mut [f64]);
                cscal_into(alpha: Complex32, x: &[Complex32], y: &mut [Complex32]);
                zscal_into(alpha: Complex64, x: &[Complex64], y: &mut [Complex64]);
            }

            fn identity(&self) -> Identity<'_> {
                (**self).identity()
            }
        }
    };
    ($($method:ident($($argument:ident: $type:ty),+);)+) => {$(
        #[inline]
        fn $method(&self, $($argument: $type),+) {
            (**self).$method($($argument),+);
        }
    )+};
}

forward!(for &B);
#[cfg(feature = "std")]
forward!(for Box<B>);
#[cfg(feature = "std")]
forward!(for Rc<B>);
#[cfg(feature = "std")]
forward!(for Arc<B>);
