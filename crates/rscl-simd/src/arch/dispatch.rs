//! The one CPU dispatch: a task, compiled once per instruction set.

#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
use crate::arch::aarch64::Neon;
use crate::arch::portable::Portable;
#[cfg(target_arch = "x86_64")]
use crate::arch::x86::{Avx2, Avx512, Narrow};
use crate::{Isa, Lanes, UnsupportedIsa};

/// Code that runs on registers, and so is compiled for each instruction set.
///
/// Its data may be its own fields, `x` or `y`. Each of the three arrives in registers if it has at
/// most two words, which matters to a short vector.
pub trait Task<X = (), Y = ()> {
    /// What it returns.
    type Output;

    /// Does the work. `narrow` has 16 bytes and the arithmetic of `wide`.
    fn run<W: Lanes, N: Lanes>(self, cpu: Cpu, wide: W, narrow: N, x: X, y: Y) -> Self::Output;
}

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu(Isa);

impl Cpu {
    /// The fastest. After the first call this is one load.
    #[cfg_attr(optimised, inline(always))]
    pub fn best() -> Self {
        Self(Isa::best())
    }

    /// The given one.
    ///
    /// # Errors
    ///
    /// If it is not among [`Isa::available`].
    #[inline]
    pub fn with(isa: Isa) -> Result<Self, UnsupportedIsa> {
        if isa.is_available() { Ok(Self(isa)) } else { Err(UnsupportedIsa(isa)) }
    }

    /// Which it is.
    #[cfg_attr(optimised, inline(always))]
    pub fn isa(self) -> Isa {
        self.0
    }

    /// Whether its [`Lanes`] are [`FUSED`](Lanes::FUSED).
    #[cfg_attr(optimised, inline(always))]
    pub fn fuses(self) -> bool {
        self.0 != Isa::Portable
    }

    /// The instruction set for a vector of this size. Four registers of 64 bytes gain nothing over
    /// eight of 32, and each is split if the vector is not aligned.
    #[cfg_attr(optimised, inline(always))]
    pub fn for_size(self, bytes: usize) -> Self {
        if self.0 == Isa::Avx512 && bytes <= 256 { Self(Isa::Avx2) } else { self }
    }

    /// Runs the copy of `task` that was compiled for this instruction set.
    #[cfg_attr(optimised, inline(always))]
    pub fn run<X, Y, K: Task<X, Y>>(self, task: K, x: X, y: Y) -> K::Output {
        self.enter(&Entries::ALL, task, x, y)
    }

    /// As [`run`](Self::run), with copies that were compiled elsewhere.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn enter<X, Y, K: Task<X, Y>>(
        self,
        entries: &Entries<K, X, Y>,
        task: K,
        x: X,
        y: Y,
    ) -> K::Output {
        // SAFETY: a `Cpu` holds only an instruction set that was detected.
        unsafe { entries.0[self.0 as usize](task, x, y) }
    }
}

/// The copies of a task, in the order of [`Isa`]. The portable one fills the places of the
/// instruction sets of other architectures.
pub(crate) struct Entries<K: Task<X, Y>, X, Y>([Entry<K, X, Y>; 4]);

type Entry<K, X, Y> = unsafe fn(K, X, Y) -> <K as Task<X, Y>>::Output;

impl<K: Task<X, Y>, X, Y> Entries<K, X, Y> {
    #[cfg(target_arch = "x86_64")]
    pub(crate) const ALL: Self = Self([portable, avx2, avx512, portable]);
    #[cfg(target_arch = "aarch64")]
    pub(crate) const ALL: Self = Self([portable, portable, portable, neon]);
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    pub(crate) const ALL: Self = Self([portable; 4]);
}

#[cfg(target_arch = "x86_64")]
#[inline(never)]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,avx512f,avx512dq,avx512vl,avx512bw")]
fn avx512<X, Y, K: Task<X, Y>>(task: K, x: X, y: Y) -> K::Output {
    task.run(Cpu(Isa::Avx512), Avx512, Narrow, x, y)
}

#[cfg(target_arch = "x86_64")]
#[inline(never)]
#[target_feature(enable = "avx2,fma,bmi1,bmi2")]
fn avx2<X, Y, K: Task<X, Y>>(task: K, x: X, y: Y) -> K::Output {
    task.run(Cpu(Isa::Avx2), Avx2, Narrow, x, y)
}

#[cfg(target_arch = "aarch64")]
#[inline(never)]
#[target_feature(enable = "neon")]
fn neon<X, Y, K: Task<X, Y>>(task: K, x: X, y: Y) -> K::Output {
    task.run(Cpu(Isa::Neon), Neon, Neon, x, y)
}

#[inline(never)]
fn portable<X, Y, K: Task<X, Y>>(task: K, x: X, y: Y) -> K::Output {
    task.run(Cpu(Isa::Portable), Portable, Portable, x, y)
}
