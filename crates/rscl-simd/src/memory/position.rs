//! A place in a vector, and the moves between a stream and the registers there.
//!
//! Where the elements do not fill a register, the spare lanes repeat the first, so they raise no flag
//! that it does not. The compiler knows nothing of flags, and would compute on whatever is at hand
//! in lanes that are not stored, so such a register is [pinned](pin) on its way in and out.

#![allow(unsafe_code)]

use core::ops::Range;
use core::slice;

use bytemuck::{Pod, cast_slice_mut};
use rscl_scal::{Real, Scalar};

use crate::{Lanes, Register};

/// `COUNT` registers of consecutive elements: full ones, or one that is partly filled.
#[derive(Clone, Copy)]
pub struct Position<L, const COUNT: usize> {
    lanes: L,
    start: usize,
    each: usize,
}

impl<L: Lanes, const COUNT: usize> Position<L, COUNT> {
    /// `each` is the number of elements in one register, at least 1.
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(lanes: L, start: usize, each: usize) -> Self {
        Self { lanes, start, each }
    }

    /// The instructions for its registers.
    #[cfg_attr(optimised, inline(always))]
    pub fn lanes(self) -> L {
        self.lanes
    }

    /// The index after its last element.
    #[cfg_attr(optimised, inline(always))]
    pub fn end(self) -> usize {
        self.start + COUNT * self.each
    }

