//! Division into another vector beside a copy, and `normalize` beside OpenBLAS's NRM2 plus SCAL.

#![allow(unsafe_code)]

use std::num::NonZeroUsize;

use rscl::{Blas, Factor, Real, Scalar, Scales};
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_dev::timing::statistics::Ratio;
use rscl_dev::timing::{race, workloads};
use rscl_dev::vendors::SCIPY_OPENBLAS;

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

fn main() {
    let openblas = rscl_tests::load(&SCIPY_OPENBLAS.require()).unwrap();
    openblas.set_threads(NonZeroUsize::MIN).unwrap();
    println!("A ratio above 1 means that rscl is faster.");
    Routine::ALL[..4].iter().for_each(|routine| routine.run(Rows(&openblas)));
}
