//! Division and normalisation of the arrays and views of `ndarray` 0.17 in place.

mod each;
mod error;
mod layout;
mod unit;

use ndarray::{ArrayRef, ArrayViewMut, Axis, Dimension, Ix1};
use rscl_simd::share;

pub use self::each::rscl_each;
pub use self::error::Error;
use self::layout::{in_same_order, inner_axis, outer_axis};
pub use self::unit::{
    norm, norm_whole, normalize, normalize_into, normalize_whole, normalize_with_norms,
};
use crate::{Plan, Prepared, Scalar, Scales, Strided, default_backend};

/// What these functions divide: `&mut` an array, a mutable view, `&mut ArrayRef`, or anything else
/// that converts into a view. `D` is inferred.
pub trait IntoViewMut<'a, T, D> {
    /// The dimension of the view.
    type Dimension: Dimension;

    /// The view of all its elements.
    fn into_view_mut(self) -> ArrayViewMut<'a, T, Self::Dimension>;
}

impl<'a, T: 'a, D: Dimension, X: Into<ArrayViewMut<'a, T, D>>> IntoViewMut<'a, T, D> for X {
    type Dimension = D;

    fn into_view_mut(self) -> ArrayViewMut<'a, T, D> {
        self.into()
    }
}

impl<'a, T, D: Dimension> IntoViewMut<'a, T, marker::Reference> for &'a mut ArrayRef<T, D> {
    type Dimension = D;

    fn into_view_mut(self) -> ArrayViewMut<'a, T, D> {
        self.view_mut()
    }
}

mod marker {
    /// Stands in for `D`. As it is no dimension, the two implementations cannot overlap.
    pub struct Reference;
}

/// Divides every element of `x` by `a`, with one plan and no copy, whatever the strides.
///
/// ```
/// use ndarray::{array, s};
///
/// let mut m = array![[2.0, 4.0, 6.0], [8.0, 10.0, 12.0]];
/// rscl::ndarray::rscl(2.0, &mut m);
/// rscl::ndarray::rscl(0.5, m.slice_mut(s![.., ..;-2]));
/// assert_eq!(m, array![[2.0, 2.0, 6.0], [8.0, 5.0, 12.0]]);
/// ```
///
/// # Panics
///
/// As [`rscl::rscl`](crate::rscl()).
pub fn rscl<'a, A, T, D>(a: A, x: impl IntoViewMut<'a, T, D>)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
{
    // An empty array too reports a backend that cannot be loaded.
    default_backend::with(|_| divide(&Plan::new(a), x));
}

/// As [`rscl`], but leaves `x` alone and writes the quotients to `y`.
///
/// ```
/// let mut y = ndarray::Array2::zeros((1, 2));
/// rscl::ndarray::rscl_into(2.0, &ndarray::array![[2.0], [6.0]].t(), &mut y)?;
/// assert_eq!(y, ndarray::array![[1.0, 3.0]]);
/// # Ok::<(), rscl::ndarray::Error>(())
/// ```
///
/// # Errors
///
/// If the shapes differ. Nothing is written then.
///
/// # Panics
///
/// As [`rscl::rscl`](crate::rscl()).
pub fn rscl_into<'a, A: Scalar<Real = T::Real> + Scales<T>, T: Scalar, D, E: Dimension>(
    a: A,
    x: &ArrayRef<T, E>,
    y: impl IntoViewMut<'a, T, D, Dimension = E>,
) -> Result<(), Error> {
    let (plan, mut y) = (Plan::new(a), y.into_view_mut());
    Error::check_shapes(x.shape(), y.shape())?;
    default_backend::with(|backend| match in_same_order(x, &mut y) {
        Some((x, y)) => plan.apply_into(backend, x, y).expect("the two have one shape"),
        None => {
            y.assign(x);
            divide(&plan, y);
        }
    });
    Ok(())
}

/// As [`rscl`], with a divisor that is [`Prepared`] for any of the three algorithms.
///
/// # Panics
///
/// With a plan alone, as [`rscl::rscl`](crate::rscl()).
pub fn divide<'a, T: Scalar, D>(
    divisor: &(impl Prepared<T> + ?Sized),
    x: impl IntoViewMut<'a, T, D>,
) {
    let mut x = x.into_view_mut();
    if x.is_empty() {
        return;
    }
    if let Some(elements) = x.as_slice_memory_order_mut() {
        return divisor.divide(elements.into());
    }
    if let Some((divisor, axis)) = divisor.for_threads().zip(outer_axis(&x)) {
        let size = [x.len_of(axis), x.len().saturating_mul(2 * size_of::<T>())];
        share(x, size, |x, mid| x.split_at(axis, mid), |x, _| by_lanes(divisor, x));
    } else {
        by_lanes(divisor, x);
    }
}

/// A vector, or a view of a row or a column, for [`larfg`](crate::factor::larfg) and whatever else takes a
/// [`Strided`]. Its elements are in the order of their addresses, so a reversed view is turned round.
///
/// ```
/// let mut m = ndarray::array![[4.0, 9.0], [3.0, 9.0]];
/// assert_eq!(rscl::normalize_strided(rscl::ndarray::strided(m.column_mut(0))), 5.0);
/// ```
pub fn strided<'a, T, D>(x: impl IntoViewMut<'a, T, D, Dimension = Ix1>) -> Strided<'a, T> {
    let mut x = x.into_view_mut();
    // SAFETY: a mutable view borrows its elements exclusively, and they are distinct.
    unsafe { super::lane(x.as_mut_ptr(), (x.len(), x.strides()[0])) }
}

fn by_lanes<T: Scalar, D: Dimension>(
    divisor: &(impl Prepared<T> + ?Sized),
    mut x: ArrayViewMut<'_, T, D>,
) {
    let best = inner_axis(&x).unwrap_or(Axis(0));
    for lane in x.lanes_mut(best) {
        divisor.divide(strided(lane));
    }
}
