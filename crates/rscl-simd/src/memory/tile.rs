//! Rows of neighbouring real numbers, for kernels that read a whole row or column before they write.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::slice;

use rscl_scal::{Real, Scalar, Strided};

use crate::Vectors;

/// Rows of *parts* to read, with no claim on the gaps between them. A part is a real number, or half of
/// a complex one. The tile may have a *target* for the results: the same rows, or others.
pub struct Tile<'a, R> {
    source: *const R,
    target: Option<*mut R>,
    rows: usize,
    width: usize,
    pitches: [isize; 2],
    borrow: PhantomData<&'a mut R>,
}

// SAFETY: it is a set of shared and exclusive references to numbers.
unsafe impl<R: Real> Send for Tile<'_, R> {}

impl<'a, R: Real> Tile<'a, R> {
    /// `rows` rows of `width` parts.
    ///
    /// # Safety
    ///
    /// The pointers are aligned and not null. During `'a`, the rows at `source` can be read and
    /// nothing else writes them. The parts at `target` are distinct, are those same ones or none of
    /// them, and are accessed by nothing else.
    #[cfg_attr(optimised, inline(always))]
    pub unsafe fn new(
        source: *const R,
        target: Option<*mut R>,
        [rows, width]: [usize; 2],
        pitches: [isize; 2],
    ) -> Self {
        Self { source, target, rows, width, pitches, borrow: PhantomData }
    }

    /// One vector to read, with a row for each of `len` elements that lie `stride` apart.
    ///
    /// # Safety
    ///
    /// The pointer is aligned and not null. During `'a`, the elements can be read and nothing
    /// writes them.
    #[cfg_attr(optimised, inline(always))]
    pub unsafe fn from_raw_parts<T: Scalar<Real = R>>(
        x: *const T,
        len: usize,
        stride: usize,
    ) -> Self {
        let width = size_of::<T>() / size_of::<R>();
        // SAFETY: a complex number is laid out as its two parts.
        unsafe { Self::new(x.cast(), None, [len, width], [stride.wrapping_mul(width) as isize; 2]) }
    }

    /// One vector to read: `x[0]`, `x[stride]` and so on, to the end of `x`.
    #[cfg_attr(optimised, inline(always))]
    pub fn column<T: Scalar<Real = R>>(x: &'a [T], stride: usize) -> Self {
        // SAFETY: they lie in `x`.
        unsafe { Self::from_raw_parts(x.as_ptr(), x.len().div_ceil(stride), stride) }
    }

    /// The number of rows.
    #[cfg_attr(optimised, inline(always))]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The parts in each.
    #[cfg_attr(optimised, inline(always))]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The parts from one row to the next, in the source and in the target.
    #[cfg_attr(optimised, inline(always))]
    pub fn pitches(&self) -> [isize; 2] {
        self.pitches
    }

    /// Whether it has a target.
    #[cfg_attr(optimised, inline(always))]
    pub fn has_target(&self) -> bool {
        self.target.is_some()
    }

    /// Whether each row starts where the one before ends.
    #[cfg_attr(optimised, inline(always))]
    pub fn is_dense(&self) -> bool {
        self.rows <= 1 || self.pitches == [self.width as isize; 2]
    }

    /// The parts to read in one row.
    #[cfg_attr(optimised, inline(always))]
    pub fn row(&self, row: usize) -> &[R] {
        assert!(row < self.rows);
        // SAFETY: it is one of our rows, and those are written only through `&mut self`.
        unsafe {
            slice::from_raw_parts(self.source.offset(row as isize * self.pitches[0]), self.width)
        }
    }

    /// Where a row starts in the source and in the target.
    #[cfg_attr(optimised, inline(always))]
    pub fn pointers(&self, row: usize) -> (*const R, Option<*mut R>) {
        let [read, written] = self.pitches.map(|pitch| pitch.wrapping_mul(row as isize));
        (self.source.wrapping_offset(read), self.target.map(|it| it.wrapping_offset(written)))
    }

