//! Division into another vector beside a copy, `normalize` beside OpenBLAS's NRM2 plus SCAL, and a
//! division that follows a read beside the vendors' SCAL.

#![allow(unsafe_code)]

use std::hint::black_box;
use std::num::NonZeroUsize;

use rscl::{Blas, Complex64, Factor, Real, Scal, Scalar, Scales};
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_dev::timing::statistics::Ratio;
use rscl_dev::timing::{race, workloads};
use rscl_dev::vendors::{MKL, SCIPY_OPENBLAS};

const BEYOND_CACHE_BYTES: usize = 128 << 20;

struct Rows<'a>(&'a Blas);

impl PerRoutine for Rows<'_> {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (routine, mut random) = (Routine::of::<A, T>(), Random::new(1));
        let x = random.vector::<T>(1024, -4..=4).repeat(BEYOND_CACHE_BYTES / 1024 / size_of::<T>());
        let [a, _] = workloads::ordinary_pair::<A>();
        let [copy, default, published, nearest] = race(
            &mut x.clone(),
            [
                &|y| y.copy_from_slice(&x),
                &|y| rscl::rscl_into(a, &x, y).unwrap(),
                &|y| rscl::published::rscl_into(a, &x, y).unwrap(),
                &|y| rscl::nearest::rscl_into(a, &x, y).unwrap(),
            ],
        );
        let [default, published, nearest] =
            [default, published, nearest].map(|ours| Ratio::paired(&copy, &ours));
        let name = routine.name();
        println!(
            "{name} into, beside a copy: default {default}, published {published}, nearest {nearest}"
        );

        let symbol = ["snrm2_", "dnrm2_", "scnrm2_", "dznrm2_"][routine as usize];
        // SAFETY: these are the arguments of NRM2, in a library with 32-bit integers.
        let nrm2: unsafe extern "C" fn(&i32, *const T, &i32) -> T::Real =
            unsafe { std::mem::transmute(self.0.symbol(symbol).unwrap()) };
        let in_openblas = |x: &mut Vec<T>| {
            // SAFETY: the length is that of `x`.
            let norm = unsafe { nrm2(&(x.len() as i32), x.as_ptr(), &1) };
            // OpenBLAS skips a factor of 1, so the length goes to and fro.
            let factor =
                T::Real::narrow(if norm.widen() > 1.0 { 0.8 } else { 1.25 } / norm.widen());
            Factor::Real(factor)
                .scal::<T::Real, _>(self.0.bare(), bytemuck::cast_slice_mut(x).into());
        };
        print!("{name} normalize, beside OpenBLAS:");
        for len in [16, 100, 1000, 16_384, x.len()] {
            let [ours, theirs] =
                race(&mut x[..len].to_vec(), [&|x| _ = rscl::normalize(x), &in_openblas]);
            print!(" n = {len} {},", Ratio::paired(&theirs, &ours));
        }
        println!();
    }
}

/// A forward read and then a scaling, of vectors from 1.2 to 3 times a first or second cache of these sizes.
fn after_a_read(vendor: &Blas) {
    let pair = workloads::ordinary_pair::<Complex64>();
    let in_turn = |x: &mut Vec<Complex64>, scale: &dyn Fn(Complex64, &mut [Complex64])| {
        for a in black_box(pair) {
            black_box(bytemuck::cast_slice::<_, u64>(x).iter().fold(0, |all, bits| all | bits));
            scale(a, x);
        }
    };
    print!("z after a read, beside the SCAL of {}:", vendor.vendor().name());
    for kib in [32, 48, 512, 1024] {
        let ratios = [12, 15, 20, 30].map(|tenths| {
            let mut x = Random::new(1).vector(kib * 64 * tenths / 10, -4..=4);
            let theirs = |x: &mut _| in_turn(x, &|a, x| vendor.bare().zscal(a, x.into()));
            let [ours, theirs] = race(&mut x, [&|x| in_turn(x, &rscl::rscl), &theirs]);
            Ratio::paired(&theirs, &ours)
        });
        print!(" {kib} KiB {},", Ratio::mean_of(&ratios));
    }
    println!();
}

fn main() {
    let openblas = rscl_tests::load(&SCIPY_OPENBLAS.require()).unwrap();
    openblas.set_threads(NonZeroUsize::MIN).unwrap();
    println!("A ratio above 1 means that rscl is faster.");
    Routine::ALL[..4].iter().for_each(|routine| routine.run(Rows(&openblas)));
    after_a_read(&openblas);
    if let Some(file) = MKL.for_tests() {
        let mkl = rscl_tests::load(&file).unwrap();
        mkl.set_threads(NonZeroUsize::MIN).unwrap();
        after_a_read(&mkl);
    }
}
