//! The nearest algorithm against outside arithmetic, at a length that no routine run can afford.

#![allow(unsafe_code)]

use rscl::nearest::Divisor;
use rscl::{Complex, Complex64, Isa, Real};
use rscl_dev::oracle::Random;
use rscl_dev::oracle::exact::widen;
use rscl_dev::oracle::hard::Hard;
use rscl_dev::oracle::nearest::Nearest;
use rscl_tests::scaled;

type MpcDivide = unsafe extern "C" fn(i32, i32, &Complex64, *mut Complex64, usize);

fn agrees_with_mpc<R: Real>(mpc: MpcDivide, wanted: usize) {
    let (mut random, mut compared) = (Random::new(13), 0);
    while compared < wanted {
        let mut all = Vec::new();
        for kind in Hard::ALL {
            let (a, mut x) = kind.draw::<Complex<R>, Complex<R>>(&mut random, 200);
            // Beyond finite numbers the contract is C's, and leaves signs free.
            x.retain(|x| x.is_finite() && a.is_finite() && widen(a) != Complex::ZERO);
            let mut expected: Vec<Complex64> = x.iter().copied().map(widen).collect();
            // SAFETY: these are the arguments of `divide` in `outside/mpc.c`.
            unsafe {
                mpc(R::PRECISION, R::MAX_EXPONENT, &widen(a), expected.as_mut_ptr(), x.len())
            };
            let cases =
                Vec::from_iter(x.into_iter().zip(expected).map(|(x, expected)| (x, a, expected)));
            assert_cases(&cases, |isa, _, x| Divisor::with_isa(a, isa).unwrap().apply(x));
            all.extend(cases);
        }
        // Element by element: each kind in a run of its own, and then all of them shuffled.
        let shuffled = Vec::from_iter(random.permutation(all.len()).into_iter().map(|at| all[at]));
        for cases in [&all, &shuffled] {
            assert_cases(cases, rscl_tests::each_on);
        }
        compared += all.len();
    }
}

/// Each case is an element, its divisor and their quotient.
fn assert_cases<R: Real>(
    cases: &[(Complex<R>, Complex<R>, Complex64)],
    divide: impl Fn(Isa, &[Complex<R>], &mut [Complex<R>]),
) {
    for isa in Isa::available() {
        let (mut y, a): (Vec<_>, Vec<_>) = cases.iter().map(|&(x, a, _)| (x, a)).unzip();
        divide(isa, &a, &mut y);
        for (&(x, a, expected), y) in cases.iter().zip(y) {
            let is_right = Nearest::Bits(expected).admits(widen(y));
            assert!(is_right, "{isa}: {x:?} / {a:?} gave {y:?}, not {expected:?}");
        }
    }
}

#[test]
#[ignore = "takes minutes, and needs GNU MPC (Debian: libmpc-dev)"]
fn a_hundred_million_quotients_equal_those_of_gnu_mpc() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mpc.so");
    rscl_tests::mock::compile("outside/mpc.c", &path, &["-lmpc".into(), "-lmpfr".into()]);
    // SAFETY: the library is the one just built, and `divide` has this type.
    unsafe {
        let library = libloading::Library::new(&path).unwrap();
        let mpc = *library.get::<MpcDivide>("divide").unwrap();
        agrees_with_mpc::<f64>(mpc, scaled(70_000_000));
        agrees_with_mpc::<f32>(mpc, scaled(30_000_000));
    }
}

#[test]
#[ignore = "takes minutes"]
fn every_f32_numerator_gives_the_bits_of_the_divide_instruction() {
    const BLOCK: u32 = 1 << 12;
    let mut y = [0.0; BLOCK as usize];
    for a in [7.0, -255.0, 1.999_999_9, 1.000_000_1, 3e-30, -1.3e30_f32] {
        for start in (0..=u32::MAX).step_by(y.len()) {
            let x: [f32; BLOCK as usize] =
                std::array::from_fn(|at| f32::from_bits(start + at as u32));
            rscl::nearest::rscl_into(a, &x, &mut y).unwrap();
            let same = |(x, y): (&f32, &f32)| {
                ((x / a).to_bits() == y.to_bits()) | (x.is_nan() & y.is_nan())
            };
            assert!(
                x.iter().zip(&y).fold(true, |all, pair| all & same(pair)),
                "{a} from {start:#x}"
            );
        }
    }
}
