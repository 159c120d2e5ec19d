//! Who is calling, and so which LAPACK the call would have reached without rscl.
//!
//! A process can hold several, as Python's extensions do. The loader is asked once about each caller.
//! The answers are in a list that only grows, so reading it takes no lock, even after a `fork`.

use std::ops::Range;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use rscl_scal::{Complex32, Complex64, Scalar};

use super::host::{Host, find, type_index};
use super::integers::{LU_ROUTINES, Width, lapack_of, width_without_lapack};
use super::loader::{self, Address, Newest, Object};

static LATEST: AtomicPtr<Caller> = AtomicPtr::new(ptr::null_mut());

/// The program, a library, or the space between two, where a JIT compiler puts its code.
pub(super) struct Caller {
    addresses: Range<usize>,
    /// The width of its integers.
    pub(super) width: Width,
    /// Each of [`LU_ROUTINES`], as it would have reached them without rscl.
    pub(super) hidden: [Option<Address>; 12],
    pub(super) xerbla: Option<Address>,
    /// For each of the four types, the BLAS for its LU, and whether that has been seen to work.
    hosts: [(Option<Host>, AtomicBool); 4],
    /// If loading another library could change the addresses or the width, the last one so far.
    known_up_to: Option<Newest>,
    /// Likewise for a host that was needed and is missing.
    searched_up_to: Option<Newest>,
    earlier: *mut Caller,
}

impl Caller {
    #[inline]
    pub(super) fn at(address: usize) -> &'static Self {
        let mut next = LATEST.load(Ordering::Acquire);
        // SAFETY: a caller is complete before it is listed, and is never freed.
        while let Some(it) = unsafe { next.as_ref() } {
            if it.addresses.contains(&address) && it.known_up_to.is_none_or(Newest::is_current) {
                return it;
            }
            next = it.earlier;
        }
        Self::identify(address, false)
    }

    /// Unless it `needs_host`, no BLAS is run. Its name is looked up all the same, since the thread
    /// of the first large LU may be unable to take the loader's lock.
    #[cold]
    fn identify(address: usize, needs_host: bool) -> &'static Self {
        let all = &loader::objects();
        let object = all.iter().find(|object| object.addresses.contains(&address));
        let (program, own) = (&all[0], object.unwrap_or(&all[0]));
        let (lapack, width) = lapack_of(own, all).or_else(|| lapack_of(program, all)).unzip();
        let (width, is_final) =
            width.map_or_else(|| width_without_lapack(object, all), |width| (width, true));
        let hidden = LU_ROUTINES.map(|name| {
            let mut found = program.definitions(name, all).chain(own.definitions(name, all));
            // SAFETY: a symbol of this name is an LU routine.
            found.find(|&routine| unsafe { Width::of_lu(routine) } == Some(width))
        });
        let xerbla = program.symbol("xerbla_").or_else(|| own.symbol("xerbla_"));
        let homes = hidden.into_iter().chain([xerbla]).filter_map(|it| loader::home(all, it));
        homes.chain([own]).for_each(|object| _ = Object::keep_loaded(object));

        let hosts = [find::<f32>, find::<f64>, find::<Complex32>, find::<Complex64>];
        let bounds = || all.iter().flat_map(|it| [it.addresses.start, it.addresses.end]);
        let start = bounds().filter(|&bound| bound <= address).max().unwrap_or(0);
        let caller = Box::leak(Box::new(Self {
            addresses: start..bounds().filter(|&it| it > address).min().unwrap_or(usize::MAX),
            width,
            hidden,
            xerbla,
            hosts: hosts.map(|find| (find(lapack, own, all, needs_host), needs_host.into())),
            known_up_to: (!is_final || object.is_none()).then(|| Newest::of(all)),
            searched_up_to: needs_host.then(|| Newest::of(all)),
            earlier: ptr::null_mut(),
        }));
        let _ = LATEST.fetch_update(Ordering::AcqRel, Ordering::Acquire, |latest| {
            caller.earlier = latest;
            Some(&raw mut *caller)
        });
        caller
    }

    /// The BLAS for its updates. If it has none, one may have been loaded since the last search.
    pub(super) fn host<T: Scalar>(&self) -> Option<Host> {
        let (host, works) = &self.hosts[type_index::<T>()];
        if !works.load(Ordering::Relaxed) && host.is_some_and(Host::works::<T>) {
            works.store(true, Ordering::Relaxed);
        }
        let host = host.filter(|_| works.load(Ordering::Relaxed));
        if host.is_some() || self.searched_up_to.is_some_and(Newest::is_current) {
            return host;
        }
        Self::identify(self.addresses.start, true).hosts[type_index::<T>()].0
    }
}
