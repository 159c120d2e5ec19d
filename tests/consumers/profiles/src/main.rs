//! Runs every kernel on a small stack, and checks that none raises a flag that programs trap on.
//! With the argument `time`, it prints their speed beside plain loops of the same profile instead.

use std::hint::black_box;
use std::time::Instant;

use rscl::factor::{self, Shape};
use rscl::nearest::{self, Divisor};
use rscl::{Complex, Complex32, Complex64, Isa, Native, Plan, Real, Scalar, Strided};

const STACK_BYTES: usize = 128 << 10;

/// Invalid, divide-by-zero and overflow.
const TRAPPED: i32 = if cfg!(target_arch = "x86_64") { 0b1101 } else { 0b111 };

// SAFETY: these are the declarations of `fenv.h`, and the functions touch only the flags.
unsafe extern "C" {
    safe fn feclearexcept(flags: i32) -> i32;
    safe fn fetestexcept(flags: i32) -> i32;
}

fn number<T: Scalar>(re: f64, im: f64) -> T {
    T::from_complex(Complex::new(T::Real::narrow(re), T::Real::narrow(im)))
}

/// `[x, a]` for each tier: ordinary, a tie, next to a tie, and both ends of the range.
fn pairs<T: Scalar>() -> [[T; 2]; 6] {
    let [last_place, huge] = [1 - T::Real::PRECISION, T::Real::MAX_EXPONENT].map(f64::power_of_two);
    [
        [number(1.5, -1.1), number(3.0, 0.7)],
        [number(1.0 + last_place, 1.5), number(1.0, 1.0)],
        [number(1.0 + last_place, 128.0), number(1.0, last_place / 256.0)],
        [number(huge / 64.0, huge / 99.0), number(huge, huge)],
        [number(0.3 / huge, 0.0), number(0.1 / huge, 0.7 / huge)],
        [number(0.0, 0.0), number(3.0, 0.0)],
    ]
}

fn every_call<T: Scalar>(x: T, a: T, len: usize) {
    let fresh = || black_box(vec![x; 3 * len]);
    for isa in Isa::available() {
        let (native, divisor) =
            (Native::with_isa(isa).unwrap(), Divisor::with_isa(a, isa).unwrap());
        for stride in 1..=3 {
            Plan::new(a)
                .apply_strided::<T, _>(&native, Strided::new(&mut fresh(), len, stride).unwrap());
            divisor.apply_strided::<T>(Strided::new(&mut fresh(), len, stride).unwrap());
        }
        let mut y = fresh();
        divisor.apply_into::<T>(&fresh(), &mut y).unwrap();
    }
    nearest::rscl_each::<T, T>(&vec![a; 3 * len], &mut fresh()).unwrap();
    rscl::rscl_into::<T, T>(a, &fresh(), &mut fresh()).unwrap();
    black_box(rscl::normalize(&mut fresh()));
    black_box(rscl::norm(&fresh()));
    rscl::normalize_ragged(&mut fresh(), &[0, 1, len, 3 * len], None).unwrap();
    for width in [3, len] {
        rscl::normalize_rows_into(&fresh(), &mut fresh(), width, None).unwrap();
        rscl::normalize_rows(&mut fresh(), width, None).unwrap();
        rscl::normalize_columns(&mut fresh(), width, None).unwrap();
    }
    let _ =
        black_box(factor::nearest::getf2(Shape::new(len, 3), &mut fresh(), &mut [0; 3]).unwrap());
    let _ = black_box(factor::nearest::larfg(x, fresh().as_mut_slice().into()));
}

fn check<T: Scalar>() {
    for [x, a] in pairs::<T>() {
        for len in (1..=19).chain([70, 300, 1500]) {
            feclearexcept(TRAPPED);
            every_call(x, a, len);
            assert_eq!(fetestexcept(TRAPPED), 0, "{len} times {x:?} over {a:?} raise a flag");
        }
    }
    let mut x = [number::<T>(49.0, 7.0); 70];
    nearest::rscl::<T, T>(x[0], &mut x);
    assert_eq!(x, [T::one(); 70]);
}

type InPlace<'a, T> = &'a dyn Fn(&mut [T]);

fn time<T: Scalar>(name: &str) {
    const WIDTH: usize = 384;
    let a = black_box(if T::IS_COMPLEX { number::<T>(0.6, 0.8) } else { number(1.000001, 0.0) });
    let plain_rows = |x: &mut [T]| {
        for row in x.chunks_mut(WIDTH) {
            let sum = row
                .iter()
                .fold(number(0.0, 0.0), |sum: T::Real, x| sum + x.to_complex().norm_sqr());
            let norm = T::Real::narrow(sum.widen().sqrt());
            row.iter_mut().for_each(|x| *x = T::from_complex(x.to_complex() / norm));
        }
    };
    let calls: [InPlace<T>; 5] = [
        &|x| x.iter_mut().for_each(|x| *x = *x / a),
        &|x| rscl::rscl::<T, T>(a, x),
        &|x| nearest::rscl::<T, T>(a, x),
        &plain_rows,
        &|x| rscl::normalize_rows(x, WIDTH, None).unwrap(),
    ];
    let mut x =
        Vec::from_iter((0..40 * WIDTH).map(|k| number((k as f64).sin() + 1.5, (k as f64).cos())));
    let mut least = [f64::INFINITY; 5];
    for at in (0..5).cycle().take(100) {
        let start = Instant::now();
        calls[at](black_box(&mut x));
        least[at] = least[at].min(start.elapsed().as_secs_f64());
    }
    let [default, nearest, rows] =
        [(0, 1), (0, 2), (3, 4)].map(|(plain, ours)| least[plain] / least[ours]);
    println!("{name:9} default {default:.2}×, nearest {nearest:.2}×, rows {rows:.2}×");
}

fn main() {
    if std::env::args().any(|argument| argument == "time") {
        time::<f32>("f32");
        time::<f64>("f64");
        time::<Complex32>("Complex32");
        return time::<Complex64>("Complex64");
    }
    for check in [check::<f32>, check::<f64>, check::<Complex32>, check::<Complex64>] {
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(check).unwrap().join().unwrap();
    }
}
