//! The passes over any batch, one after another: its sums, the second tries, and its division.

use std::sync::Mutex;

use rscl_scal::{FloatBits, Real};
use rscl_simd::{Buffer, Cpu, Tile, is_worth_sharing};

use crate::divide::tile::{Spread, divide};
use crate::layout::array::{Array, COLUMNS, ROWS, WHOLE};
use crate::layout::cuts::{BATCH_BYTES, Pass};
use crate::layout::tiling::Layout;
use crate::root::exact;
use crate::root::norm::Norm;
use crate::root::rounded::{Roots, reach};
use crate::sum::columns;
use crate::sum::rows::EachRow;
use crate::sum::slots::{NORMS_BYTES, Room, Slots};
use crate::sum::squares::CHUNK;
use crate::sum::vector::{AHEAD, OneVector};

/// The norm of the `extra` parts and all of `x`, which is divided by it if it has a target.
#[inline(never)]
pub(crate) fn one_vector<R: Real>(cpu: Cpu, extra: &[R], x: Tile<'_, R>) -> Norm<R> {
    // If `x` is empty, the extra parts take its place.
    let (x, extra) = if x.rows() > 0 { (x, extra) } else { (Tile::column(extra, 1), &[][..]) };
    Passes::new(cpu, extra).over_tile(x, Layout::OneVector, &mut [R::zero(); 16])
}

/// What one thread needs for its passes.
pub(crate) struct Passes<'a, R> {
    pub(crate) cpu: Cpu,
    /// Parts that count in a lone vector's norm, and are not divided.
    extra: &'a [R],
    pub(crate) room: Room,
    pub(crate) spread: Spread,
}

impl<'a, R: Real> Passes<'a, R> {
    #[cfg_attr(optimised, inline(always))]
    pub(crate) fn new(cpu: Cpu, extra: &'a [R]) -> Self {
        Self { cpu, extra, room: Room::new(), spread: Spread::new() }
    }

    /// As [`over`](Self::over), for a batch that is one tile.
    pub(crate) fn over_tile(&mut self, x: Tile<'_, R>, layout: Layout, norms: &mut [R]) -> Norm<R> {
        let mut x = match layout {
            Layout::Rows => Array::of_tile(x, 1, ROWS),
            Layout::OneVector => Array::of_tile(x, 1, WHOLE),
            Layout::Columns(parts) => Array::of_tile(x, parts, COLUMNS),
        };
        if x.prepare(None) { self.over(&mut x, norms) } else { Norm::unshifted(R::zero()) }
    }

    /// Finds a batch's norms, and divides by them if it has a target. Returns the first.
    pub(crate) fn over(&mut self, x: &mut Array<'_, R>, norms: &mut [R]) -> Norm<R> {
        if !self.find(x, Pass::Read, norms) {
            return self.settle(x, norms);
        }
        self.divide(x, norms, None);
        Norm::unshifted(norms[0])
    }

    /// Finds the norms of what `pass` reads, and says whether all are settled.
    fn find(&mut self, x: &mut Array<'_, R>, pass: Pass<R>, norms: &mut [R]) -> bool {
        let (cpu, count) = (self.cpu, x.count());
        // So that memory never idles, a batch's target is fetched while it is summed, and the next
        // batch while it is divided.
        let is_cached = x.len() <= BATCH_BYTES / size_of::<R>();
        let ahead = x.distance_to_target().filter(|_| is_cached).unwrap_or(AHEAD);
        let add = |x: &mut Array<'_, R>, slots: &mut Slots<'_>| {
            x.for_each_tile(pass, &mut |mut tile, layout, first| {
                if let Layout::Columns(parts) = layout {
                    return columns::add(cpu, tile, (parts, ahead), slots, first);
                }
                while tile.width() > 0 {
                    let chunk = tile.take_columns(CHUNK);
                    match layout {
                        Layout::OneVector => cpu.run(OneVector(ahead), chunk, slots.open(first, 1)),
                        _ => cpu.run(EachRow(ahead), &chunk, slots.open(first, chunk.rows())),
                    }
                }
            });
        };
        let mut slots = Slots::new::<R, _>(&mut self.room, count);
        if !self.extra.is_empty() {
            add(&mut Tile::column(self.extra, 1).into(), &mut slots);
        }
        if is_worth_sharing(x.cost()) {
            let shared = Mutex::new(&mut slots);
            x.share_pass(&|piece| {
                let mut room = Room::new();
                let mut own = Slots::new::<R, _>(&mut room, count);
                add(piece, &mut own);
                let mut slots = shared.lock().expect("no thread panics with it");
                slots.merge::<R>(cpu, 0, &mut own, [1, count]);
            });
        } else {
            add(x, &mut slots);
        }
        let len = x.len() / count + self.extra.len();
        cpu.run(Roots { count, len, norms }, slots.open(0, 0), ())
    }

