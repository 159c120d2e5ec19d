//! Builds only if no dependency needs `std` or an allocator.

#![no_std]

use rscl_core::Plan;
use rscl_native::Native;
use rscl_scal::Complex64;

/// Divides `x` by `a`.
#[unsafe(no_mangle)]
pub extern "C" fn divide(a: &Complex64, x: &mut [Complex64; 16]) {
    Plan::new(*a).apply(&Native::new(), x);
}

/// Divides `x` by `a`, correctly rounded.
#[unsafe(no_mangle)]
pub extern "C" fn divide_to_nearest(a: &Complex64, x: &mut [Complex64; 16]) {
    rscl_nearest::rscl(*a, x);
}

/// Divides each element of `x` by that of `a`, and says whether it could.
#[unsafe(no_mangle)]
pub extern "C" fn divide_each(a: &[Complex64; 16], x: &mut [Complex64; 16]) -> bool {
    rscl_nearest::rscl_each(a, x).is_ok()
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
