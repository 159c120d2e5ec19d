//! Vectors past the 32-bit limits of BLAS, for real.

use rscl::{Plan, Strided};

#[test]
#[ignore = "needs 9 GiB of memory"]
fn more_than_two_billion_elements() {
    const LEN: usize = (1 << 31) + 5;
    let mut x = vec![0.0_f32; LEN];
    for backend in rscl_tests::backends() {
        x.fill(8.0);
        Plan::new(2.0).apply(&*backend, &mut x);
        // Here `n·incx` overflows, and then `incx` itself.
        Plan::new(2.0).apply_strided(&*backend, Strided::new(&mut x, 3, LEN / 2).unwrap());
        Plan::new(2.0).apply_strided(&*backend, Strided::new(&mut x, 2, LEN - 1).unwrap());
        assert_eq!([x[0], x[LEN / 2], x[LEN - 1]], [1.0, 2.0, 1.0], "{}", backend.identity());
        assert_eq!(x.iter().filter(|&&y| y == 4.0).count(), LEN - 3, "{}", backend.identity());
    }
}
