//! The norm of one vector, tier by tier.

use std::marker::PhantomData;
use std::sync::Mutex;

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Cpu, Lanes, Matrix, Task, is_worth_sharing, share};

use crate::roots::Roots;
use crate::squares::{CHUNK, Sums};
use crate::terms::Terms;
use crate::{cost, exact, short};

/// Shows the parts of a vector, in slices of any length and order, as often as it is called.
pub(crate) type Pieces<'a, R> = &'a dyn Fn(&mut dyn FnMut(&[R]));

/// The parts that are gathered or scaled at a time.
const GATHERED: usize = 256;

/// A norm, and what a unit vector needs of it: `x·2^shift / divisor`.
#[derive(Clone, Copy, Debug)]
pub struct Norm<R> {
    /// The norm, correctly rounded. It is NaN if a part is, or else infinite if a part is.
    pub value: R,
    /// The norm times `2^shift`, correctly rounded.
    pub divisor: R,
    /// Zero, unless `value` has overflowed or is subnormal.
    pub shift: i32,
}

impl<R: Real> Norm<R> {
    #[inline(always)]
    pub(crate) fn unshifted(value: R) -> Self {
        Self { value, divisor: value, shift: 0 }
    }

    /// The norm `root·2^exponent`, where `root` has the precision of `R`. A subnormal `value` is
    /// left for the caller to fill in.
    pub(crate) fn new(root: f64, exponent: i32) -> Self {
        // This shift takes every norm back into range. It is exact, except on parts so small beside
        // an overflowing norm that their quotient is zero anyway.
        const SHIFT: i32 = 64;
        let significand = root * f64::power_of_two(-root.exponent());
        let exponent = exponent + root.exponent();
        let shift = SHIFT
            * (i32::from(exponent <= -R::MAX_EXPONENT) - i32::from(exponent > R::MAX_EXPONENT));
        let divisor = R::narrow(significand * f64::power_of_two(exponent + shift));
        // An infinity that no arithmetic made raises no flag.
        Self { value: if shift < 0 { R::infinity() } else { divisor }, divisor, shift }
    }

    pub(crate) fn is_subnormal(self) -> bool {
        self.shift > 0
    }

    /// The norm of two `first` parts and all of `x`.
    #[inline]
    pub(crate) fn of(cpu: Cpu, first: [R; 2], x: &Matrix<'_, R>) -> Self {
        let settled = match x.dense() {
            Some(parts) if parts.len() <= CHUNK => short::norm(cpu, first, parts),
            None if x.width() <= 2 && x.len() <= CHUNK => short::norm(cpu, first, x),
            _ => Self::in_chunks(cpu, first, x.read_only()),
        };
        settled.map_or_else(|| Self::of_unsettled(cpu, first, x), Self::unshifted)
    }

    #[inline(never)]
    fn in_chunks(cpu: Cpu, first: [R; 2], x: Matrix<'_, R>) -> Option<R> {
        let mut total = Total::default();
        if first != [R::zero(); 2] {
            total.add(cpu, &first);
        }
        if is_worth_sharing(cost(&x)) {
            let x = if x.dense().is_some() { x.reshaped(1).0 } else { x };
            let (total, size) = (Mutex::new(&mut total), [x.rows(), cost(&x)]);
            share(x, size, Matrix::split_rows, |x, _| {
                let mut own = Total::default();
                own.add_matrix(cpu, x);
                total.lock().expect("no thread panics with it").join(cpu, own);
            });
        } else {
            total.add_matrix(cpu, x);
        }
        total.root(cpu)
    }

    /// As [`of`](Self::of), where the first tier is known to fail.
    #[cold]
    pub(crate) fn of_unsettled(cpu: Cpu, first: [R; 2], x: &Matrix<'_, R>) -> Self {
        Self::later_tiers(cpu, &|visit| {
            if first != [R::zero(); 2] {
                visit(&first);
            }
            for_each_piece(x, visit);
        })
    }

    /// The norm of a vector that no matrix describes.
    #[cfg(feature = "arrays")]
    pub(crate) fn of_pieces(cpu: Cpu, pieces: Pieces<'_, R>) -> Self {
        let mut total = Total::default();
        pieces(&mut |parts| total.add(cpu, parts));
        total.root(cpu).map_or_else(|| Self::later_tiers(cpu, pieces), Self::unshifted)
    }

    /// Tries the first tier again on parts that are scaled into its range, and then the last.
    fn later_tiers(cpu: Cpu, pieces: Pieces<'_, R>) -> Self {
        let mut largest = 0;
        pieces(&mut |parts| largest = cpu.run(Largest, parts, ()).max(largest));
        let largest = R::with_bits(largest);
        if largest.is_zero() || !largest.is_finite() {
            return Self::unshifted(if largest.is_nan() { R::nan() } else { largest });
        }
        let exponent = largest.exponent().clamp(1 - R::MAX_EXPONENT, R::MAX_EXPONENT - 1);
        let (scale, mut total) = (R::power_of_two(-exponent), Total::default());
        let mut scaled = [R::zero(); GATHERED];
        pieces(&mut |parts| {
            for parts in parts.chunks(GATHERED) {
                scaled.iter_mut().zip(parts).for_each(|(slot, &part)| *slot = part * scale);
                total.add(cpu, &scaled[..parts.len()]);
            }
        });
        let norm = total.root::<R>(cpu).map(|root| Self::new(root.widen(), exponent));
        norm.filter(|norm| !norm.is_subnormal()).unwrap_or_else(|| exact::norm(pieces))
    }
}

