//! The shorthand in which an instruction set lists its intrinsics.
//!
//! In each expression, an operand and the result take whichever type of their size the intrinsics
//! need. They are called directly, since a portable SIMD crate would double a dependent's build.

/// Defines methods of `Lanes` that have one expression for `f32` and one for `f64`.
macro_rules! by_precision {
    ($($method:ident $operands:tt = $single:expr, $double:expr;)+) => {
        $(by_precision!(@one $method $operands $single, $double);)+
    };
    (@one splat($value:ident) $single:expr, $double:expr) => {
        #[cfg_attr(optimised, inline(always))]
        fn splat<R: Real>(self, $value: R) -> Self::Bits {
            // SAFETY: `self` proves the instructions, and `R` is the type of that size.
            unsafe {
                if const { size_of::<R>() == 4 } {
                    let $value = core::mem::transmute_copy(&$value);
                    core::mem::transmute($single)
                } else {
                    let $value = core::mem::transmute_copy(&$value);
                    core::mem::transmute($double)
                }
            }
        }
    };
    (@one $method:ident($($operand:ident),+) $single:expr, $double:expr) => {
        #[cfg_attr(optimised, inline(always))]
        fn $method<R: Real>(self, $($operand: Self::Bits),+) -> Self::Bits {
            if const { size_of::<R>() == 4 } {
                intrinsic!($($operand),+ => $single)
            } else {
                intrinsic!($($operand),+ => $double)
            }
        }
    };
}

/// Defines methods that have one expression. They return `Bits` unless they name another type.
macro_rules! on_bits {
    ($($(#[$only:meta])? $method:ident($($operand:ident),+) $(-> $Output:ty)? = $body:expr;)+) => {$(
        $(#[$only])?
        #[cfg_attr(optimised, inline(always))]
        fn $method(self, $($operand: Self::Bits),+) -> on_bits!(@output $($Output)?) {
            intrinsic!($($operand),+ => $body)
        }
    )+};
    (@output) => { Self::Bits };
    (@output $Output:ty) => { $Output };
}

macro_rules! intrinsic {
    ($($operand:ident),+ => $body:expr) => {
        // SAFETY: a `Lanes` value proves the instructions, and every register is plain bits.
        unsafe {
            $(let $operand = core::mem::transmute($operand);)+
            core::mem::transmute($body)
        }
    };
}
