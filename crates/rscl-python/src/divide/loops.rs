//! A ufunc's inner loop. NumPy has already broadcast, cast and aligned the operands, and let go of
//! the GIL. As in NumPy itself, an array that two threads use at once is the caller's race.

#![allow(unsafe_code)]

use std::ffi::{c_char, c_void};

use rscl::{Algorithm, Complex64, Native, Scalar, Scales};
use rscl_factor::Method;
use rscl_scal::FloatBits;
use rscl_simd::{Buffer, Cast, Cpu, Vectors, convert};

use crate::arrays::dtype::Dtype;
use crate::divide::real;
use crate::divide::stream::Stream;

/// The elements that are gathered at a time from a stream that rscl cannot take as it lies.
const CHUNK: usize = 512;

/// A run of up to this many elements is divided one by one, with no set-up. That makes a random
/// `where` twice as fast.
const FEW: usize = 8;

/// What every loop of a ufunc is told.
pub(crate) struct Context {
    pub(crate) method: Method<'static, Native>,
    /// Whether the numerator and the divisor are Python numbers, which arrive in double precision.
    pub(crate) numbers: [bool; 2],
    /// NumPy's `PyUFunc_clearfperr`. NumPy would warn of any flag that a loop leaves raised.
    pub(crate) clear_flags: unsafe extern "C" fn(),
}

/// A type of divisor for the dtype `T`.
pub(crate) trait Divides<T: Dtype>:
    Dtype<
        Computed: Scalar<Real = <T::Computed as Scalar>::Real> + Scales<T::Computed>,
        Double: Scales<T::Double>,
    >
{
}

impl<T: Dtype, A> Divides<T> for A where
    A: Dtype<
            Computed: Scalar<Real = <T::Computed as Scalar>::Real> + Scales<T::Computed>,
            Double: Scales<T::Double>,
        >
{
}

/// `y ← x / a`.
///
/// # Safety
///
/// These are the arguments of an inner loop with the dtypes `T`, `A` and `T`, and a [`Context`]. An
/// operand that the context calls a number has the `Double` of its dtype instead.
pub(crate) unsafe extern "C" fn divide<T: Dtype, A: Divides<T>>(
    data: *mut *mut c_char,
    len: *mut isize,
    steps: *mut isize,
    context: *mut c_void,
) {
    // SAFETY: NumPy passes three streams of these types.
    unsafe {
        let (len, Context { method, numbers, clear_flags }) = (*len as usize, &*context.cast());
        let [x, a, y] = [0, 1, 2].map(|k| Stream::<T> {
            first: (*data.add(k)).cast(),
            step: *steps.add(k),
            len,
        });
        if len <= FEW && is_real_and_nearest::<A>(method) {
            return if real::few(*numbers, x, a.cast::<A>(), y) {
                clear_flags()
            };
        }
        let mut start = 0;
        if len <= FEW && A::Computed::IS_COMPLEX {
            start = few_complex(method, *numbers, (x, a.cast::<A>(), y));
            if start == len {
                return;
            }
        }
        let (a, is_planned) = (a.cast::<A>(), matches!(method, Method::Planned(..)));
        // A Python number or a planned divisor is one value, though NumPy may pass a buffer of copies.
        // A direct call of the ufunc can pass several, so each run of equal values is divided by itself.
        let takes_turns = len > 1 && (y.feeds(x) || y.feeds(a));
        while start < len {
            let end = if takes_turns { start + 1 } else { len };
            let end = if numbers[0] { x.cast::<T::Double>().end_of_run(start..end) } else { end };
            let end = match numbers[1] {
                true => a.cast::<A::Double>().end_of_run(start..end),
                false if is_planned => a.end_of_run(start..end),
                false => end,
            };
            let run = start..end;
            let mut a = a.part(run.clone());
            a.step = if is_planned || numbers[1] { 0 } else { a.step };
            let (x, y) = (x.part(run.clone()), y.part(run));
            match numbers {
                [false, false] => divide_streams(method, x, a, y),
                _ => with_numbers(method, *numbers, x, a, y),
            }
            start = end;
        }
        clear_flags();
    }
}

/// As [`real::few`], for complex divisors. It stops at the first element that could raise a flag, and
/// returns how many it has divided.
///
/// # Safety
///
/// The streams are valid.
#[inline(always)]
unsafe fn few_complex<T: Dtype, A: Divides<T>>(
    method: &Method<'_, Native>,
    numbers: [bool; 2],
    (x, a, y): (Stream<T>, Stream<A>, Stream<T>),
) -> usize {
    // With every part between 2^-20 and 2^20, nothing overflows or underflows.
    let is_everyday = |z: Complex64| {
        (-20..20).contains(&z.re.field_exponent()) & (-20..20).contains(&z.im.field_exponent())
    };
    let mut plan = None;
    for at in 0..y.len {
        // SAFETY: the caller's promise.
        let (x, divisor) = unsafe { (x.double(at, numbers[0]), a.double(at, numbers[1])) };
        if !(is_everyday(x.to_complex()) & is_everyday(divisor.to_complex())) {
            return at;
        }
        let (mut x, divisor): ([T::Computed; 1], A::Computed) =
            ([Cast::<T>::cast(x).cast()], Cast::<A>::cast(divisor).cast());
        if let &Method::Planned(algorithm, native) = method {
            plan = plan.filter(|_| a.step == 0);
            plan.get_or_insert_with(|| algorithm.plan(divisor)).apply(native, &mut x);
        } else {
            rscl_nearest::rscl_each(&[divisor], &mut x).unwrap_or(());
        }
        // SAFETY: likewise.
        unsafe { y.at(at).write(x[0].cast()) };
    }
    y.len
}

