//! Each kind of call, on a target whose `usize` has 32 bits.

use rscl::Complex64;

/// Returns 1, or traps.
#[unsafe(no_mangle)]
pub extern "C" fn check() -> u32 {
    let m = 2.0_f64.powi(1023);
    let [mut x, mut y] = [[Complex64::new(m, 0.0); 9]; 2];
    rscl::rscl(Complex64::new(m, m), &mut x);
    rscl::nearest::rscl(Complex64::new(m, m), &mut y);
    assert_eq!([x, y], [[Complex64::new(0.5, -0.5); 9]; 2]);

    assert_eq!(rscl::norm(&[m / 4.0; 16]), m);
    let mut rows = [3.0_f32, 4.0].repeat(2000);
    rscl::normalize_rows(&mut rows, 2, None).unwrap();
    assert_eq!(rows, [0.6, 0.8].repeat(2000));
    1
}
