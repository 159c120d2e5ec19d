//! `rscl_each` on each instruction set beside NumPy, C's `/` and Rust's, in interleaved rounds.
//!
//! NumPy runs in the `python3` on the path. `--no-portable` leaves out an instruction set.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use libloading::Library;
use rscl::{Complex, Isa, Scalar, Scales};
use rscl_dev::oracle::exact::narrow;
use rscl_dev::oracle::{PerRoutine, Random, Routine};
use rscl_dev::timing::data::Data;
use rscl_dev::timing::statistics::{Ratio, Spread};
use rscl_dev::timing::{race, workloads};

const IN_CACHE: usize = 8192;
const BEYOND_CACHE: usize = 1 << 22;

/// The process of `numpy_peer.py`.
struct NumPy(RefCell<Child>);

impl NumPy {
    /// Sends `request`, and waits for a line.
    fn ask(&self, request: &str) -> String {
        let (child, mut answer) = (&mut *self.0.borrow_mut(), String::new());
        child.stdin.as_mut().unwrap().write_all(request.as_bytes()).unwrap();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
        assert!(!answer.is_empty(), "NumPy is missing from the python3 on the path");
        answer
    }
}

struct Row<'a>(Isa, &'a Library, &'a NumPy);

impl PerRoutine for Row<'_> {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let (Self(isa, in_c, numpy), name) = (self, Routine::of::<A, T>().name());
        let dtype = |is_complex: bool, bytes: usize| {
            format!("{}{bytes}", if is_complex { 'c' } else { 'f' })
        };
        let dtypes =
            [dtype(T::IS_COMPLEX, size_of::<T>()), dtype(A::IS_COMPLEX, size_of::<A>())].join(" ");
        // SAFETY: this is the type of the loop of this name, which only complex divisors have.
        let in_c = unsafe {
            in_c.get::<unsafe extern "C" fn(*const A, *mut T, usize)>(&format!(
                "divide_each_{name}"
            ))
        };

        let mut random = Random::new(1);
        for len in [IN_CACHE, BEYOND_CACHE] {
            // Divisors of modulus 1 keep the data normal.
            let turn = |_| {
                narrow(if A::IS_COMPLEX { Complex::cis(random.real(0..=2)) } else { (-1.0).into() })
            };
            let a: Vec<A> = (0..len).map(turn).collect();
            // Enough calls to hide the exchange with NumPy's process.
            let calls = BEYOND_CACHE / len;
            let repeated =
                |x: &mut Vec<T>, divide: &dyn Fn(&mut [T])| (0..calls).for_each(|_| divide(x));
            let in_rust = |x: &mut [T]| {
                x.iter_mut().zip(&a).for_each(|(x, &a)| *x = workloads::divide(*x, a))
            };
            let [ours, rust, numpy, c] = race(
                &mut random.vector(len, -4..=4),
                [
                    &|x| repeated(x, &|x| rscl_tests::each_on(isa, &a, x)),
                    &|x| repeated(x, &in_rust),
                    &|_| _ = numpy.ask(&format!("{dtypes} {len} {calls}\n")),
                    &|x| {
                        repeated(x, &|x| {
                            // SAFETY: both vectors have `len` elements.
                            in_c.iter().for_each(|c| unsafe { c(a.as_ptr(), x.as_mut_ptr(), len) })
                        })
                    },
                ],
            );
            let nanoseconds = Spread::of(&ours).median / BEYOND_CACHE as f64;
            let [rust, numpy, c] = [rust, numpy, c].map(|theirs| Ratio::paired(&theirs, &ours));
            let c = if in_c.is_ok() { format!(" | C {c}") } else { String::new() };
            println!(
                "{isa:8} {name:2} {len:7}: {nanoseconds:.2} ns | NumPy {numpy} | Rust's `/` {rust}{c}"
            );
        }
        if A::IS_COMPLEX {
            let plain =
                (random.vector::<A>(IN_CACHE, -4..=4), random.vector::<T>(IN_CACHE, -4..=4));
            let divide =
                |(a, x): &(Vec<A>, Vec<T>), y: &mut Vec<T>| rscl_tests::each_into_on(isa, a, x, y);
            print!("            time over random data's:");
            for data in Data::ALL {
                let other = data.draw::<A, T>(&mut random, IN_CACHE, false);
                let [plain, other] =
                    race(&mut plain.1.clone(), [&|y| divide(&plain, y), &|y| divide(&other, y)]);
                print!(" {data:?} {:.2}×,", Ratio::paired(&other, &plain).value());
            }
            println!();
        }
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("division.so");
    rscl_tests::mock::compile("outside/division.c", &path, &["-O2".into()]);
    // SAFETY: the library is the one just built.
    let in_c = unsafe { Library::new(&path) }.unwrap();
    let mut python = Command::new("python3");
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/numpy_peer.py"));
    let numpy = NumPy(python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap().into());

    println!(
        "NumPy {}. A ratio to a peer above 1 means that rscl is faster.",
        numpy.ask("").trim()
    );
    for isa in
        Isa::available().filter(|isa| std::env::args().all(|word| word != format!("--no-{isa}")))
    {
        Routine::ALL.iter().for_each(|routine| routine.run(Row(isa, &in_c, &numpy)));
    }
}
