//! Which tier settles which input. The workspace's tests check the values.

use core::sync::atomic::{AtomicBool, Ordering};

use rscl_scal::{Complex32, Complex64, Scalar, Strided};
use rscl_simd::{Attempt, Cpu, Isa, Lanes, Operation, Register, Window};

use crate::{complex32, complex64, real};

/// A tier whose fallback only notes that it was called.
#[derive(Clone, Copy)]
struct Watched<'a, O>(O, &'a AtomicBool);

impl<T: Scalar, O: Operation<T>> Operation<T> for Watched<'_, O> {
    fn attempt<L: Lanes>(&self, x: Register<L, T::Real>) -> Attempt<L, T::Real> {
        self.0.attempt(x)
    }

    fn window(&self) -> Option<Window<T::Real>> {
        self.0.window()
    }

    fn fallback(self, _: Cpu, _: Strided<'_, T>) {
        self.1.store(true, Ordering::Relaxed);
    }
}

fn settles<T: Scalar>(cpu: Cpu, tier: impl Operation<T>, x: T) -> bool {
    let declined = AtomicBool::new(false);
    rscl_simd::apply_on_this_thread(cpu, Watched(tier, &declined), [x; 67].as_mut_slice().into());
    !declined.into_inner()
}

/// The first of the two vector tiers that settles an input, or 3 for the exact one.
fn tier(settled: [bool; 2]) -> usize {
    1 + settled.iter().position(|&settled| settled).unwrap_or(2)
}

fn fused_cpus() -> impl Iterator<Item = Cpu> {
    Isa::available().filter(|&isa| isa != Isa::Portable).map(|isa| Cpu::with(isa).unwrap())
}

#[test]
fn a_real_divisor_needs_the_divide_instruction_only_near_the_ends_of_the_range() {
    let corrected = real::Corrected::new(7.0).unwrap();
    for cpu in fused_cpus() {
        assert!([91.0, 0.0, -0.0, 1e290, -1e-280].iter().all(|&x| settles(cpu, &corrected, x)));
        for x in [1e-300, 5e-324, f64::MAX, f64::INFINITY, f64::NAN] {
            assert!(!settles(cpu, &corrected, x), "{x}");
        }
    }
    for a in [0.0, 1e-310, f64::MAX, f64::INFINITY, f64::NAN] {
        assert!(real::Corrected::new(a).is_none(), "{a}");
    }
}

#[test]
fn each_tier_of_complex64_is_reached() {
    let c = Complex64::new;
    for (case, x, a, expected) in [
        ("ordinary", c(0.3, -1.7), c(0.6, 0.8), 1),
        ("zero", c(0.0, -0.0), c(0.6, 0.8), 1),
        ("real x", c(0.3, 0.0), c(0.6, 0.8), 1),
        ("real a and x", c(0.3, 0.0), c(0.6, 0.0), 1),
        ("cancellation", c(0.18, 0.24), c(0.6, 0.8), 2),
        ("a over a", c(0.6, 0.8), c(0.6, 0.8), 2),
        ("tie", c(1.0 + f64::EPSILON, 1.5), c(1.0, 1.0), 2),
        ("just below a tie", c(1.0 + f64::EPSILON, 128.0), c(1.0, 8.673617379884035e-19), 3),
        ("subnormal", c(1.5e-323, 0.0), c(1.0, 1.0), 3),
        ("huge", c(f64::MAX, f64::MAX), c(1.0, 1.0), 3),
    ] {
        for cpu in fused_cpus() {
            let first = complex64::DoubleWord::new(cpu, a).unwrap();
            let second = complex64::Relative::new(&first);
            assert_eq!(
                tier([settles(cpu, &first, x), settles(cpu, second, x)]),
                expected,
                "{case}"
            );
        }
    }
}

#[test]
fn each_tier_of_complex32_is_reached() {
    let c = Complex32::new;
    for (case, x, a, expected) in [
        ("ordinary", c(0.3, -1.7), c(0.6, 0.8), 1),
        ("zero", c(0.0, -0.0), c(0.6, 0.8), 1),
        ("cancellation", c(0.18, 0.24), c(0.6, 0.8), 1),
        ("tie", c(1.0 + f32::EPSILON, 1.5), c(1.0, 1.0), 2),
        ("just below a tie", c(1.0 + f32::EPSILON, 65536.0), c(1.0, 9.094947e-13), 3),
        ("subnormal", c(3e-41, 1e-40), c(0.6, 0.8), 2),
        ("huge", c(f32::MAX, f32::MAX), c(1.0, 1.0), 3),
    ] {
        for cpu in fused_cpus() {
            let first = complex32::Widened::new(a).unwrap();
            let second = complex32::Ties::new(&first);
            assert_eq!(
                tier([settles(cpu, &first, x), settles(cpu, second, x)]),
                expected,
                "{case}"
            );
        }
    }
}