    /// As [`over`](Self::over), after a first try that left some norms unsettled.
    #[cold]
    #[inline(never)]
    fn settle(&mut self, x: &mut Array<'_, R>, norms: &mut [R]) -> Norm<R> {
        let (count, room) = (x.count(), &mut Buffer::<{ 3 * NORMS_BYTES }>::new());
        let (retried, rest) = room.first::<R>(3 * norms.len()).split_at_mut(norms.len());
        let (scales, divisors) = rest.split_at_mut(norms.len());
        scales.fill(R::one());
        divisors.copy_from_slice(norms);
        let mut note = |norms: &mut [R], at: usize, norm: Norm<R>| {
            (norms[at], divisors[at]) = (norm.value, norm.divisor);
            scales[at] = R::power_of_two(-norm.shift);
        };

        // Dividing the parts by `2^far` brings every huge norm within reach of `Roots`. Multiplying
        // does so for every tiny one that is not subnormal.
        let far = if R::IS_SINGLE { 64 } else { 600 };
        for side in [1, -1] {
            let is_beyond = |norm: R| {
                norm.is_sign_negative() && side * norm.field_exponent() >= reach::<R>() - 1
            };
            if norms[..count].iter().any(|&norm| is_beyond(norm)) {
                self.find(x, Pass::Scale(R::power_of_two(-side * far)), retried);
                for at in 0..count {
                    let is_found =
                        is_beyond(norms[at]) && retried[at].is_normal() && retried[at] > R::zero();
                    let norm = is_found.then(|| Norm::new(retried[at].widen(), side * far));
                    norm.filter(|norm| !norm.is_subnormal()).inspect(|&norm| note(norms, at, norm));
                }
            }
        }
        for at in 0..count {
            if norms[at].is_sign_negative() {
                let mut sum = exact::Sum::default();
                sum.add(self.extra);
                x.vector(at).for_each_tile(Pass::Read, &mut |tile, _, _| {
                    (0..tile.rows()).for_each(|row| sum.add(tile.row(row)));
                });
                note(norms, at, sum.norm());
            }
        }
        self.divide(x, divisors, scales.iter().any(|scale| !scale.is_one()).then_some(scales));
        Norm { value: norms[0], divisor: divisors[0], shift: -scales[0].field_exponent() }
    }

    /// Divides each vector by its scale, if there are any, and then by its divisor.
    fn divide(&mut self, x: &mut Array<'_, R>, divisors: &[R], scales: Option<&[R]>) {
        let cpu = self.cpu;
        let pass = |x: &mut Array<'_, R>, room: &mut Spread| {
            x.for_each_tile(Pass::Write, &mut |mut tile, layout, first| {
                if let Some(scales) = scales {
                    divide(cpu, tile.reborrow(), layout, &scales[first..], room);
                    tile = tile.results();
                }
                divide(cpu, tile, layout, &divisors[first..], room);
            });
        };
        match x.target {
            None => {}
            Some(_) if is_worth_sharing(x.cost()) => x.share_pass(&|x| pass(x, &mut Spread::new())),
            Some(_) => pass(x, &mut self.spread),
        }
    }
}
