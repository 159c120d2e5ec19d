//! Division by an array of divisors.

use ndarray::{ArrayRef, ArrayView, ArrayViewMut, Dimension, Zip};
use rscl_nearest::Batch;
use rscl_simd::share;

use super::layout::{in_same_order, inner_axis, outer_axis};
use super::{Error, IntoViewMut, divide};
use crate::nearest::{self, Divisor};
use crate::{Scalar, Scales};

/// A shorter lane does not repay a call of its own.
const LONG_LANE: usize = 24;

/// Divides each element of `x` by its own divisor, correctly rounded. The divisors broadcast to the
/// shape of `x`, as in `x /= &a`.
///
/// ```
/// use ndarray::array;
///
/// let mut m = array![[49.0, 98.0], [91.0, 7.0]];
/// rscl::ndarray::rscl_each(&array![[49.0], [7.0]], &mut m)?;
/// assert_eq!(m, array![[1.0, 2.0], [13.0, 1.0]]);
/// # Ok::<(), rscl::ndarray::Error>(())
/// ```
///
/// # Errors
///
/// If they do not broadcast to it. Nothing is written then.
pub fn rscl_each<'a, A, T, D, E>(
    a: &ArrayRef<A, E>,
    x: impl IntoViewMut<'a, T, D>,
) -> Result<(), Error>
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
    E: Dimension,
{
    let x = x.into_view_mut();
    let Some(a) = a.broadcast(x.raw_dim()) else {
        return Err(Error::Broadcast { divisors: a.shape().to_vec(), array: x.shape().to_vec() });
    };
    // The outermost axis that is long enough is shared out, however short the inner ones are.
    let axis = outer_axis(&x);
    let size = [
        axis.map_or(1, |axis| x.len_of(axis)),
        x.len().saturating_mul(if A::IS_COMPLEX { 8 } else { 2 } * size_of::<T>()),
    ];
    let split = |(a, x), mid| {
        let axis = axis.expect("only an axis is split");
        let (a, x) = (ArrayView::split_at(a, axis, mid), ArrayViewMut::split_at(x, axis, mid));
        ((a.0, x.0), (a.1, x.1))
    };
    share((a, x), size, split, |(a, x), _| on_this_thread(a, x));
    Ok(())
}

fn on_this_thread<A, T, D>(a: ArrayView<'_, A, D>, mut x: ArrayViewMut<'_, T, D>)
where
    A: Scalar<Real = T::Real> + Scales<T>,
    T: Scalar,
    D: Dimension,
{
    const SAME_SHAPE: &str = "the two have one shape";
    if let Some((a, x)) = in_same_order(&a, &mut x) {
        return nearest::rscl_each(a, x).expect(SAME_SHAPE);
    }
    match inner_axis(&x).map(|axis| (axis, x.len_of(axis), a.stride_of(axis), x.stride_of(axis))) {
        Some((axis, LONG_LANE.., 0, _)) => {
            Zip::from(a.lanes(axis))
                .and(x.lanes_mut(axis))
                .for_each(|a, x| divide(&Divisor::new(a[0]), x));
        }
        Some((axis, LONG_LANE.., 1, 1)) => {
            Zip::from(a.lanes(axis)).and(x.lanes_mut(axis)).for_each(|a, mut x| {
                let slices = a.as_slice().zip(x.as_slice_mut());
                slices.and_then(|(a, x)| nearest::rscl_each(a, x).ok()).expect(SAME_SHAPE);
            })
        }
        _ => {
            let mut batch = Batch::default();
            Zip::from(a).and(x).for_each(|&a, x| batch.push(*x, a, x));
        }
    }
}
