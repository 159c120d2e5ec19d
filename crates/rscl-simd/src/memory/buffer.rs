//! Room on the stack that costs only as much as is used.

#![allow(unsafe_code)]

use core::mem::MaybeUninit;
use core::slice;

use bytemuck::Pod;

/// `BYTES` bytes, which are set to zero when they are first asked for.
#[repr(C, align(64))]
pub struct Buffer<const BYTES: usize> {
    bytes: MaybeUninit<[u8; BYTES]>,
    /// How many have been set.
    ready: usize,
}

impl<const BYTES: usize> Buffer<BYTES> {
    /// One that is still unused.
    #[cfg_attr(optimised, inline(always))]
    #[expect(clippy::new_without_default, reason = "nothing asks")]
    pub fn new() -> Self {
        // `black_box` hides the zero, or the compiler would write it by clearing the whole buffer.
        Self { bytes: const { MaybeUninit::uninit() }, ready: core::hint::black_box(0) }
    }

    /// Its first `len` elements, with whatever was last left in them.
    #[cfg_attr(optimised, inline(always))]
    pub fn first<T: Pod>(&mut self, len: usize) -> &mut [T] {
        assert!(len <= BYTES / size_of::<T>() && align_of::<T>() <= 64);
        let (first, needed) = (self.bytes.as_mut_ptr().cast::<u8>(), len * size_of::<T>());
        // SAFETY: the bytes lie in the buffer, are aligned, and are all set before they are shown.
        unsafe {
            if needed > self.ready {
                first.add(self.ready).write_bytes(0, needed - self.ready);
                self.ready = needed;
            }
            slice::from_raw_parts_mut(first.cast(), len)
        }
    }
}
