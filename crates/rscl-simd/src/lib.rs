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

/// The instruction sets, and the dispatch among them. Each folder uses only those before it.
mod arch {
    #[macro_use]
    mod intrinsics;

    #[cfg(target_arch = "aarch64")]
    pub(crate) mod aarch64;
    pub(crate) mod compiled;
    pub(crate) mod dispatch;
    pub(crate) mod isa;
    pub(crate) mod lanes;
    pub(crate) mod mode;
    pub(crate) mod portable;
    #[cfg(target_arch = "x86_64")]
    pub(crate) mod x86;
}

/// Arithmetic on a register of any width.
mod register {
    pub(crate) mod double_word;
    pub(crate) mod exponents;
    pub(crate) mod operators;
    pub(crate) mod window;
}

/// Views of memory, and the moves between them and registers.
mod memory {
    pub(crate) mod buffer;
    pub(crate) mod copy;
    pub(crate) mod matrix;
    pub(crate) mod position;
    pub(crate) mod spread;
    pub(crate) mod tile;
    pub(crate) mod vectors;
}

/// The vector loop, and the sharing of its work among threads.
mod loops {
    pub(crate) mod apply;
    pub(crate) mod elementwise;
    pub(crate) mod operation;
    pub(crate) mod order;
    pub(crate) mod threads;
    pub(crate) mod walk;
}

pub use arch::compiled::compiled;
pub use arch::dispatch::{Cpu, Task};
pub use arch::isa::{Isa, UnsupportedIsa};
pub use arch::lanes::Lanes;
pub use arch::mode::Mode;
pub use loops::apply::Loops;
pub use loops::operation::{Attempt, Operation};
#[cfg(feature = "threads")]
pub use loops::threads::use_own_threads;
pub use loops::threads::{is_worth_sharing, share};
pub use loops::walk::{Kernel, walk};
pub use memory::buffer::Buffer;
pub use memory::copy::{Cast, Steps, convert, copy};
pub use memory::matrix::{Matrix, matrix_span};
pub use memory::position::{Position, prefetch};
pub use memory::spread::spread;
pub use memory::tile::Tile;
pub use memory::vectors::Vectors;
pub use register::exponents::Exponents;
pub use register::operators::Register;
pub use register::window::Window;
