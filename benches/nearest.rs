//! The nearest algorithm on each instruction set, planning included, in interleaved rounds.

#![allow(unsafe_code)]

use rscl::nearest::Divisor;
use rscl::{Complex64, Isa, Native, Plan, Scalar, Scales};
use rscl_dev::oracle::exact::{narrow, widen};
use rscl_dev::oracle::hard::Hard;
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_dev::timing::data::Data;
use rscl_dev::timing::statistics::{Ratio, Spread};
use rscl_dev::timing::{race, workloads};

type CDivide = unsafe extern "C" fn(&Complex64, *mut Complex64, usize);

const LEN: usize = 1000;
const BEYOND_CACHE_BYTES: usize = 128 << 20;

struct Row(Isa, CDivide);

impl PerRoutine for Row {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let Self(isa, c_divide) = self;
        let mut random = Random::new(1);
        let a = random.complex(0..=0);
        // Dividing by both leaves the data about as it was.
        let pair: [A; 2] = [narrow(a), narrow(widen(narrow::<A>(a)).inv())];
        let divisor = |a: A| Divisor::with_isa(a, isa).unwrap();
        let nearest = |x: &mut Vec<T>| pair.into_iter().for_each(|a| divisor(a).apply(x));
        let operator = |x: &mut Vec<T>| {
            for a in std::hint::black_box(pair) {
                x.iter_mut().for_each(|x| *x = workloads::divide(*x, a));
            }
        };
        print!("{isa:8} {:2}", Routine::of::<A, T>().name());
        for len in [LEN, 16_384] {
            let [ours, theirs] = race(&mut random.vector(len, -4..=4), [&nearest, &operator]);
            print!(" | `/` at {len} {}", Ratio::paired(&theirs, &ours));
        }
        if Routine::of::<A, T>() == Routine::Z {
            let in_c = |x: &mut Vec<T>| {
                // SAFETY: `T` is `Complex64`, and the length is that of `x`.
                pair.into_iter()
                    .for_each(|a| unsafe { c_divide(&widen(a), x.as_mut_ptr().cast(), x.len()) });
            };
            let [ours, theirs] = race(&mut random.vector(LEN, -4..=4), [&nearest, &in_c]);
            print!(" | C's division {}", Ratio::paired(&theirs, &ours));
        }
        let native = Native::with_isa(isa).unwrap();
        let default =
            |x: &mut Vec<T>| pair.into_iter().for_each(|a| Plan::new(a).apply(&native, x));
        let mut long =
            random.vector(1024, -4..=4).repeat(BEYOND_CACHE_BYTES / 1024 / size_of::<T>());
        let [ours, theirs] = race(&mut long, [&nearest, &default]);
        println!(" | default beyond cache {}", Ratio::paired(&theirs, &ours));

        let (a, x) = (pair[0], random.vector::<T>(LEN, -4..=4));
        let divide = |a: A, x: &[T], y: &mut Vec<T>| divisor(a).apply_into(x, y).unwrap();
        print!("            time over random data's:");
        for data in Data::ALL {
            let (b, other) = data.draw::<A, T>(&mut random, LEN, true);
            let [plain, special] =
                race(&mut x.clone(), [&|y| divide(a, &x, y), &|y| divide(b[0], &other, y)]);
            print!(" {data:?} {:.2}×,", Ratio::paired(&special, &plain).value());
        }
        let timed = Hard::ALL.repeat(3).into_iter().map(|kind| {
            let (a, x) = kind.draw::<A, T>(&mut random, LEN);
            let [times] = race(&mut x.clone(), [&|y| divide(a, &x, y)]);
            (Spread::of(&times).median / LEN as f64, kind)
        });
        let (time, kind) = timed.max_by(|p, q| p.0.total_cmp(&q.0)).unwrap();
        println!(" slowest: {kind:?}, {time:.1} ns per element");
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("division.so");
    rscl_tests::mock::compile("outside/division.c", &path, &["-O2".into()]);
    // SAFETY: the library is the one just built.
    let library = unsafe { libloading::Library::new(&path) }.unwrap();
    // SAFETY: this is the type of its `divide`.
    let c_divide = *unsafe { library.get::<CDivide>("divide") }.unwrap();

    println!("On the first line of each pair, a ratio above 1 means that nearest is faster.");
    for isa in
        Isa::available().filter(|isa| std::env::args().all(|word| word != format!("--no-{isa}")))
    {
        Routine::ALL[..4].iter().for_each(|routine| routine.run(Row(isa, c_divide)));
    }
}
