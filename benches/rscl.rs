//! One criterion group per routine and enabled backend, beside a plain division loop.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use rscl::{Plan, Scalar, Scales};
use rscl_dev::oracle::{PerRoutine, Routine};
use rscl_dev::timing::workloads;

const LENGTHS: [usize; 4] = [4, 100, 16_384, 1 << 22];

fn group<A: Scalar, T: Scalar>(
    criterion: &mut Criterion,
    name: &str,
    divide: impl Fn(A, &mut [T]),
) {
    let mut group = criterion.benchmark_group(name);
    for len in LENGTHS {
        group.throughput(Throughput::Elements(len as u64));
        group.bench_function(BenchmarkId::from_parameter(len), |bencher| {
            let mut x = vec![T::zero(); len];
            workloads::fill(&mut x);
            let mut divisors = workloads::ordinary_pair::<A>().into_iter().cycle();
            bencher.iter(|| divide(black_box(divisors.next().unwrap()), black_box(&mut x)));
        });
    }
}

struct Groups<'a>(&'a mut Criterion, Routine);

impl PerRoutine for Groups<'_> {
    type Output = ();

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) {
        let Self(criterion, routine) = self;
        let name = |contender: &str| format!("{}rscl/{contender}", routine.name());
        group::<A, T>(criterion, &name("division loop"), |a, x| {
            x.iter_mut().for_each(|x| *x = workloads::divide(*x, a))
        });
        group::<A, T>(criterion, &name("default backend"), rscl::rscl);
        group::<A, T>(criterion, &name("nearest"), rscl::nearest::rscl);
        let divisors = workloads::ordinary_pair::<A>().map(|a| vec![a; LENGTHS[3]]);
        let each = |a: A, len: usize| &divisors[usize::from(a != divisors[0][0])][..len];
        group::<A, T>(criterion, &name("nearest, element by element"), |a, x| {
            rscl::nearest::rscl_each(each(a, x.len()), x).unwrap()
        });
        group::<A, T>(criterion, &name("division loop, element by element"), |a, x| {
            each(a, x.len()).iter().zip(x).for_each(|(&a, x)| *x = workloads::divide(*x, a))
        });
        for backend in rscl_tests::backends() {
            let identity = backend.identity();
            let label = format!(
                "{} {}",
                identity.vendor,
                identity.file.or(identity.kernel).unwrap_or_default()
            );
            group::<A, T>(criterion, &name(&label), |a, x| Plan::new(a).apply(&*backend, x));
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for routine in Routine::ALL {
        routine.run(Groups(&mut criterion, routine));
    }
    criterion.final_summary();
}
