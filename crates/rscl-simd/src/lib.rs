//! The SIMD layer under `rscl-native`, `rscl-nearest` and `rscl-factor`: one [`Register`] type, one
//! [vector loop](walk) and one [CPU dispatch](Cpu).
//!
//! It serves those crates alone, which pin its version, and may change in any release.
//!
//! Code that runs on registers is `#[inline(always)]` and avoids closures: only what is inlined
//! into the dispatch is compiled for the chosen instruction set.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[macro_use]
mod intrinsics;

#[cfg(target_arch = "aarch64")]
mod aarch64;
mod compiled;
mod dispatch;
mod double_word;
mod elementwise;
mod exponents;
mod isa;
mod lanes;
mod operation;
mod portable;
mod position;
mod register;
#[cfg(feature = "rayon")]
mod threads;
mod vectors;
mod walk;
mod window;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use compiled::compiled;
pub use dispatch::{Cpu, Task};
pub use exponents::Exponents;
pub use isa::{Isa, UnsupportedIsa};
pub use lanes::Lanes;
pub use operation::{Attempt, Operation};
pub use position::{Position, prefetch};
pub use register::Register;
pub use vectors::Vectors;
pub use walk::{Kernel, walk};
pub use window::Window;
