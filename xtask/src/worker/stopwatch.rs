//! One timing of one contender.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use rscl::{Factor, Plan, Scal, Scalar, Scales, Strided};
use rscl_dev::oracle::PerRoutine;
use rscl_dev::timing::workloads::{is_steady, nanoseconds_per_call, ordinary_pair, two_pass_pair};

use super::arena::Mapping;
use super::loaded::Loaded;
use super::{Turn, baselines};
use crate::results::Contender;

pub(super) struct Stopwatch<'a> {
    pub(super) backend: &'a Loaded,
    pub(super) arena: &'a mut Mapping,
    pub(super) turn: Turn,
}

impl PerRoutine for Stopwatch<'_> {
    type Output = Result<f64>;

    fn run<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar>(self) -> Result<f64> {
        let Self { backend, arena, turn: turn @ Turn { contender, case, nanoseconds, .. } } = self;
        let span = arena.span::<T>(turn)?;
        let scalars = if contender == Contender::RsclTwoPass {
            two_pass_pair::<A>()
        } else {
            ordinary_pair::<A>()
        };
        let job = Job { scalars, x: Strided::new(span, case.len, case.stride)?, nanoseconds };

        let time = match (contender, backend) {
            (Contender::Division, _) => job.time(baselines::divide),
            (Contender::Limit, _) => job.time(|_, x| baselines::read_and_write(x)),
            (Contender::VendorRscl, _) => {
                job.time(backend.vendor_rscl().context("the vendor has no such RSCL")?)
            }
            (Contender::Nearest, _) => job.time(|a, x| backend.nearest(a).apply_strided(x)),
            (Contender::Published, Loaded::Default(native) | Loaded::Forced(native)) => {
                job.time(|a, x| Plan::published(a).apply_strided(native, x))
            }
            (Contender::Scal, Loaded::Vendor { blas, .. }) => job.scal(blas.bare()),
            (Contender::Scal, Loaded::Default(native) | Loaded::Forced(native)) => job.scal(native),
            (Contender::RsclOneThread, Loaded::Default(native) | Loaded::Forced(native)) => {
                rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| job.rscl(native))
            }
            (_, Loaded::Vendor { blas, .. }) => job.rscl(&**blas),
            (_, Loaded::Default(_)) if case.stride == 1 => {
                job.time(|a, mut x| x.as_mut_slice().into_iter().for_each(|x| rscl::rscl(a, x)))
            }
            (_, Loaded::Forced(native)) if case.stride == 1 => job.time(|a, mut x| {
                x.as_mut_slice().into_iter().for_each(|x| Plan::new(a).apply(native, x))
            }),
            (_, Loaded::Default(native) | Loaded::Forced(native)) => job.rscl(native),
        };

        let steady =
            [0, case.len / 2, case.len - 1].into_iter().all(|at| is_steady(span[at * case.stride]));
        ensure!(steady, "the data drifted out of the normal range");
        Ok(time)
    }
}

struct Job<'a, A, T> {
    scalars: [A; 2],
    x: Strided<'a, T>,
    nanoseconds: f64,
}

impl<A: Scalar<Real = T::Real> + Scales<T>, T: Scalar> Job<'_, A, T> {
    fn scal(self, backend: &impl Scal) -> f64 {
        self.time(|alpha, x| Factor::new(alpha).scal(backend, x))
    }

    fn rscl(self, backend: &impl Scal) -> f64 {
        self.time(|a, x| Plan::new(a).apply_strided(backend, x))
    }

    /// Doubles the calls until they take long enough. The shorter runs are the warm-up.
    fn time(mut self, work: impl Fn(A, Strided<'_, T>)) -> f64 {
        let mut pairs = 1;
        loop {
            let per_call = nanoseconds_per_call(self.scalars, pairs, |a| {
                work(a, black_box(&mut self.x).reborrow())
            });
            // A short call that took this long the first time was interrupted, or met a cold cache.
            let warm = pairs > 1 || self.x.len() * self.x.stride() * size_of::<T>() > 32 << 20;
            if warm && per_call * (2 * pairs) as f64 >= self.nanoseconds {
                return per_call;
            }
            pairs *= 2;
        }
    }
}