/// Whether a division by this type is one IEEE division for each part.
fn is_real_and_nearest<T: Dtype>(method: &Method<'_, Native>) -> bool {
    !T::Computed::IS_COMPLEX && matches!(method, Method::Nearest)
}

/// Rounds each number to its dtype, as NumPy does. If one does not fit, divides in double precision.
///
/// # Safety
///
/// The streams are valid and not empty, no result is a later operand, and each of the `numbers` has
/// one value throughout.
unsafe fn with_numbers<T: Dtype, A: Divides<T>>(
    method: &Method<'_, Native>,
    numbers: [bool; 2],
    x: Stream<T>,
    a: Stream<A>,
    y: Stream<T>,
) {
    // SAFETY: the caller's promise. The rounded numbers outlive the streams that repeat them.
    unsafe {
        let numerator = numbers[0].then(|| x.cast::<T::Double>().first.read());
        let divisor = numbers[1].then(|| a.cast::<A::Double>().first.read());
        let fit = numerator.is_none_or(T::fits) && divisor.is_none_or(A::fits);
        if fit || size_of::<T>() == size_of::<T::Double>() {
            let (mut numerator, mut divisor) =
                (numerator.map(Cast::<T>::cast), divisor.map(Cast::<A>::cast));
            let x = numerator.as_mut().map_or(x, |first| Stream { first, step: 0, ..x });
            let a = divisor.as_mut().map_or(a, |first| Stream { first, step: 0, ..a });
            return divide_streams(method, x, a, y);
        }
        let (double_x, double_a) = (x.cast::<T::Double>(), a.cast::<A::Double>());
        by_chunks::<T, T::Double, A::Double>(
            method,
            &|at, places| {
                if numbers[0] { double_x.gather(at, places) } else { x.gather(at, places) }
            },
            (a.step, &|at, places| {
                if numbers[1] { double_a.gather(at, places) } else { a.gather(at, places) }
            }),
            y,
        );
    }
}

/// # Safety
///
/// The streams are valid and not empty.
#[inline(always)]
unsafe fn divide_streams<T: Dtype, A: Divides<T>>(
    method: &Method<'_, Native>,
    x: Stream<T>,
    a: Stream<A>,
    y: Stream<T>,
) {
    // SAFETY: the caller's promise. A slice is formed only of a stream that is dense, and is the one
    // that is written or apart from it.
    unsafe {
        let is_real = is_real_and_nearest::<T>(method);
        if is_real
            && x.step == 0
            && let Some(divisors) = a.cast::<T>().towards(y)
        {
            return real::over(Cast::<T::Computed>::cast(x.first.read()), divisors);
        }
        let only = [Cast::<A::Computed>::cast(a.first.read())];
        let divisors = if a.step == 0 { Some(&only[..]) } else { a.apart_from(y) };
        if let Some(a) = divisors
            && let Some(x) = x.towards(y)
        {
            divide_slices(method, a, x);
        } else if is_real && size_of::<T>() == size_of::<T::Computed>() {
            real::with_gaps::<<T::Computed as Scalar>::Real>(x.cast(), a.cast(), y.cast());
        } else {
            let (gather_x, gather_a) =
                (&|at, it: &mut _| x.gather(at, it), &|at, it: &mut _| a.gather(at, it));
            by_chunks::<T, T::Computed, A::Computed>(method, gather_x, (a.step, gather_a), y);
        }
    }
}

/// Fills a slice with an operand's elements from an index on.
type Gather<'a, U> = &'a dyn Fn(usize, &mut [U]);

/// Divides by way of two buffers. A `step` of zero means that there is one divisor.
///
/// # Safety
///
/// `y` is valid and not empty.
#[inline(never)]
unsafe fn by_chunks<T: Dtype, U: Scalar + Cast<T>, B: Scalar<Real = U::Real> + Scales<U>>(
    method: &Method<'_, Native>,
    x: Gather<'_, U>,
    (step, a): (isize, Gather<'_, B>),
    y: Stream<T>,
) {
    let (mut numerators, mut divisors) =
        (Buffer::<{ 16 * CHUNK }>::new(), Buffer::<{ 16 * CHUNK }>::new());
    for start in (0..y.len).step_by(CHUNK) {
        let len = CHUNK.min(y.len - start);
        let (quotients, divisors) =
            (numerators.first(len), divisors.first(if step == 0 { 1 } else { len }));
        x(start, quotients);
        a(start, divisors);
        divide_slices(method, divisors, Vectors::in_place(&mut *quotients));
        let line = [(len, [size_of::<U>() as isize, y.step])];
        // SAFETY: these are elements of `y`.
        unsafe { convert::<U, T>(quotients.as_ptr().cast(), y.at(start).cast(), &line) };
    }
}

/// Divides by the one divisor in `a`, or by one for each element.
fn divide_slices<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(
    method: &Method<'_, Native>,
    a: &[A],
    x: Vectors<'_, T>,
) {
    let &[a] = a else {
        // The lengths are equal, so this cannot fail.
        return rscl_nearest::divide_each(Cpu::best(), a, x).unwrap_or(());
    };
    // Only the nearest algorithm gives C's results for a divisor that is zero or not finite.
    let is_special = a.is_zero() || !a.to_complex().is_finite();
    match method {
        Method::Planned(Algorithm::Default, _) if is_special => &Method::Nearest,
        _ => method,
    }
    .apply(a, x);
}
