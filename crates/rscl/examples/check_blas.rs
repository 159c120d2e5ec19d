//! Checks the BLAS at the given path: what its probes find, and that rscl conforms on it.

#![allow(unsafe_code)]

use std::time::Instant;

use rscl::{Blas, Scal, conformance};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give the path of a BLAS library")?;
    // SAFETY: the user vouches for the library.
    let blas = unsafe { Blas::load(path) }?;
    let start = Instant::now();
    let faults = blas.faults();
    println!("{}: probed in {:.1?}", blas.identity(), start.elapsed());
    faults.iter().for_each(|fault| println!("shielded: {fault}"));
    let start = Instant::now();
    conformance::check(&blas)?;
    println!("with the shield, it conforms: checked in {:.1?}", start.elapsed());
    Ok(())
}