    /// The indices of its elements.
    #[cfg_attr(optimised, inline(always))]
    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }

    /// The position of one of its registers.
    #[cfg_attr(optimised, inline(always))]
    pub fn nth(self, register: usize) -> Position<L, 1> {
        Position::new(self.lanes, self.start + register * self.each, self.each)
    }

    /// Its elements of `stream`.
    #[cfg_attr(optimised, inline(always))]
    pub fn of<T>(self, stream: &[T]) -> &[T] {
        &stream[self.start..][..COUNT * self.each]
    }

    /// Reads its elements of `stream`.
    #[cfg_attr(optimised, inline(always))]
    pub fn load<T: Scalar>(self, stream: &[T]) -> [Register<L, T::Real>; COUNT] {
        // SAFETY: the slice is these elements.
        unsafe { self.load_from(self.of(stream).as_ptr()) }
    }

    /// Writes its elements of `stream`.
    #[cfg_attr(optimised, inline(always))]
    pub fn store<T: Scalar>(self, stream: &mut [T], group: [Register<L, T::Real>; COUNT]) {
        // SAFETY: the slice is these elements.
        unsafe { self.store_to(stream[self.start..][..COUNT * self.each].as_mut_ptr(), group) }
    }

    /// Asks for the cache lines that the stream from `first` will need soon.
    #[cfg_attr(optimised, inline(always))]
    pub fn prefetch<T>(self, first: *const T) {
        prefetch(
            first.wrapping_add(self.start).wrapping_byte_add(2048),
            COUNT * size_of::<L::Bits>(),
        );
    }

    /// As [`load`](Self::load) with no check, from its first element.
    ///
    /// # Safety
    ///
    /// As many elements as it has can be read from `first`.
    #[cfg_attr(optimised, inline(always))]
    pub unsafe fn load_from<T: Scalar>(self, first: *const T) -> [Register<L, T::Real>; COUNT] {
        let mut group = [Register::load::<T>(self.lanes, &[]); COUNT];
        for (index, register) in group.iter_mut().enumerate() {
            // SAFETY: the caller's promise.
            unsafe {
                let source = first.add(index * self.each);
                register.bits = if self.is_full::<T>() {
                    source.cast::<L::Bits>().read_unaligned()
                } else if self.is_lone() {
                    pin(Register::repeat(self.lanes, *source).bits)
                } else {
                    Register::<L, T::Real>::new(
                        self.lanes,
                        filled_from(slice::from_raw_parts(source, self.each)),
                    )
                    .detached()
                    .bits
                };
            }
        }
        group
    }

    /// As [`store`](Self::store) with no check, from its first element.
    ///
    /// # Safety
    ///
    /// As many elements as it has can be written from `first`.
    #[cfg_attr(optimised, inline(always))]
    pub unsafe fn store_to<T: Scalar>(self, first: *mut T, group: [Register<L, T::Real>; COUNT]) {
        for (index, register) in group.iter().enumerate() {
            // SAFETY: the caller's promise.
            unsafe {
                let target = first.add(index * self.each);
                if self.is_full::<T>() {
                    target.cast::<L::Bits>().write_unaligned(register.bits);
                } else if self.is_lone() {
                    *target = cast_slice_mut(slice::from_mut(&mut pin(register.bits)))[0];
                } else {
                    empty_into(
                        slice::from_raw_parts_mut(target, self.each),
                        register.detached().bits,
                    );
                }
            }
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_lone(self) -> bool {
        self.each == 1 && size_of::<L::Bits>() == 16
    }

    #[cfg_attr(optimised, inline(always))]
    fn is_full<T>(self) -> bool {
        self.each * size_of::<T>() == size_of::<L::Bits>()
    }
}

impl<L: Lanes> Position<L, 1> {
    /// Reads a stream of real numbers that goes with a complex one: each fills two lanes. The
    /// position is full, or has a lone element.
    #[cfg_attr(optimised, inline(always))]
    pub fn load_doubled<R: Real>(self, stream: &[R]) -> Register<L, R> {
        let reals = self.of(stream);
        if self.is_full::<[R; 2]>() {
            Register::load(self.lanes, reals).doubled()
        } else {
            Register::new(self.lanes, pin(self.lanes.splat(reals[0])))
        }
    }
}

/// Asks for the cache lines of `bytes` bytes from `first`, which need not be valid.
#[cfg_attr(optimised, inline(always))]
pub fn prefetch<T>(_first: *const T, _bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0.._bytes.div_ceil(64) {
        crate::arch::x86::prefetch(_first.wrapping_byte_add(64 * line));
    }
}

#[cold]
#[inline(never)]
fn filled_from<T: Pod, Bits: Pod>(elements: &[T]) -> Bits {
    let mut bits = [Bits::zeroed()];
    for (index, slot) in cast_slice_mut(&mut bits).iter_mut().enumerate() {
        *slot = *elements.get(index).unwrap_or(&elements[0]);
    }
    pin(bits[0])
}

#[cold]
#[inline(never)]
fn empty_into<T: Pod, Bits: Pod>(elements: &mut [T], bits: Bits) {
    elements.copy_from_slice(&cast_slice_mut(&mut [pin(bits)])[..elements.len()]);
}

/// `bits`, which the compiler must have whole, and about which it then knows nothing.
#[cfg_attr(optimised, inline(always))]
fn pin<Bits: Pod>(bits: Bits) -> Bits {
    #[cfg(any(
        all(target_arch = "x86_64", target_feature = "sse2"),
        all(target_arch = "aarch64", target_feature = "neon")
    ))]
    if size_of::<Bits>() == 16 {
        use core::arch::asm;
        use core::mem::transmute_copy;

        // SAFETY: the casts are between plain data of one size, and there is no instruction.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            let mut register: core::arch::x86_64::__m128 = transmute_copy(&bits);
            #[cfg(target_arch = "x86_64")]
            asm!("/* {} */", inout(xmm_reg) register, options(pure, nomem, nostack, preserves_flags));
            #[cfg(target_arch = "aarch64")]
            let mut register: core::arch::aarch64::float32x4_t = transmute_copy(&bits);
            #[cfg(target_arch = "aarch64")]
            asm!("/* {:v} */", inout(vreg) register, options(pure, nomem, nostack, preserves_flags));
            return transmute_copy(&register);
        }
    }
    core::hint::black_box(bits)
}