/// Shows the parts of `x`, gathered first if its rows are short.
fn for_each_piece<R: Real>(x: &Matrix<'_, R>, visit: &mut dyn FnMut(&[R])) {
    /// Gathers rows of `WIDTH` parts, which are the elements of a strided vector.
    fn gather<const WIDTH: usize, R: Real>(mut x: Matrix<'_, R>, visit: &mut dyn FnMut(&[R])) {
        let mut gathered = [R::zero(); GATHERED];
        while x.rows() > 0 {
            let rows;
            (rows, x) = x.split_rows(gathered.len() / WIDTH);
            let gathered = &mut gathered.as_chunks_mut::<WIDTH>().0[..rows.rows()];
            for (row, slot) in gathered.iter_mut().enumerate() {
                slot.copy_from_slice(&rows.row(row)[..WIDTH]);
            }
            visit(gathered.as_flattened());
        }
    }
    match (x.dense(), x.width()) {
        (Some(parts), _) => visit(parts),
        (None, 1) => gather::<1, R>(x.read_only(), visit),
        (None, 2) => gather::<2, R>(x.read_only(), visit),
        (None, _) => (0..x.rows()).for_each(|row| visit(x.row(row))),
    }
}

/// A sum of `len` squares, as a double word.
#[derive(Clone, Copy, Default)]
pub(crate) struct Total {
    pub(crate) words: [f64; 2],
    len: usize,
}

impl Total {
    pub(crate) fn add<R: Real>(&mut self, cpu: Cpu, parts: &[R]) {
        parts.chunks(CHUNK).for_each(|chunk| self.add_chunk(cpu, chunk));
    }

    fn add_matrix<R: Real>(&mut self, cpu: Cpu, mut x: Matrix<'_, R>) {
        if x.dense().is_some() || x.width() > 2 {
            return for_each_piece(&x, &mut |parts| self.add(cpu, parts));
        }
        while x.rows() > 0 {
            let chunk;
            (chunk, x) = x.split_rows(CHUNK / 2);
            self.add_chunk(cpu, &chunk);
        }
    }

    fn add_chunk<R: Real>(&mut self, cpu: Cpu, chunk: impl Terms<R>) {
        let cpu = cpu.for_size(chunk.len() * size_of::<R>());
        self.words = cpu.run(Add(PhantomData), self.words, chunk);
        self.len += chunk.len();
    }

    fn join(&mut self, cpu: Cpu, other: Self) {
        let words = cpu.run(Join, self.words, other.words);
        *self = Self { words, len: self.len + other.len };
    }

    fn root<R: Real>(self, cpu: Cpu) -> Option<R> {
        cpu.run(Root(self.len), self.words, R::zero())
    }
}

struct Add<R>(PhantomData<R>);

impl<R: Real, X: Terms<R>> Task<[f64; 2], X> for Add<R> {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        wide: W,
        narrow: N,
        total: [f64; 2],
        parts: X,
    ) -> [f64; 2] {
        let sums = parts.add_to(Sums::zero(wide), (wide, narrow));
        Sums::splat(narrow, total).join(sums.total::<R, N>(narrow)).first()
    }
}

struct Join;

impl Task<[f64; 2], [f64; 2]> for Join {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(
        self,
        _: Cpu,
        _: W,
        narrow: N,
        a: [f64; 2],
        b: [f64; 2],
    ) -> [f64; 2] {
        Sums::splat(narrow, a).join(Sums::splat(narrow, b)).first()
    }
}

/// The root of a sum of this many squares. Its second argument only names their type.
struct Root(usize);

impl<R: Real> Task<[f64; 2], R> for Root {
    type Output = Option<R>;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, narrow: N, total: [f64; 2], _: R) -> Option<R> {
        Roots::of::<R>(Sums::splat(narrow, total), self.0).first()
    }
}

/// The bits of the largest magnitude. They are ordered as magnitudes are, with NaN above infinity.
struct Largest;

impl<R: Real> Task<&[R]> for Largest {
    type Output = u64;

    #[inline(always)]
    fn run<W: Lanes, N: Lanes>(self, _: Cpu, _: W, _: N, parts: &[R], (): ()) -> u64 {
        let (mut single, mut double) = (0_i32, 0_i64);
        for part in parts {
            if const { R::IS_SINGLE } {
                single = single.max(bytemuck::cast(part.abs()));
            } else {
                double = double.max(bytemuck::cast(part.abs()));
            }
        }
        double.max(single.into()) as u64
    }
}
