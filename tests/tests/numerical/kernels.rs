//! The native kernel on each instruction set, at every length, alignment and several strides.

use std::iter::repeat;
use std::mem::replace;

use rscl::nearest::Divisor;
use rscl::{Complex, Factor, Isa, Native, Plan, Real, Scalar, Scales, Strided};
use rscl_dev::oracle::Random;
use rscl_dev::oracle::exact::{narrow, widen};
use rscl_dev::oracle::{PerRoutine, Routine};
use rscl_norm::Array;
use rscl_simd::{Cpu, Tile, Vectors};
use rscl_tests::{norm_shapes, thinned};

const REGISTER_BYTES: usize = 64;

/// The scalar twin of the kernel.
fn product<T: Scalar>(isa: Isa, alpha: Factor<T::Real>, x: T) -> T {
    let fma = |p: T::Real, q: T::Real, r: T::Real| match size_of::<T::Real>() {
        4 => {
            T::Real::narrow(libm::fmaf(p.widen() as f32, q.widen() as f32, r.widen() as f32).into())
        }
        _ => T::Real::narrow(libm::fma(p.widen(), q.widen(), r.widen())),
    };
    let x = x.to_complex();
    T::from_complex(match alpha {
        Factor::Real(alpha) => x * alpha,
        Factor::Complex(alpha) if isa == Isa::Portable => alpha * x,
        Factor::Complex(Complex { re, im }) => {
            Complex::new(fma(re, x.re, -(im * x.im)), fma(re, x.im, im * x.re))
        }
    })
}

struct EveryLayout(Isa);

impl PerRoutine for EveryLayout {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (isa, native) = (self.0, Native::with_isa(self.0).unwrap());
        let first = Factor::new(narrow::<A>(Complex::new(0.7, -1.3)));
        let second = Factor::Real(T::Real::narrow(0.3));
        let parts = size_of::<T>() / size_of::<T::Real>();
        let guard = REGISTER_BYTES / size_of::<T::Real>();
        // Past 130, the lengths at which `f32` vectors are peeled and then unrolled.
        let lengths = (0..=130).chain([191, 192, 193, 255, 300]);
        let original = Random::new(5).vector::<T::Real>(300 * 17 * parts + 3 * guard, -9..=9);
        let mut buffer = original.clone();

        for (len, stride) in lengths.flat_map(|len| [1, 2, 3, 4, 17].map(|stride| (len, stride))) {
            // Offsets count parts, so a complex vector also starts between two element boundaries.
            let starts = thinned(0..guard).map(|offset| guard + (offset + len) % guard);
            for (start, twice) in starts.flat_map(|start| [(start, false), (start, true)]) {
                let span = start..start + len * stride * parts;
                let end = span.end + guard;
                let mut expected = original[..end].to_vec();
                for x in bytemuck::cast_slice_mut::<_, T>(&mut expected[span.clone()])
                    .iter_mut()
                    .step_by(stride)
                {
                    *x = product(isa, first, *x);
                    if twice {
                        *x = product(isa, second, *x);
                    }
                }

                buffer[..end].copy_from_slice(&original[..end]);
                let x = Strided::<T>::new(bytemuck::cast_slice_mut(&mut buffer[span]), len, stride)
                    .unwrap();
                if twice {
                    first.scal_twice(second, &native, x)
                } else {
                    first.scal(&native, x)
                }
                assert!(
                    buffer[..end] == expected,
                    "{isa}: length {len}, stride {stride}, start {start}, twice {twice}"
                );
            }
        }
    }
}

#[test]
fn every_layout_gives_the_bits_of_the_scalar_twin() {
    for isa in Isa::available() {
        Routine::ALL.into_iter().for_each(|routine| routine.run(EveryLayout(isa)));
    }
}

#[test]
fn a_vector_that_ends_with_its_allocation_is_not_overrun() {
    // Under valgrind this also catches reads, which guard elements cannot.
    for (isa, len, stride) in Isa::available()
        .flat_map(|isa| (1..=200).flat_map(move |len| [(isa, len, 1), (isa, len, 2)]))
    {
        let mut x = vec![Complex::new(2.0_f32, 4.0); (len - 1) * stride + 1];
        let vector = Strided::new(&mut x, len, stride).unwrap();
        Factor::Complex(Complex::new(0.0, 0.5)).scal(&Native::with_isa(isa).unwrap(), vector);
        assert!(x.iter().step_by(stride).all(|&y| widen(y) == Complex::new(-2.0, 1.0)));
    }
}

struct ExactAllocations;

impl PerRoutine for ExactAllocations {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let [x, quotient] = [6.0, 3.0].map(|part| narrow::<T>(Complex::new(part, part)));
        let a = narrow::<A>(2.0.into());
        for (isa, len) in Isa::available().flat_map(|isa| (1..=140).map(move |len| (isa, len))) {
            let (x, mut y) = (vec![x; len], [(); 3].map(|()| vec![T::zero(); len]));
            Plan::new(a).apply_into(&Native::with_isa(isa).unwrap(), &x, &mut y[0]).unwrap();
            Divisor::with_isa(a, isa).unwrap().apply_into(&x, &mut y[1]).unwrap();
            rscl_tests::each_into_on(isa, &vec![a; len], &x, &mut y[2]);
            assert!(y.iter().flatten().all(|&y| y == quotient), "{isa}: length {len}");
        }
    }
}