    /// The same tile, borrowed for a shorter time.
    #[cfg_attr(optimised, inline(always))]
    pub fn reborrow(&mut self) -> Tile<'_, R> {
        Tile { borrow: PhantomData, ..*self }
    }

    /// One of its rows, as a tile.
    #[cfg_attr(optimised, inline(always))]
    pub fn only_row(&mut self, row: usize) -> Tile<'_, R> {
        assert!(row < self.rows);
        let (source, target) = self.pointers(row);
        Tile { source, target, rows: 1, ..self.reborrow() }
    }

    /// The same parts, with no target.
    #[cfg_attr(optimised, inline(always))]
    pub fn read_only(&self) -> Tile<'_, R> {
        Tile { target: None, pitches: [self.pitches[0]; 2], borrow: PhantomData, ..*self }
    }

    /// The results, to change in place.
    pub fn results(self) -> Self {
        let in_place = |it: *mut R| Self { source: it, pitches: [self.pitches[1]; 2], ..self };
        self.target.map_or(Self { ..self }, in_place)
    }

    /// Removes and returns the first `count` rows, or all if there are fewer.
    #[cfg_attr(optimised, inline(always))]
    pub fn take_rows(&mut self, count: usize) -> Self {
        let taken = Self { rows: count.min(self.rows), ..*self };
        (self.source, self.target) = self.pointers(taken.rows);
        self.rows -= taken.rows;
        taken
    }

    /// Likewise, the first `count` columns.
    #[cfg_attr(optimised, inline(always))]
    pub fn take_columns(&mut self, count: usize) -> Self {
        let taken = Self { width: count.min(self.width), ..*self };
        self.source = self.source.wrapping_add(taken.width);
        self.target = self.target.map(|target| target.wrapping_add(taken.width));
        self.width -= taken.width;
        taken
    }

    /// Removes as many groups of `count` rows as there are, and returns each as one longer row.
    /// Unless `count` is 1, there must be no gaps.
    #[cfg_attr(optimised, inline(always))]
    pub fn take_joined(&mut self, count: usize) -> Self {
        assert!(count == 1 || self.is_dense());
        let (rows, width) = (self.rows / count, self.width.saturating_mul(count));
        let pitches = self.pitches.map(|pitch| pitch.wrapping_mul(count as isize));
        Self { rows, width, pitches, ..self.take_rows(rows * count) }
    }

    /// All its parts as one row. There must be no gaps.
    #[cfg_attr(optimised, inline(always))]
    pub fn into_row(self) -> Self {
        assert!(self.is_dense());
        Self { rows: self.rows.min(1), width: self.rows * self.width, ..self }
    }

    /// Visits its parts as one vector if it has no gaps, and else each column, which only a tile
    /// that is written in place allows. One that is empty or has no target is not visited.
    #[cfg_attr(optimised, inline(always))]
    pub fn for_each_vector(&mut self, mut visit: impl FnMut(Vectors<'_, R>)) {
        // The pointers of an empty tile may have moved anywhere, even to null.
        let (Some(target), len @ 1..) = (self.target, self.rows * self.width) else { return };
        // SAFETY: these are our parts, and a source that is not the target shares none with it.
        unsafe {
            if self.source != target {
                assert!(self.is_dense());
                let (x, y) = (
                    slice::from_raw_parts(self.source, len),
                    slice::from_raw_parts_mut(target, len),
                );
                return Vectors::apart(x, y).into_iter().for_each(visit);
            }
            let (columns, len, stride) = if self.is_dense() {
                (1, len, 1)
            } else {
                (self.width, self.rows, self.pitches[1].try_into().expect("the rows go forwards"))
            };
            (0..columns).for_each(|at| {
                visit(Vectors::in_place(Strided::from_raw_parts(target.add(at), len, stride)))
            });
        }
    }
}

impl<'a, T: Scalar> From<Vectors<'a, T>> for Tile<'a, T::Real> {
    /// One vector and its target, with a row for each element.
    #[cfg_attr(optimised, inline(always))]
    fn from(x: Vectors<'a, T>) -> Self {
        let (source, mut y) = x.into_inner();
        let target = y.as_mut_ptr();
        let source = source.map_or(target.cast_const(), <[T]>::as_ptr);
        // SAFETY: `Vectors` borrows these elements, and has one stride for both.
        let x = unsafe { Self::from_raw_parts(source, y.len(), y.stride()) };
        Self { target: Some(target.cast()), ..x }
    }
}

#[test]
fn an_empty_tile_is_not_visited_wherever_it_points() {
    let mut x = [1.0_f64; 2];
    let to_null = x.as_ptr().addr().wrapping_neg() / size_of::<f64>();
    let mut empty = Tile::from(Vectors::in_place(x.as_mut_slice())).take_joined(usize::MAX);
    empty.take_columns(to_null);
    assert!(empty.pointers(0).0.is_null());
    empty.for_each_vector(|_| panic!("it has no vector"));
}
