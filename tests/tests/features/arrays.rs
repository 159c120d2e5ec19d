//! The array adapters against the slice API.

#![cfg(any(feature = "ndarray", feature = "nalgebra", feature = "faer"))]

use rscl::Complex64;
use rscl::nearest::Divisor;
// Links the provider of the feature `blas`.
use rscl_tests as _;

const ROWS: usize = 70;
const COLUMNS: usize = 6;
/// With these elements every product is exact, so no backend's result depends on the stride.
const A: Complex64 = Complex64::new(2.0, -2.0);

fn element(i: usize, j: usize) -> Complex64 {
    Complex64::new(1.0 + i as f64, 0.5 + j as f64)
}

/// Checks that exactly the `selected` elements were divided, once.
#[track_caller]
fn assert_divided(
    found: impl Fn(usize, usize) -> Complex64,
    selected: impl Fn(usize, usize) -> bool,
) {
    for (i, j) in (0..ROWS).flat_map(|i| (0..COLUMNS).map(move |j| (i, j))) {
        let mut expected = [element(i, j)];
        if selected(i, j) {
            rscl::rscl(A, &mut expected);
        }
        assert_eq!(found(i, j), expected[0], "at ({i}, {j})");
    }
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_views() {
    use ndarray::{Array2, arr0, s};
    use rscl::ndarray::rscl;

    let check = |divide: fn(&mut Array2<Complex64>), selected: fn(usize, usize) -> bool| {
        let mut m = Array2::from_shape_fn((ROWS, COLUMNS), |(i, j)| element(i, j));
        divide(&mut m);
        assert_divided(|i, j| m[(i, j)], selected);
    };
    check(|m| rscl(A, m), |_, _| true);
    check(|m| rscl(A, m.view_mut().reversed_axes()), |_, _| true);
    check(|m| rscl(A, m.row_mut(3)), |i, _| i == 3);
    check(|m| rscl(A, m.column_mut(2)), |_, j| j == 2);
    check(|m| rscl(A, m.diag_mut()), |i, j| i == j);
    check(|m| rscl(A, m.slice_mut(s![..;-1, 4..5])), |_, j| j == 4);
    check(
        |m| rscl(A, m.slice_mut(s![..;-3, 1..;-2]).reversed_axes().into_dyn()),
        |i, j| i % 3 == 0 && j % 2 == 1,
    );
    check(|m| rscl(A, m.slice_mut(s![..;2, 0..0])), |_, _| false);
    check(
        |m| {
            rscl(
                A,
                m.view_mut()
                    .into_shape_with_order((7, 10, COLUMNS))
                    .unwrap()
                    .slice_mut(s![1..3, ..;5, 2..]),
            )
        },
        |i, j| (10..30).contains(&i) && i % 5 == 0 && j >= 2,
    );
    // Each thread owns the gaps of the other.
    check(
        |m| {
            let (even, odd) = m.multi_slice_mut((s![.., ..;2], s![.., 1..;2]));
            std::thread::scope(|scope| {
                scope.spawn(|| rscl(A, even));
                rscl(A, odd);
            });
        },
        |_, _| true,
    );

    fn by_reference<R: rscl::Real>(a: R, x: &mut ndarray::ArrayRef2<rscl::Complex<R>>) {
        rscl(a, &mut *x);
        rscl::ndarray::divide(&rscl::Plan::new(a.recip()), x);
    }
    check(|m| by_reference(4.0, m), |_, _| false);
    check(|m| rscl(A, &mut **m), |_, _| true);
    check(|m| rscl::<_, _, ndarray::Ix2>(A, m), |_, _| true);
    check(|m| rscl::ndarray::divide(&Divisor::new(A), m.column_mut(2)), |_, j| j == 2);

    let mut scalar = arr0(3.0_f32);
    rscl(4.0, &mut scalar);
    assert_eq!(scalar, arr0(0.75));
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_divisors_broadcast_as_in_its_own_division() {
    use ndarray::{ArrayD, ArrayViewMutD, Axis, IxDyn, Slice};
    use rscl::ndarray::rscl_each;

    // Real division is correctly rounded in ndarray too.
    let mut random = rscl_dev::oracle::Random::new(25);
    let mut draw =
        |shape: &[usize]| ArrayD::from_shape_simple_fn(IxDyn(shape), || random.real(-4..=4));
    type View = fn(&mut ArrayD<f64>) -> ArrayViewMutD<'_, f64>;
    let views: [View; 4] = [
        |x| x.view_mut(),
        |x| x.view_mut().reversed_axes(),
        |x| x.slice_each_axis_mut(|_| Slice::new(0, None, -1)),
        |x| x.slice_each_axis_mut(|_| Slice::new(0, None, 2)),
    ];
    for shape in [&[][..], &[0, 3], &[100], &[70, 3], &[3, 70], &[50, 2, 60]] {
        for (view, kept) in
            views.into_iter().flat_map(|view| (0..1 << shape.len()).map(move |kept| (view, kept)))
        {
            let mut x = draw(shape);
            let mut expected = x.clone();
            let lengths = view(&mut x).shape().to_vec();
            let lengths = Vec::from_iter(
                lengths
                    .iter()
                    .enumerate()
                    .map(|(k, &len)| if kept >> k & 1 == 1 { len } else { 1 }),
            );
            let mut a = draw(&lengths);
            if lengths.first() == Some(&1) {
                a = a.remove_axis(Axis(0));
            }
            *view(&mut expected) /= &*a;
            rscl_each(&a, view(&mut x)).unwrap();
            assert_eq!(x, expected, "{shape:?} over {lengths:?}");
        }
    }

    let mut z = ndarray::Array2::from_elem((2, 3), Complex64::new(0.1, 0.7));
    let error = rscl_each(&ndarray::arr1(&[A; 2]), &mut z).unwrap_err().to_string();
    assert!(error.contains("[2]") && error.contains("[2, 3]"), "{error}");
    rscl_each(&ndarray::arr1(&[Complex64::new(0.1, 0.7); 3]), &mut z).unwrap();
    rscl_each(&ndarray::arr2(&[[2.0], [2.0]]), &mut z).unwrap();
    assert!(z.iter().all(|&z| z == Complex64::from(0.5)));
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_is_normalised_along_any_axis_of_any_layout() {
    use ndarray::{Array3, ArrayViewMut3, Axis, s};
    use rscl::ndarray::{
        norm, norm_whole, normalize, normalize_into, normalize_whole, normalize_with_norms,
    };

    type View = fn(&mut Array3<f64>) -> ArrayViewMut3<'_, f64>;
    let views: [View; 6] = [
        |x| x.view_mut(),
        |x| x.view_mut().reversed_axes(),
        |x| x.view_mut().permuted_axes([1, 0, 2]),
        |x| x.slice_mut(s![..;-1, .., ..;-1]),
        |x| x.slice_mut(s![..;2, .., ..]),
        |x| x.slice_mut(s![.., .., ..;-2]),
    ];
    let mut random = rscl_dev::oracle::Random::new(28);
    for shape in [(4, 30, 21), (3, 2, 2), (1, 70, 1), (5, 0, 3), (3, 2500, 5), (900, 3, 4)] {
        for (view, axis) in
            views.into_iter().flat_map(|view| (0..3).map(move |axis| (view, Axis(axis))))
        {
            // For small whole numbers the obvious formula is exact to the bit.
            let mut x = Array3::from_shape_simple_fn(shape, || f64::from(random.integer(1..=99)));
            let (mut expected, mut y) = (x.clone(), x.clone());
            let whole = view(&mut expected).mapv(|x| x * x).sum().abs().sqrt();
            *view(&mut expected) /= whole;
            assert_eq!([norm_whole(&view(&mut y)), normalize_whole(view(&mut y))], [whole; 2]);
            assert!(y == expected, "{shape:?} as a whole");

            let (mut expected, mut y) = (x.clone(), x.clone());
            let norms = view(&mut expected).mapv(|x| x * x).sum_axis(axis).mapv(f64::sqrt);
            *view(&mut expected) /= &*norms.clone().insert_axis(axis);
            assert_eq!(norm(&view(&mut x), axis).unwrap(), norms);
            let source = view(&mut x);
            for mut target in [Array3::zeros(source.raw_dim()), source.to_owned()] {
                normalize_into(&source, &mut target, axis).unwrap();
                assert!(target == view(&mut expected), "{shape:?} along {axis:?}, into another");
            }
            assert_eq!(normalize_with_norms(view(&mut x), axis).unwrap(), norms);
            normalize(view(&mut y), axis).unwrap();
            assert!(x == expected && y == expected, "{shape:?} along {axis:?}");
        }
    }
    let error = normalize(&mut ndarray::arr1(&[2.0]), Axis(1)).unwrap_err();
    assert_eq!(error, rscl::ndarray::Error::Axis { axis: 1, axes: 1 });
    let error = normalize_into(&ndarray::arr1(&[2.0]), &mut ndarray::arr1(&[2.0; 2]), Axis(0));
    assert!(
        error.unwrap_err().to_string().contains("shape [1], but the one for the results has [2]")
    );

    // One vector with gaps, too long for the buffer, and one that is broadcast.
    let (x, mut y) = (ndarray::Array1::from_elem(1 << 21, 3.0), ndarray::Array1::zeros(1 << 20));
    normalize_into(&x.slice(s![..;2]), &mut y, Axis(0)).unwrap();
    assert!(y.iter().all(|&y| y == 1.0 / 1024.0));
    let wide = x.slice(s![..2]);
    assert_eq!(
        norm(&wide.broadcast((900, 2)).unwrap(), Axis(0)).unwrap(),
        ndarray::arr1(&[90.0; 2])
    );
}

#[cfg(feature = "nalgebra")]
#[test]
fn nalgebra_views() {
    use nalgebra::{SMatrix, Vector2};
    use rscl::nalgebra::rscl;

    type Matrix = SMatrix<Complex64, ROWS, COLUMNS>;
    let check = |divide: fn(&mut Matrix), selected: fn(usize, usize) -> bool| {
        let mut m = Matrix::from_fn(element);
        divide(&mut m);
        assert_divided(|i, j| m[(i, j)], selected);
    };
    check(|m| rscl(A, m), |_, _| true);
    check(|m| rscl(A, &mut m.row_mut(3)), |i, _| i == 3);
    check(|m| rscl(A, &mut m.column_mut(2)), |_, j| j == 2);
    check(
        |m| rscl(A, &mut m.view_mut((1, 2), (3, 2))),
        |i, j| (1..4).contains(&i) && (2..4).contains(&j),
    );
    check(
        |m| rscl(A, &mut m.view_with_steps_mut((0, 1), (24, 3), (2, 1))),
        |i, j| i % 3 == 0 && j % 2 == 1,
    );
    check(|m| rscl(A, &mut m.rows_with_step_mut(0, 35, 1)), |i, _| i % 2 == 0);
    check(|m| rscl::nalgebra::divide(&Divisor::new(A), &mut m.row_mut(3)), |i, _| i == 3);
    check(|m| rscl(A, &mut m.rows_mut(2, 0)), |_, _| false);

    let mut vector = Vector2::new(Complex64::new(2.0, 4.0), Complex64::ONE);
    rscl(2.0, &mut vector);
    assert_eq!(vector[0], Complex64::new(1.0, 2.0));
}

#[cfg(feature = "faer")]
#[test]
fn faer_views() {
    use faer::{Col, Mat, Row};
    use rscl::faer::rscl;

    let check = |divide: fn(&mut Mat<Complex64>), selected: fn(usize, usize) -> bool| {
        let mut m = Mat::from_fn(ROWS, COLUMNS, element);
        divide(&mut m);
        assert_divided(|i, j| m[(i, j)], selected);
    };
    check(|m| rscl(A, m), |_, _| true);
    check(|m| rscl(A, m.as_mut().transpose_mut()), |_, _| true);
    check(|m| rscl(A, m.as_mut().reverse_rows_and_cols_mut()), |_, _| true);
    check(|m| rscl(A, m.row_mut(3).reverse_cols_mut()), |i, _| i == 3);
    check(|m| rscl(A, m.col_mut(2)), |_, j| j == 2);
    check(|m| rscl(A, m.diagonal_mut().column_vector_mut()), |i, j| i == j);
    check(
        |m| rscl(A, m.submatrix_mut(1, 2, 3, 2).reverse_rows_mut()),
        |i, j| (1..4).contains(&i) && (2..4).contains(&j),
    );
    check(|m| rscl::faer::divide(&Divisor::new(A), m.row_mut(3)), |i, _| i == 3);
    check(|m| rscl(A, m.subrows_mut(2, 0)), |_, _| false);

    let (mut column, mut row) =
        (Col::from_fn(ROWS, |i| element(i, 0)), Row::from_fn(COLUMNS, |j| element(0, j)));
    rscl(A, &mut column);
    assert_divided(|i, j| if j == 0 { column[i] } else { element(i, j) }, |_, j| j == 0);
    rscl(A, &mut row);
    assert_divided(|i, j| if i == 0 { row[j] } else { element(i, j) }, |i, _| i == 0);
}

/// For the whole matrix, its rows and its columns in turn, `normalize` is told the axes to sum.
/// It returns the norms that it only read, those that it divided by, and the new elements.
/// Its view is rows 1, 3 and so on, of all columns but the first.
#[cfg(any(feature = "nalgebra", feature = "faer"))]
fn assert_normalizes(normalize: impl Fn([bool; 2]) -> ([Vec<f64>; 2], Vec<Complex64>)) {
    let is_in_view = |i: usize, j: usize| i % 2 == 1 && j > 0;
    let all = || (0..COLUMNS).flat_map(|j| (0..ROWS).map(move |i| (i, j)));
    for summed in [[true, true], [false, true], [true, false]] {
        let vector = |(i, j): (usize, usize)| {
            if summed[0] { (j - 1) * usize::from(!summed[1]) } else { i / 2 }
        };
        // The squares and their sums are exact.
        let mut sums = vec![0.0; 1 + vector((ROWS - 1, COLUMNS - 1))];
        all()
            .filter(|&(i, j)| is_in_view(i, j))
            .for_each(|(i, j)| sums[vector((i, j))] += element(i, j).norm_sqr());
        let norms = Vec::from_iter(sums.into_iter().map(f64::sqrt));
        let unit =
            |(i, j)| element(i, j) / if is_in_view(i, j) { norms[vector((i, j))] } else { 1.0 };
        assert_eq!(normalize(summed), ([norms.clone(), norms.clone()], all().map(unit).collect()));
    }
}

#[cfg(feature = "nalgebra")]
#[test]
fn nalgebra_norms() {
    use rscl::nalgebra::*;

    assert_normalizes(|summed| {
        let mut m = nalgebra::SMatrix::<_, ROWS, COLUMNS>::from_fn(element);
        let x = &mut m.view_with_steps_mut((1, 1), (ROWS / 2, COLUMNS - 1), (1, 0));
        let norms = match summed {
            [true, true] => [vec![norm(x)], vec![normalize(x)]],
            [false, _] => [norm_rows(x), normalize_rows(x)],
            _ => [norm_columns(x), normalize_columns(x)],
        };
        (norms, m.as_slice().to_vec())
    });
    assert_eq!(norm_rows(&nalgebra::SMatrix::<f32, 2, 0>::zeros()), [0.0; 2]);
}

#[cfg(feature = "faer")]
#[test]
fn faer_norms() {
    use rscl::faer::*;

    assert_normalizes(|summed| {
        let mut m = Vec::from_iter((0..ROWS * COLUMNS).map(|at| element(at % ROWS, at / ROWS)));
        // Each pair of rows is a column of two, and the view has the second of each.
        let pairs =
            faer::MatMut::from_column_major_slice_mut(&mut m[ROWS..], 2, ROWS / 2 * (COLUMNS - 1));
        let first = pairs.row_mut(1).as_ptr_mut();
        #[allow(unsafe_code)]
        // SAFETY: these are the elements of that row.
        let mut x = unsafe {
            faer::MatMut::from_raw_parts_mut(first, ROWS / 2, COLUMNS - 1, 2, ROWS as isize)
        };
        let norms = match summed {
            [true, true] => [vec![norm(&x)], vec![normalize(x.as_mut().reverse_rows_mut())]],
            [false, _] => [norm_rows(&x), normalize_columns(x.as_mut().transpose_mut())],
            _ => [norm_columns(&x), normalize_columns(&mut x)],
        };
        (norms, m)
    });
    assert_eq!(normalize_rows(faer::Mat::<f32>::from_fn(2, 0, |_, _| 1.0)), [0.0; 2]);
}

#[cfg(feature = "ndarray")]
#[test]
fn a_column_of_an_ndarray_is_reflected_where_it_lies() {
    use ndarray::{array, s};
    use rscl::{factor::nearest::larfg, ndarray::strided};

    for step in [1, -1] {
        let mut m = array![[9.0, 1.0], [9.0, 2.0], [9.0, -2.0]];
        assert_eq!(larfg(1.0, strided(m.slice_mut(s![1..;step, 1]))).beta, -3.0);
        assert_eq!(m, array![[9.0, 1.0], [9.0, 0.5], [9.0, -0.5]]);
        assert_eq!(larfg(1.0, strided(m.slice_mut(s![3..;step, 1]))).tau, 0.0);
    }
}

#[cfg(feature = "faer")]
#[test]
fn a_row_of_faer_is_reflected_where_it_lies() {
    use rscl::{factor::nearest::larfg, faer::strided};

    let mut m = faer::Mat::from_fn(2, 3, |i, j| [[1.0, 2.0, -2.0], [9.0; 3]][i][j]);
    let reversed = m.get_mut(0, 1..).transpose_mut().reverse_rows_mut();
    assert_eq!(larfg(1.0, strided(reversed)).beta, -3.0);
    assert_eq!([m[(0, 0)], m[(0, 1)], m[(0, 2)], m[(1, 1)]], [1.0, 0.5, -0.5, 9.0]);
    assert_eq!(larfg(1.0, strided(m.get_mut(2.., 0).reverse_rows_mut())).tau, 0.0);
}

#[cfg(all(feature = "ndarray", feature = "rayon"))]
#[test]
fn threads_share_an_ndarray_whose_inner_runs_are_short() {
    use ndarray::{Array3, Axis, s};

    let mut random = rscl_dev::oracle::Random::new(30);
    // For small whole numbers the obvious formulas are exact to the bit.
    let x = Array3::from_shape_simple_fn((70_000, 6, 4), || f64::from(random.integer(1..=99)));
    let part = s![.., .., ..3];
    let norms =
        |axis| x.slice(part).mapv(|x| x * x).sum_axis(axis).mapv(f64::sqrt).insert_axis(axis);
    let (along_1, along_2) = (norms(Axis(1)), norms(Axis(2)));
    type Call<'a> = &'a (dyn Fn(ndarray::ArrayViewMut3<'_, f64>) + Sync);
    let calls: [(Call<'_>, _); 4] = [
        (&|x| rscl::ndarray::rscl_each(&along_2, x).unwrap(), along_2.clone()),
        (&|x| rscl::ndarray::normalize(x, Axis(1)).unwrap(), along_1),
        (&|x| rscl::ndarray::normalize(x, Axis(2)).unwrap(), along_2.clone()),
        (
            &|x| rscl::ndarray::divide(&rscl::nearest::Divisor::new(7.0), x),
            Array3::from_elem((1, 1, 1), 7.0),
        ),
    ];
    for (call, divisors) in calls {
        let mut expected = x.clone();
        *expected.slice_mut(part) /= &*divisors;
        for threads in [1, 3] {
            let mut y = x.clone();
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| call(y.slice_mut(part)));
            assert!(y == expected, "{threads} threads");
        }
    }
}

#[cfg(feature = "ndarray")]
#[test]
fn ndarray_divides_into_an_array_of_any_layout() {
    use ndarray::{Array2, ShapeBuilder, s};

    let x = Array2::from_shape_fn((ROWS, COLUMNS), |(i, j)| element(i, j));
    let mut wide = Array2::zeros((ROWS, 2 * COLUMNS));
    let (mut alike, mut by_columns) = (Array2::zeros(x.dim()), Array2::zeros(x.dim().f()));
    for mut y in [alike.view_mut(), by_columns.view_mut(), wide.slice_mut(s![..;-1, ..;2])] {
        rscl::ndarray::rscl_into(A, &x, y.view_mut()).unwrap();
        assert_divided(|i, j| y[(i, j)], |_, _| true);
    }
    let before = wide.clone();
    let error = rscl::ndarray::rscl_into(A, &x, &mut wide).unwrap_err();
    assert!(error.to_string().contains("[70, 12]") && wide == before);
}
