//! What a library's routines get wrong, found by trying them. A list of known quirks would always
//! be one release behind.

use std::sync::OnceLock;

use rscl_scal::conformance::Violation;
use rscl_scal::{FactorKind, Scal, Scalar, probe, routine_index};

use crate::environment::with_traps_held;

/// A kind of factor and a layout for which a routine gives a wrong product.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub(crate) kind: FactorKind,
    pub(crate) strided: bool,
    pub(crate) example: Violation,
}

/// The faults of the six routines. Each is probed just before its first use: one that crashes or
/// hangs must not keep a library from loading, or a program from using the others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probes([OnceLock<Vec<Fault>>; 6]);

impl Probes {
    /// The faults of the routine with factor type `A` and element type `T`.
    #[inline(always)]
    pub(crate) fn faults<A: Scalar<Real = T::Real>, T: Scalar>(
        &self,
        library: &impl Scal,
    ) -> &[Fault] {
        self.0[routine_index::<A, T>()].get_or_init(|| find::<A, T>(library))
    }
}

#[cold]
fn find<A: Scalar<Real = T::Real>, T: Scalar>(library: &impl Scal) -> Vec<Fault> {
    let cases = FactorKind::all::<A>().iter().flat_map(|&kind| [(kind, false), (kind, true)]);
    let fault = |(kind, strided): (FactorKind, bool)| {
        let example = probe::<A, T, _>(library, kind, strided).err()?;
        Some(Fault { kind, strided, example })
    };
    with_traps_held(|| cases.filter_map(fault).collect())
}