#[test]
fn nor_is_either_vector_of_a_division_into_another() {
    Routine::ALL.into_iter().for_each(|routine| routine.run(ExactAllocations));
}

struct ExactMatrices;

impl PerRoutine for ExactMatrices {
    type Output = ();

    fn run<A: Scalar, T: Scalar>(self) {
        for (isa, [rows, width]) in Isa::available().flat_map(|isa| repeat(isa).zip(norm_shapes()))
        {
            let (cpu, x) = (Cpu::with(isa).unwrap(), vec![T::one(); rows * width]);
            let root = |len: usize| T::Real::narrow((len as f64).sqrt());
            for (summed, count, len) in [([false, true], rows, width), ([true, false], width, rows)]
            {
                let (mut y, mut norms) = (vec![T::zero(); x.len()], vec![root(0); count]);
                let tile = Tile::from(Vectors::apart(&x, &mut y).unwrap());
                rscl_norm::of_each_vector(
                    cpu,
                    Array::matrix::<T>(tile, width, summed),
                    Some(&mut norms),
                );
                assert!(norms.iter().all(|&norm| norm == root(len)), "{isa}: {rows} by {width}");
                assert!(y.iter().all(|y| y.to_complex() == (root(1) / root(len)).into()));
            }
            // Each row is one shorter than the one before, and the last ends with the memory.
            let ends = (0..rows.min(width)).scan(x.len(), |end, k| Some(replace(end, *end - k)));
            let (mut offsets, mut y) = (Vec::from_iter(ends), x.clone());
            offsets.reverse();
            rscl_norm::ragged(
                cpu,
                Tile::from(Vectors::in_place(&mut y[..])).into(),
                &offsets,
                None,
            )
            .unwrap();
            let is_unit =
                |row: &[T]| row.iter().all(|y| y.to_complex().re == root(1) / root(row.len()));
            assert!(offsets.windows(2).all(|ends| is_unit(&y[ends[0]..ends[1]])));
            assert_eq!(rscl_norm::of_vector(cpu, Tile::column(&x, 1)), root(x.len()));
            assert_eq!(rscl_norm::of_vector(cpu, Tile::column(&x[width - 1..], width)), root(rows));
        }
    }
}

#[test]
fn nor_is_a_matrix_that_is_normalised() {
    Routine::ALL[..4].iter().for_each(|routine| routine.run(ExactMatrices));
}

#[test]
fn a_long_vector_with_a_wide_stride_is_prefetched_harmlessly() {
    for isa in Isa::available() {
        let mut x = vec![3.0; 5000 * 17];
        Factor::Real(0.5)
            .scal(&Native::with_isa(isa).unwrap(), Strided::new(&mut x, 5000, 17).unwrap());
        assert!(x.iter().enumerate().all(|(at, &y)| y == if at % 17 == 0 { 1.5 } else { 3.0 }));
    }
}

#[test]
fn the_widest_instruction_set_is_chosen() {
    #[cfg(target_arch = "x86_64")]
    let widest = if is_x86_feature_detected!("avx512vl") {
        Isa::Avx512
    } else if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        Isa::Avx2
    } else {
        Isa::Portable
    };
    #[cfg(not(target_arch = "x86_64"))]
    let widest = if cfg!(target_arch = "aarch64") { Isa::Neon } else { Isa::Portable };
    assert_eq!([Native::new().isa(), Native::new().isa()], [widest; 2]);

    // The platform scripts name the path that their emulated CPU must take.
    if let Ok(expected) = std::env::var("RSCL_EXPECT_ISA") {
        assert_eq!(widest.name(), expected);
    }
}

#[test]
fn a_foreign_instruction_set_is_refused() {
    let foreign = if cfg!(target_arch = "aarch64") { Isa::Avx2 } else { Isa::Neon };
    let message = Native::with_isa(foreign).unwrap_err().to_string();
    assert!(message.contains(foreign.name()) && message.contains("portable"), "{message}");
}

#[cfg(feature = "rayon")]
#[test]
fn threads_give_the_bits_of_one_thread() {
    let native = Native::new();
    let alpha = Factor::Complex(Complex::new(0.7, -1.3));
    let original = Random::new(6).vector::<Complex<f64>>(3_700_001, -9..=9);
    for (threads, stride) in [(1, 1), (2, 1), (3, 2), (7, 1), (7, 17)] {
        let mut x = original.clone();
        let vector = Strided::new(&mut x, original.len().div_ceil(stride), stride).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| alpha.scal(&native, vector));
        for (at, (&before, after)) in original.iter().zip(x).enumerate() {
            assert_eq!(
                after,
                if at % stride == 0 { product(native.isa(), alpha, before) } else { before }
            );
        }
    }
}
