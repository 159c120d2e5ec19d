//! Who is calling, and so which LAPACK the call would have reached without rscl.
//!
//! A process can hold several, as Python's extensions do. Each thread remembers its last callers.

use std::cell::Cell;

use rscl_scal::Scalar;

use super::host::Host;
use super::integers::Width;
use super::loader::{self, Address, Object, Scope};

const REMEMBERED: usize = 8;

thread_local! {
    static CALLERS: [Cell<Option<Caller>>; REMEMBERED] = const { [const { Cell::new(None) }; REMEMBERED] };
    /// The host of each of them, for each of the four types.
    static HOSTS: [[Cell<Option<Host>>; 4]; REMEMBERED] =
        const { [const { [const { Cell::new(None) }; 4] }; REMEMBERED] };
    static NEXT_SLOT: Cell<usize> = const { Cell::new(0) };
}

/// The code between two addresses.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    start: usize,
    end: usize,
    /// The loader's generation when it was identified, if other code may take its addresses.
    generation: Option<u64>,
    slot: usize,
    /// The width of its integers.
    pub(super) width: Width,
}

impl Caller {
    #[inline]
    pub(super) fn at(address: usize) -> Self {
        let is_it = |caller: &Self| {
            (caller.start..=caller.end).contains(&address)
                && caller.generation.is_none_or(|generation| generation == loader::generation())
        };
        let known = CALLERS.with(|callers| callers.iter().filter_map(Cell::get).find(is_it));
        known.unwrap_or_else(|| Self::identify(address))
    }

    #[cold]
    fn identify(address: usize) -> Self {
        let (generation, object) = (loader::generation(), Object::containing(address));
        let own = own_lapack(object.as_ref());
        let width_of = |ilaver: Address| {
            loader::keep_loaded(ilaver);
            // SAFETY: a symbol of this name is that routine.
            unsafe { Width::of_lapack(ilaver) }
        };
        let width = match own {
            Some(ilaver) => width_of(ilaver),
            // A call that a library makes last returns to its own caller, which may have no LAPACK.
            None if is_preloaded() => {
                Scope::all().iter().filter_map(|scope| scope.symbol("ilaver_")).find_map(width_of)
            }
            None => None,
        };
        let stays = object.as_ref().is_some_and(|object| match own {
            Some(ilaver) => object.scope == Scope::Global || object.defines(ilaver),
            None => object.scope == Scope::Global && !is_preloaded(),
        });
        let (start, end) = object.map_or((address, address), |object| {
            (object.addresses.start, object.addresses.end - 1)
        });
        let slot = NEXT_SLOT.replace((NEXT_SLOT.get() + 1) % REMEMBERED);
        // A LAPACK that is linked to the program serves every caller, so none can go stale.
        let is_linked = own.is_some() && own == loader::linked("ilaver_");
        let generation = (!stays && !is_linked).then_some(generation);
        let caller = Self { start, end, generation, slot, width: width.unwrap_or(Width::Bits32) };
        CALLERS.with(|callers| callers[slot].set(Some(caller)));
        HOSTS.with(|hosts| hosts[slot].iter().for_each(|host| host.set(None)));
        caller
    }

    /// The BLAS for its updates. Only a success is remembered, since one may be loaded at any time.
    pub(super) fn host<T: Scalar>(self) -> Option<Host> {
        let kind = 2 * usize::from(T::IS_COMPLEX) + usize::from(size_of::<T::Real>() == 8);
        HOSTS.with(|hosts| hosts[self.slot][kind].get()).or_else(|| {
            let host = self.find_host::<T>(['s', 'd', 'c', 'z'][kind]);
            HOSTS.with(|hosts| hosts[self.slot][kind].set(host));
            host
        })
    }

    /// Tries the library whose LU rscl replaces, then what the caller's own calls to BLAS reach, and
    /// then any other. A library that has both LAPACK and BLAS is a tuned one, so those come first.
    #[cold]
    fn find_host<T: Scalar>(self, letter: char) -> Option<Host> {
        let object = Object::containing(self.start);
        let with_own_blas = |ilaver: Address| {
            let library = Object::containing(ilaver.addr().get())?;
            library
                .defines(library.scope.symbol(&format!("{letter}gemm_"))?)
                .then_some(library.scope)
        };
        let others = Scope::all();
        let tuned = others.iter().filter_map(|scope| with_own_blas(scope.symbol("ilaver_")?));
        (own_lapack(object.as_ref()).and_then(with_own_blas).into_iter())
            .chain([Scope::Global])
            .chain(object.map(|object| object.scope))
            .chain(tuned)
            .map(|scope| (scope, ""))
            .chain(
                ["scipy_", ""]
                    .into_iter()
                    .flat_map(|prefix| others.iter().map(move |scope| (scope.clone(), prefix))),
            )
            .find_map(|(scope, prefix)| Host::proven::<T>(&scope, prefix, letter))
    }
}

/// The `ILAVER` that the loader would give the code in `object`.
fn own_lapack(object: Option<&Object>) -> Option<Address> {
    Scope::Global.symbol("ilaver_").or_else(|| object?.scope.symbol("ilaver_"))
}

/// Whether rscl came into the process uninvited. A program that links to it and has no LAPACK passes
/// 32-bit integers, whatever else is loaded.
fn is_preloaded() -> bool {
    std::env::var_os("LD_PRELOAD").is_some_and(|files| files.to_string_lossy().contains("librscl"))
}
