//! `getf2` on `Complex64` beside the `zgetf2` of reference LAPACK and OpenBLAS, on one thread.
//!
//! Criterion times one contender after another. This takes turns, so that ratios survive noise.

#![allow(unsafe_code)]

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Instant;

use rscl::factor::{Shape, Status, getf2};
use rscl::{Algorithm, Complex64, Native, Scal, Vendor};
use rscl_oracle::Random;
use rscl_timing::statistics::{Ratio, Spread};
use rscl_vendors::{OPENBLAS, REFERENCE_LAPACK, SCIPY_OPENBLAS};

const ROUNDS: usize = 31;

type Zgetf2 = unsafe extern "C" fn(&i32, &i32, *mut Complex64, &i32, *mut i32, &mut i32);

fn vendors() -> Vec<(String, Zgetf2)> {
    // Loaded first, Netlib's BLAS is the `libblas.so.3` that its LAPACK binds to.
    rscl_reference::load().unwrap();
    let vendors = [
        (REFERENCE_LAPACK, Vendor::Netlib),
        (OPENBLAS, Vendor::OpenBlas),
        (SCIPY_OPENBLAS, Vendor::OpenBlas),
    ];
    let load = vendors.map(|(library, vendor)| {
        let lapack = rscl_tests::load(&library.require()).unwrap();
        assert_eq!(lapack.vendor(), vendor);
        if lapack.threads().is_some() {
            lapack.set_threads(NonZeroUsize::MIN).unwrap();
        }
        // SAFETY: these are the arguments of ZGETF2, in a library with 32-bit integers.
        let zgetf2: Zgetf2 = unsafe { std::mem::transmute(lapack.symbol("zgetf2_").unwrap()) };
        (format!("{} {}", vendor.name(), lapack.identity().version.unwrap_or_default()), zgetf2)
    });
    load.into()
}

fn main() {
    let vendors = vendors();
    let mut random = Random::new(1);
    println!(
        "Median of {ROUNDS} interleaved rounds, a copy of the matrix included. A ratio above 1 means rscl is faster."
    );
    for order in [8, 16, 32, 64, 128, 256] {
        let original = random.vector::<Complex64>(order * order, -1..=0);
        let (mut a, mut pivots, mut ipiv) = (original.clone(), vec![0; order], vec![0; order]);
        let repeats = (2_000_000 / order.pow(3)).max(1);
        let mut times = vec![Vec::new(); 1 + vendors.len()];
        for contender in (0..ROUNDS).flat_map(|_| random.permutation(1 + vendors.len())) {
            let start = Instant::now();
            for _ in 0..repeats {
                a.copy_from_slice(black_box(&original));
                if let Some((_, zgetf2)) = vendors.get(contender) {
                    let (n, mut info) = (order as i32, 0);
                    // SAFETY: `a` and `ipiv` have the sizes given.
                    unsafe { zgetf2(&n, &n, a.as_mut_ptr(), &n, ipiv.as_mut_ptr(), &mut info) };
                    assert_eq!(info, 0);
                } else {
                    let status = getf2(
                        &Native::new(),
                        Algorithm::Default,
                        Shape::new(order, order),
                        &mut a,
                        &mut pivots,
                    );
                    assert_eq!(status, Ok(Status::Regular));
                }
            }
            times[contender].push(start.elapsed().as_secs_f64() * 1e6 / repeats as f64);
        }
        assert!(pivots.iter().zip(&ipiv).all(|(&ours, &theirs)| ours + 1 == theirs as usize));

        let ours = &times[vendors.len()];
        print!("order {order:3}: rscl {:8.2} µs", Spread::of(ours).median);
        for ((name, _), theirs) in vendors.iter().zip(&times) {
            let ratio = Ratio::paired(theirs, ours);
            print!(", {name} {:.2}×{}", ratio.median(), if ratio.is_tie() { " (tie)" } else { "" });
        }
        println!();
    }
}
