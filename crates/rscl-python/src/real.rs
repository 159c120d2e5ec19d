//! The divisions by real numbers that rscl's kernels do not take as they lie. Each is the divide instruction,
//! which rounds correctly.

#![allow(unsafe_code)]

use bytemuck::cast_slice;
use rscl::{Complex, Real, Scalar};
use rscl_simd::{Attempt, Cpu, Lanes, Operation, Position, Register, Task, Vectors};

use crate::dtype::Dtype;
use crate::stream::Stream;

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
            x = if numbers[0] { T::narrow(x).widen() } else { x };
            a = if numbers[1] { A::narrow(a).widen() } else { a };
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
        unsafe { y.at(at).write(T::narrow(Scalar::from_complex(quotient))) };
    }
    may_have_flags
}

/// Divides streams that have gaps or half precision.
///
/// # Safety
///
/// The streams are valid, real and not empty, and no result is a later operand.
pub(crate) unsafe fn gathering<T: Dtype>(x: Stream<T>, a: Stream<T>, y: Stream<T>) {
    // The widest registers take longer to fill than they save.
    Cpu::best().for_size(0).run(Gather, [x, a], y);
}

/// The task of [`gathering`], which alone makes one.
struct Gather;

impl<T: Dtype> Task<[Stream<T>; 2], Stream<T>> for Gather {
    type Output = ();

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, wide: W, _: N, from: [Stream<T>; 2], y: Stream<T>) {
        let each = size_of::<W::Bits>() / size_of::<T::Computed>();
        let body = if T::Computed::IS_COMPLEX { return } else { y.len / each * each };
        // SAFETY: the promise of `gathering`.
        unsafe {
            let read = |stream: Stream<T>, at: usize| stream.at(at).read().read().to_complex().re;
            let write = |at: usize, quotient| {
                y.at(at).write(T::written(Scalar::from_complex(Complex::from(quotient))))
            };
            let mut operands =
                [Register::splat(wide, read(from[0], 0)), Register::splat(wide, read(from[1], 0))];
            for start in (0..body).step_by(each) {
                for (register, stream) in operands.iter_mut().zip(from) {
                    if stream.step != 0 {
                        (start..)
                            .zip(register.as_mut_slice())
                            .for_each(|(at, lane)| *lane = read(stream, at));
                    }
                }
                let quotients = operands[0] / operands[1];
                if y.is_dense() {
                    let bytes: &[u8] = cast_slice(quotients.as_slice());
                    y.at(start).cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                } else {
                    (start..).zip(quotients.as_slice()).for_each(|(at, &lane)| write(at, lane));
                }
            }
            (body..y.len).for_each(|at| write(at, read(from[0], at) / read(from[1], at)));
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
