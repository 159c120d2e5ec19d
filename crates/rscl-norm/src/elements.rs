//! The type of an array's elements, and their way to and from a window.

#![allow(unsafe_code)]

use std::marker::PhantomData;

use bytemuck::Pod;
use rscl_scal::{Complex, Real, Scalar};
use rscl_simd::{Cast, Steps, convert, copy};

/// Where an array's elements start, and how their parts are stored. They are computed as `R`.
#[derive(Clone, Copy)]
pub struct Elements<R> {
    pub(crate) first: *mut u8,
    pub(crate) part_bytes: isize,
    /// It is `None` if the parts are `R`s.
    convert: Option<Copier>,
    computed: PhantomData<R>,
}

type Copier = unsafe fn(*const u8, *mut u8, &[Steps]);

impl<R: Real> Elements<R> {
    /// Those that are stored as they are computed.
    #[inline]
    pub fn at<T: Scalar<Real = R>>(first: *const T) -> Self {
        Self::new::<R>(first.cast(), None)
    }

    /// A source whose parts are `S`s.
    pub fn read_as<S: Cast<R>>(first: *const S) -> Self {
        Self::new(first, Some(convert::<S, R>))
    }

    /// A target whose parts are `S`s.
    pub fn written_as<S: Pod>(first: *mut S) -> Self
    where
        R: Cast<S>,
    {
        Self::new(first, Some(convert::<R, S>))
    }

    #[inline]
    fn new<S>(first: *const S, convert: Option<Copier>) -> Self {
        let (first, part_bytes) = (first.cast_mut().cast(), size_of::<S>() as isize);
        Self { first, part_bytes, convert, computed: PhantomData }
    }

    pub(crate) fn is_native(self) -> bool {
        self.convert.is_none()
    }

    /// Copies from the source to `R`s, or from `R`s to the target.
    ///
    /// # Safety
    ///
    /// The parts along `axes` are aligned, can be read at `from` and written at `to`, and the two
    /// share none.
    pub(crate) unsafe fn copy(self, from: *const u8, to: *mut u8, axes: &mut [Steps]) {
        // Two axes that act as one become the inner one, and a length of 1.
        for inner in (1..axes.len()).rev() {
            let last = (inner..axes.len()).find(|&at| axes[at].0 > 1).unwrap_or(inner);
            let ((len, strides), outer) = (axes[last], axes[inner - 1]);
            if outer.1 == strides.map(|stride| stride.wrapping_mul(len as isize)) {
                (axes[last].0, axes[inner - 1].0) = (len * outer.0, 1);
            }
        }
        // Both parts of a complex number move as one.
        let (mut copier, size) = (self.convert.unwrap_or(copy::<R>), size_of::<R>() as isize);
        if let Some(parts) = axes.last_mut().filter(|it| self.is_native() && **it == (2, [size; 2]))
        {
            (copier, parts.0) = (copy::<Complex<R>>, 1);
        }
        // A short innermost loop would be all overhead.
        axes.sort_unstable_by_key(|&(len, _)| len.min(8));
        let first = axes.iter().take_while(|&&(len, _)| len == 1).count();
        // SAFETY: these are the same parts in another order.
        unsafe { copier(from, to, &axes[first..]) }
    }
}
