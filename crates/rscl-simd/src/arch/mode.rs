//! A thread's floating-point mode: its rounding direction, and whether it flushes subnormals to zero.
//!
//! Rust and rscl's proofs assume the default mode. But a program in C or Python may have another, often
//! because one of its libraries was built with `-ffast-math`. Traps and flags are left alone.

#![allow(unsafe_code)]

use core::hint::black_box;

/// The bits of the control register that change results. Other CPUs are taken to have the default mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode(u32);

impl Mode {
    /// Rounding to nearest, with gradual underflow.
    pub const DEFAULT: Self = Self(0);

    /// This thread's. It costs one read of the control register.
    #[inline]
    pub fn current() -> Self {
        Self(control::read() as u32 & control::MODE)
    }

    /// The mode that [`bits`](Self::bits) gave.
    pub fn from_bits(bits: u32) -> Self {
        Self(bits & control::MODE)
    }

    /// A number that stands for it, which is zero for the default.
    pub fn bits(self) -> u32 {
        self.0
    }

    /// Gives this thread the mode, and returns the one that it had.
    ///
    /// The compiler may move arithmetic across this call, so use [`run`](Self::run) around Rust code.
    /// In another mode than the default, results are other numbers, but no memory is at risk.
    #[inline]
    pub fn set(self) -> Self {
        let register = control::read();
        let before = Self(register as u32 & control::MODE);
        if before != self {
            // SAFETY: only the bits of the mode change, and each combination of those is valid.
            unsafe { control::write(register ^ u64::from(before.0 ^ self.0)) };
        }
        before
    }

    /// Does `work` in this mode, and then gives the thread its own back.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        if Self::current() == self { work() } else { self.run_switched(work) }
    }

    #[cold]
    #[inline(never)]
    fn run_switched<T>(self, work: impl FnOnce() -> T) -> T {
        let _restored = Restore(self.set());
        // Hiding the inputs and the result keeps the arithmetic between the two changes of mode.
        black_box(black_box(work)())
    }
}

/// Sets a mode when it is dropped, be that by a panic.
struct Restore(Mode);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        self.0.set();
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod control {
    use core::arch::asm;

    /// In MXCSR: flush-to-zero, the rounding direction, and denormals-are-zero.
    pub(super) const MODE: u32 = 1 << 15 | 0b11 << 13 | 1 << 6;

    #[inline]
    pub(super) fn read() -> u64 {
        let mut register = 0_u32;
        // SAFETY: it writes four bytes to that variable.
        unsafe {
            asm!("stmxcsr [{}]", in(reg) &raw mut register, options(nostack, preserves_flags))
        };
        register.into()
    }

    #[inline]
    pub(super) unsafe fn write(register: u64) {
        // SAFETY: it reads four bytes, which the caller promises to be a valid MXCSR.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &(register as u32), options(nostack)) };
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod control {
    use core::arch::asm;

    /// In FPCR: AHP, DN, FZ and the rounding direction; FZ16; AH and FIZ.
    pub(super) const MODE: u32 = 0b11111 << 22 | 1 << 19 | 0b11;

    #[inline]
    pub(super) fn read() -> u64 {
        let register;
        // SAFETY: any program may read FPCR.
        unsafe { asm!("mrs {}, fpcr", out(reg) register, options(nostack, preserves_flags)) };
        register
    }

    #[inline]
    pub(super) unsafe fn write(register: u64) {
        // SAFETY: the caller promises a valid FPCR.
        unsafe { asm!("msr fpcr, {}", in(reg) register, options(nostack, preserves_flags)) };
    }
}

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon")
)))]
mod control {
    pub(super) const MODE: u32 = 0;

    pub(super) fn read() -> u64 {
        0
    }

    pub(super) unsafe fn write(_: u64) {}
}
