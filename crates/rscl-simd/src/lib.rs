//! The SIMD layer under rscl's kernels: one [`Register`] type, one [vector loop](walk) and one
//! [CPU dispatch](Cpu). It serves rscl's own crates, which pin its version, and may change in any
//! release.
//!
//! # Writing a kernel
//!
//! | If the code | Write | And call |
//! | --- | --- | --- |
//! | maps each element to a result | an [`Operation`], which gets strides, alignment and threads for nothing | [`Vectors::apply`] |
//! | passes over a slice in any other way, as a sum does | a [`Kernel`], which loads and stores for itself | [`walk`], from a task |
//! | uses registers otherwise, or joins several passes | a [`Task`] | [`Cpu::run`] |
//!
//! This is an operation that squares each element, and a task whose kernel sums them:
//!
//! ```
//! use rscl_simd::{Attempt, Cpu, Kernel, Lanes, Operation, Position, Register, Task, Vectors, walk};
//!
//! #[derive(Clone, Copy)]
//! struct Square;
//!
//! impl Operation<f64> for Square {
//!     #[inline(always)]
//!     fn attempt<L: Lanes>(&self, x: Register<L, f64>, _: Position<L, 1>) -> Attempt<L, f64> {
//!         (x * x).into()
//!     }
//! }
//!
//! struct Add<'a, W: Lanes>(&'a [f64], W, Register<W, f64>);
//!
//! impl<W: Lanes> Kernel for Add<'_, W> {
//!     const UNROLL: usize = 1;
//!
//!     #[inline(always)]
//!     fn step<L: Lanes, const COUNT: usize>(&mut self, at: Position<L, COUNT>) -> usize {
//!         // At the end of the slice, `load` fills the spare lanes with zeros.
//!         self.2 = self.2 + Register::load(self.1, at.of(self.0));
//!         at.end()
//!     }
//! }
//!
//! struct Sum;
//!
//! impl Task<&[f64]> for Sum {
//!     type Output = f64;
//!
//!     #[inline(always)]
//!     fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, narrow: N, x: &[f64], (): ()) -> f64 {
//!         let mut kernel = Add(x, wide, Register::splat(wide, 0.0));
//!         walk::<f64, _, _, _>(&mut kernel, (wide, narrow), 0, x.len());
//!         kernel.2.as_slice().iter().sum()
//!     }
//! }
//!
//! let mut x = [3.0; 99];
//! Vectors::in_place(x.as_mut_slice()).apply(Cpu::best(), Square);
//! assert_eq!(Cpu::best().run(Sum, &x[..], ()), 891.0);
//! ```
//!
//! Code that runs on registers is `#[inline(always)]` and avoids closures: only what is inlined into
//! the dispatch is compiled for the chosen instruction set. A public generic function reaches it
//! through [`compiled`] or a static [`Loops`], or else every user would compile it again.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

#[macro_use]
mod intrinsics;

#[cfg(target_arch = "aarch64")]
mod aarch64;
mod buffer;
mod compiled;
mod copy;
mod dispatch;
mod double_word;
mod elementwise;
mod exponents;
mod isa;
mod lanes;
mod matrix;
mod mode;
mod operation;
mod portable;
mod position;
mod register;
mod threads;
mod tile;
mod vectors;
mod walk;
mod window;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use buffer::Buffer;
pub use compiled::compiled;
pub use copy::{Cast, Steps, convert, copy};
pub use dispatch::{Cpu, Task};
pub use exponents::Exponents;
pub use isa::{Isa, UnsupportedIsa};
pub use lanes::Lanes;
pub use matrix::Matrix;
pub use mode::Mode;
pub use operation::{Attempt, Operation};
pub use position::{Position, prefetch};
pub use register::Register;
#[cfg(feature = "threads")]
pub use threads::use_own_threads;
pub use threads::{is_worth_sharing, share};
pub use tile::Tile;
pub use vectors::{Loops, Vectors};
pub use walk::{Kernel, walk};
pub use window::Window;
