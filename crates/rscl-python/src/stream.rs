//! A ufunc's inner loop. NumPy has already broadcast, cast and aligned the operands, and let go of
//! the GIL. As in NumPy itself, an array that two threads use at once is the caller's race.

#![allow(unsafe_code)]

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::slice;

use half::f16;
use rscl::factor::Method;
use rscl::nearest::Each;
use rscl::{Native, Scalar, Scales};
use rscl_simd::Vectors;

/// The elements that are gathered at a time from a stream that rscl cannot take as it lies.
const CHUNK: usize = 256;

/// What every loop of a ufunc is told.
pub(crate) struct Context {
    pub(crate) method: Method<'static, Native>,
    /// NumPy's `PyUFunc_clearfperr`. NumPy would warn of any flag that a loop leaves raised.
    pub(crate) clear_flags: unsafe extern "C" fn(),
}

/// A dtype, and the type that rscl computes it in.
pub(crate) trait Dtype: Copy {
    type Computed: Scalar;

    fn read(self) -> Self::Computed;
    fn written(value: Self::Computed) -> Self;
}

/// An `f32` has more than twice the digits, so a quotient is still right when it is rounded again.
impl Dtype for f16 {
    type Computed = f32;

    fn read(self) -> f32 {
        self.to_f32()
    }

    fn written(value: f32) -> Self {
        Self::from_f32(value)
    }
}

macro_rules! computed_as_stored {
    ($($T:ty),+) => {$(
        impl Dtype for $T {
            type Computed = Self;

            fn read(self) -> Self {
                self
            }

            fn written(value: Self) -> Self {
                value
            }
        }
    )+};
}

computed_as_stored!(f32, f64, rscl::Complex32, rscl::Complex64);

/// One operand: `len` elements, `step` bytes apart. Its methods are sound while NumPy's call lasts.
#[derive(Clone, Copy)]
struct Stream<T> {
    first: *mut T,
    step: isize,
    len: usize,
}

impl<T: Dtype> Stream<T> {
    fn at(self, index: usize) -> *mut T {
        self.first.wrapping_byte_offset(index as isize * self.step)
    }

    /// Its addresses, if it is a slice of the computed type.
    fn dense(self) -> Option<Range<usize>> {
        let is_dense =
            self.step == size_of::<T>() as isize && size_of::<T>() == size_of::<T::Computed>();
        is_dense.then(|| self.first.addr()..self.at(self.len).addr())
    }

    /// Reads `range` into `buffer`.
    unsafe fn gather(
        self,
        range: Range<usize>,
        buffer: &mut [MaybeUninit<T::Computed>],
    ) -> &mut [T::Computed] {
        // SAFETY: the caller's range is within the stream, and those slots are then initialised.
        unsafe {
            for (slot, index) in buffer[..range.len()].iter_mut().zip(range.clone()) {
                slot.write(self.at(index).read().read());
            }
            slice::from_raw_parts_mut(buffer.as_mut_ptr().cast(), range.len())
        }
    }
}

/// `y ← x / a`.
///
/// # Safety
///
/// These are the arguments of an inner loop with the dtypes `T`, `A` and `T`, and a [`Context`].
pub(crate) unsafe extern "C" fn divide<T: Dtype, A: Dtype>(
    data: *mut *mut c_char,
    len: *mut isize,
    steps: *mut isize,
    context: *mut c_void,
) where
    A::Computed: Scalar<Real = <T::Computed as Scalar>::Real> + Scales<T::Computed>,
{
    // SAFETY: NumPy passes three streams of these types. Slices are formed only of those that are
    // dense, and apart from the one that is written.
    unsafe {
        let (len, Context { method, clear_flags }) = (*len as usize, &*context.cast());
        let [x, y] =
            [0, 2].map(|k| Stream::<T> { first: (*data.add(k)).cast(), step: *steps.add(k), len });
        let a = Stream::<A> { first: (*data.add(1)).cast(), step: *steps.add(1), len };

        let written = y.dense().filter(|_| len > 0);
        let is_apart = |read: Option<Range<usize>>| {
            read.zip(written.as_ref())
                .is_some_and(|(read, y)| read.end <= y.start || y.end <= read.start)
        };
        let is_in_place = written.is_some() && x.dense() == written;
        if (is_in_place || is_apart(x.dense())) && (a.step == 0 || is_apart(a.dense())) {
            let only = [a.first.read().read()];
            let a = if a.step == 0 { &only } else { slice::from_raw_parts(a.first.cast(), len) };
            let y = slice::from_raw_parts_mut(y.first.cast::<T::Computed>(), len);
            if is_in_place {
                divide_slices(method, a, Vectors::in_place(y));
            } else if let Ok(x) = Vectors::apart(slice::from_raw_parts(x.first.cast(), len), y) {
                divide_slices(method, a, x);
            }
        } else {
            // A result may lie over later elements' operands only if it lies behind them, so
            // reading a chunk before writing it is as good as a copy.
            let (mut numerators, mut divisors) =
                ([MaybeUninit::uninit(); CHUNK], [MaybeUninit::uninit(); CHUNK]);
            for start in (0..len).step_by(CHUNK) {
                let range = start..len.min(start + CHUNK);
                let a = a.gather(if a.step == 0 { 0..1 } else { range.clone() }, &mut divisors);
                let quotients = x.gather(range.clone(), &mut numerators);
                divide_slices(method, a, Vectors::in_place(&mut *quotients));
                range
                    .zip(quotients)
                    .for_each(|(index, quotient)| y.at(index).write(T::written(*quotient)));
            }
        }
        clear_flags();
    }
}

/// Divides by the one divisor in `a`, or by one for each element.
fn divide_slices<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    method: &Method<'_, Native>,
    a: &[A],
    x: Vectors<'_, T>,
) {
    // `rscl.divide` gives a planned algorithm only a scalar, though NumPy may buffer copies of it.
    if a.len() == 1 || matches!(method, Method::Planned(..)) {
        method.apply(a[0], x);
    } else {
        // The lengths are equal, so this cannot fail.
        let _ = Each::new(a).divide(x);
    }
}
