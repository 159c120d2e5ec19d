//! The drop-in's `?getrf_`, `?getf2_` and `?larfg_` beside those of OpenBLAS.
//!
//! The arguments are the path of `librscl.so`, built with `lapack-symbols`, and optionally that of
//! the host, which is also where rscl's `?getrf_` finds GEMM. It is PyPI's OpenBLAS by default.
//! `--threads=N` gives the host more than one thread, and `--type=d` runs one type.

#![allow(unsafe_code)]

use std::env;
use std::num::NonZeroUsize;

use libloading::Library;
use rscl::{Blas, Scal, Scalar, Scales};
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_dev::timing::race;
use rscl_dev::timing::statistics::Ratio;
use rscl_dev::vendors::SCIPY_OPENBLAS;

type Lu<T> = unsafe extern "C" fn(&i32, &i32, *mut T, &i32, *mut i32, &mut i32);
type Larfg<T> = unsafe extern "C" fn(&i32, *mut T, *mut T, &i32, *mut T);

struct Rows<'a> {
    drop_in: &'a Library,
    host: &'a Blas,
}

impl Rows<'_> {
    /// Times `call` with our routine `name` and with the host's, each time on a fresh copy of the
    /// data, and takes off the time of the copy.
    fn row<T: Scalar, F: Copy>(
        &self,
        name: &str,
        shapes: &[[i32; 2]],
        call: impl Fn(F, [i32; 2], &mut [T]),
    ) {
        let name = format!("{}{name}_", Routine::of::<T, T>().name());
        // SAFETY: `F` is the type of the routine, in two libraries with 32-bit integers.
        let [ours, theirs]: [F; 2] = unsafe {
            [
                *self.drop_in.get(&name).unwrap(),
                std::mem::transmute_copy(&self.host.symbol(&name).unwrap()),
            ]
        };
        print!("{name}");
        for &size @ [rows, columns] in shapes {
            let original = Random::new(1).vector::<T>((rows * columns) as usize, -1..=0);
            let copy = |data: &mut Vec<T>| data.copy_from_slice(&original);
            let run = |routine: F, data: &mut Vec<T>| {
                copy(data);
                call(routine, size, data);
            };
            let [copies, ours, theirs] = race(
                &mut original.clone(),
                [&copy, &|data| run(ours, data), &|data| run(theirs, data)],
            );
            let least = copies.into_iter().fold(f64::INFINITY, f64::min);
            let [ours, theirs] =
                [ours, theirs].map(|times| Vec::from_iter(times.iter().map(|time| time - least)));
            print!(" | {rows}×{columns}: {}", Ratio::paired(&theirs, &ours));
        }
        println!();
    }
}

impl PerRoutine for &Rows<'_> {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let lu = |routine: Lu<T>, [rows, columns]: [i32; 2], a: &mut [T]| {
            let (mut pivots, mut info) = (Vec::with_capacity(rows.min(columns) as usize), 0);
            // SAFETY: `a` and `pivots` have room for a matrix of this shape.
            unsafe {
                routine(&rows, &columns, a.as_mut_ptr(), &rows, pivots.as_mut_ptr(), &mut info)
            };
            assert_eq!(info, 0);
        };
        let orders = [4, 8, 16, 32, 48, 64, 100, 200, 500, 1000, 2000];
        self.row("getrf", &orders.map(|order| [order; 2]), lu);
        let tall = [
            [100, 20],
            [2000, 8],
            [2000, 63],
            [100_000, 4],
            [100_000, 20],
            [200_000, 63],
            [5000, 500],
        ];
        self.row("getrf", &tall, lu);
        // With threads, OpenBLAS 0.3.34's own routine crashes on 63 × 20,000.
        if self.host.threads().is_none_or(|count| count == 1) {
            let wide = [[20, 100], [4, 20_000], [20, 20_000], [63, 20_000], [500, 5000]];
            self.row("getrf", &wide, lu);
        }
        self.row("getf2", &[8, 32, 128].map(|order| [order; 2]), lu);
        self.row(
            "larfg",
            &[16, 100, 1000, 16_384, 1 << 20].map(|len| [len, 1]),
            |routine: Larfg<T>, [len, _], x| {
                let (alpha, mut tau) = (x.as_mut_ptr(), T::zero());
                // SAFETY: `alpha` is the first of `len` elements.
                unsafe { routine(&len, alpha, alpha.add(1), &1, &mut tau) };
            },
        );
    }
}

fn main() {
    let mut paths = env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let option =
        |name: &str| env::args().find_map(|word| Some(word.strip_prefix(name)?.to_owned()));
    let drop_in = paths.next().expect("the first argument is the path of librscl.so");
    let host = rscl_tests::load(&paths.next().map_or_else(|| SCIPY_OPENBLAS.require(), Into::into))
        .unwrap();
    if host.threads().is_some() {
        let threads =
            option("--threads=").map_or(NonZeroUsize::MIN, |count| count.parse().unwrap());
        host.set_threads(threads).unwrap();
    }
    // SAFETY: the user names rscl's own library.
    let drop_in = unsafe { Library::new(drop_in) }.unwrap();
    println!("Beside {}. A ratio above 1 means that rscl is faster.", host.identity());
    Routine::ALL[..4]
        .iter()
        .filter(|routine| option("--type=").is_none_or(|name| name == routine.name()))
        .for_each(|routine| routine.run(&Rows { drop_in: &drop_in, host: &host }));
}
