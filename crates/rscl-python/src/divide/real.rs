//! The divisions by real numbers that rscl's kernels do not take as they lie. Each is the divide instruction,
//! which rounds correctly.

#![allow(unsafe_code)]

use rscl::{Complex, Real, Scalar};
use rscl_simd::{Attempt, Cast, Cpu, Lanes, Operation, Position, Register, Task, Vectors};

use crate::arrays::dtype::Dtype;
use crate::divide::stream::Stream;

/// Divides a few elements, as NumPy asks between the gaps of a mask. An operand that is one of the
/// `numbers` is in double precision. It says whether a flag may have been raised, since looking costs
/// more than all the rest.
///
/// # Safety
///
/// The streams are valid, and the divisor is real.
#[inline(always)]
pub(crate) unsafe fn few<T: Dtype, A: Dtype>(
    numbers: [bool; 2],
    x: Stream<T>,
    a: Stream<A>,
    y: Stream<T>,
) -> bool {
    let mut may_have_flags = false;
    for at in 0..y.len {
        // SAFETY: the caller's promise.
        let (mut x, mut a) = unsafe { (x.double(at, numbers[0]), a.double(at, numbers[1])) };
        if (!numbers[0] || T::fits(x)) && (!numbers[1] || A::fits(a)) {
            x = if numbers[0] { Cast::<T>::cast(x).cast() } else { x };
            a = if numbers[1] { Cast::<A>::cast(a).cast() } else { a };
        }
        // A double has more than twice the digits, so rounding a quotient again is harmless.
        let mut divide = |part: f64| {
            let quotient = part / a.to_complex().re;
            let is_normal = (T::RANGE[0]..=T::RANGE[1]).contains(&quotient.abs());
            may_have_flags |= !(is_normal || (part == 0.0 && quotient == 0.0));
            quotient
        };
        let Complex { re, im } = x.to_complex();
        let quotient =
            Complex::new(divide(re), if T::Double::IS_COMPLEX { divide(im) } else { 0.0 });
        // SAFETY: likewise.
        unsafe { y.at(at).write(T::Double::from_complex(quotient).cast()) };
    }
    may_have_flags
}

/// Divides streams that have gaps. It fills each register lane by lane, while the divider works on the
/// one before. Copying them to buffers first takes up to twice as long.
///
/// # Safety
///
/// The streams are valid and not empty, and no result is a later operand.
pub(crate) unsafe fn with_gaps<R: Real>(x: Stream<R>, a: Stream<R>, y: Stream<R>) {
    // The widest registers take longer to fill than they save.
    Cpu::best().for_size(0).run(WithGaps, [x, a], y);
}

/// The task of [`with_gaps`], which alone makes one.
struct WithGaps;

impl<R: Real> Task<[Stream<R>; 2], Stream<R>> for WithGaps {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, _: N, [x, a]: [Stream<R>; 2], y: Stream<R>) {
        let each = size_of::<W::Bits>() / size_of::<R>();
        let body = y.len / each * each;
        // SAFETY: the promise of `with_gaps`.
        unsafe {
            let mut operands = [Register::splat(wide, *x.first), Register::splat(wide, *a.first)];
            for start in (0..body).step_by(each) {
                for (register, stream) in operands.iter_mut().zip([x, a]) {
                    if stream.step != 0 {
                        (start..)
                            .zip(register.as_mut_slice())
                            .for_each(|(at, lane)| *lane = *stream.at(at));
                    }
                }
                let quotients = operands[0] / operands[1];
                if y.step == size_of::<R>() as isize {
                    y.at(start).copy_from_nonoverlapping(quotients.as_slice().as_ptr(), each);
                } else {
                    (start..).zip(quotients.as_slice()).for_each(|(at, &lane)| *y.at(at) = lane);
                }
            }
            (body..y.len).for_each(|at| *y.at(at) = *x.at(at) / *a.at(at));
        }
    }
}

/// Divides one `numerator` by each of `divisors`.
pub(crate) fn over<T: Scalar>(numerator: T, mut divisors: Vectors<'_, T>) {
    divisors
        .parts()
        .into_iter()
        .for_each(|it| it.apply(Cpu::best(), Over(numerator.to_complex().re)));
}

#[derive(Clone, Copy)]
struct Over<R>(R);

impl<R: Real> Operation<R> for Over<R> {
    const UNROLL: usize = 4;

    #[inline(always)]
    fn attempt<L: Lanes>(&self, a: Register<L, R>, _: Position<L, 1>) -> Attempt<L, R> {
        (a.constant(self.0) / a).into()
    }
}
