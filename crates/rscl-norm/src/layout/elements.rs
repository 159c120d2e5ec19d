//! The type of an array's elements, and their way to and from a stage.

#![allow(unsafe_code)]

use std::any::TypeId;
use std::marker::PhantomData;

use bytemuck::Pod;
use rscl_scal::{Complex, Real, Scalar};
use rscl_simd::{Cast, Steps, convert, copy};
use smallvec::SmallVec;

/// Along a shorter axis, a copy is mostly the overhead of its loop.
pub(crate) const LEAST_RUN: usize = 8;

/// Where an array's elements start, and how their parts are stored. They are computed as `R`.
#[derive(Clone, Copy)]
pub struct Elements<R> {
    pub(crate) first: *mut u8,
    pub(crate) part_bytes: isize,
    /// The copy that converts, unless the parts are `R`s.
    convert: Option<Copier>,
    computed: PhantomData<R>,
}

type Copier = unsafe fn(*const u8, *mut u8, &[Steps]);

impl<R: Real> Elements<R> {
    /// Elements that are stored as they are computed.
    #[inline]
    pub fn at<T: Scalar<Real = R>>(first: *const T) -> Self {
        Self::new::<R>(first.cast(), copy::<R>)
    }

    /// A source whose parts are `S`s.
    pub fn read_as<S: Cast<R>>(first: *const S) -> Self {
        Self::new(first, convert::<S, R>)
    }

    /// A target whose parts are `S`s.
    pub fn written_as<S: Pod>(first: *mut S) -> Self
    where
        R: Cast<S>,
    {
        Self::new(first, convert::<R, S>)
    }

    #[inline]
    fn new<S: 'static>(first: *const S, convert: Copier) -> Self {
        let convert = (TypeId::of::<S>() != TypeId::of::<R>()).then_some(convert);
        let (first, part_bytes) = (first.cast_mut().cast(), size_of::<S>() as isize);
        Self { first, part_bytes, convert, computed: PhantomData }
    }

    pub(crate) fn is_native(self) -> bool {
        self.convert.is_none()
    }

    /// Copies from the source to `R`s, or from `R`s to the target. The first axis is the innermost.
    ///
    /// # Safety
    ///
    /// The parts along `axes` are aligned, can be read at `from` and written at `to`, and the two
    /// share none.
    pub(crate) unsafe fn copy(self, from: *const u8, to: *mut u8, axes: &mut SmallVec<[Steps; 4]>) {
        // An axis whose stride is the whole span of the axis inside it is merged into that one.
        axes.dedup_by(|&mut (outer, steps), (len, strides)| {
            let goes_on = steps == strides.map(|stride| stride.wrapping_mul(*len as isize));
            *len *= if goes_on { outer } else { 1 };
            goes_on
        });
        // Both parts of a complex number move as one.
        let mut copier = self.convert.unwrap_or(copy::<R>);
        if self.is_native() && axes.first() == Some(&(2, [size_of::<R>() as isize; 2])) {
            (copier, _) = (copy::<Complex<R>>, axes.remove(0));
        }
        // The innermost axis that is long enough runs first, or else the longest.
        sort_falling(axes, |&(len, _)| len.min(LEAST_RUN));
        // SAFETY: these are the same parts in another order.
        unsafe { copier(from, to, axes) }
    }
}

/// A stable sort for a few axes, the greatest key first. The standard one is slow to compile.
pub(crate) fn sort_falling<T>(axes: &mut [T], key: impl Fn(&T) -> usize) {
    for next in 1..axes.len() {
        for at in (0..next).rev() {
            if key(&axes[at]) < key(&axes[at + 1]) {
                axes.swap(at, at + 1);
            }
        }
    }
}
