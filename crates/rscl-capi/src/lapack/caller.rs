//! Who is calling, and so which LAPACK the call would have reached without rscl.
//!
//! A process can hold several, as Python's extensions do. The loader is asked once about each caller.
//! The answers are in a list that only grows, so reading it takes no lock, even after a `fork`.

use std::ffi::c_int;
use std::mem::transmute;
use std::ops::Range;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use rscl_scal::{Complex32, Complex64, Scalar};

use super::host::{Host, find, type_index};
use super::integers::{Either, Width, width_of};
use super::loader::{self, Address, Newest, Object};
use crate::status::warn;

/// The name of the routine, the position of its bad argument, and the length of the name.
type Xerbla = unsafe extern "C-unwind" fn(*const u8, &Either, usize);

static LATEST: AtomicPtr<Caller> = AtomicPtr::new(ptr::null_mut());

/// The program, a library, or the space between two, where a JIT compiler puts its code.
pub(super) struct Caller {
    addresses: Range<usize>,
    /// The width of its integers.
    pub(super) width: Width,
    xerbla: Option<Address>,
    /// The BLAS for the updates of its LU, for each of the four types.
    hosts: [Option<Host>; 4],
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
        // SAFETY: a caller is complete before it is listed, and is never changed or freed.
        while let Some(it) = unsafe { next.as_ref() } {
            if it.addresses.contains(&address) && it.known_up_to.is_none_or(Newest::is_current) {
                return it;
            }
            next = it.earlier;
        }
        Self::identify(address, false)
    }

    #[cold]
    fn identify(address: usize, needs_host: bool) -> &'static Self {
        let all = &loader::objects();
        let object = all.iter().find(|object| object.addresses.contains(&address));
        let (program, own) = (&all[0], object.unwrap_or(&all[0]));
        let ilaver = own.symbol("ilaver_").or_else(|| program.symbol("ilaver_"));
        let xerbla = program.symbol("xerbla_").or_else(|| own.symbol("xerbla_"));
        let (width, is_final) = width_of(ilaver, object.is_some_and(|it| it.links_rscl), all);
        let hosts = [find::<f32>, find::<f64>, find::<Complex32>, find::<Complex64>];
        own.keep_loaded();
        loader::home(all, xerbla).map(Object::keep_loaded);

        let bounds = || all.iter().flat_map(|it| [it.addresses.start, it.addresses.end]);
        let start = bounds().filter(|&bound| bound <= address).max().unwrap_or(0);
        let caller = Box::leak(Box::new(Self {
            addresses: start..bounds().filter(|&it| it > address).min().unwrap_or(usize::MAX),
            width,
            xerbla,
            hosts: hosts.map(|find| find(loader::home(all, ilaver), own, all)),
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
        let again = || Self::identify(self.addresses.start, true).hosts[type_index::<T>()];
        let is_current = || self.searched_up_to.is_some_and(Newest::is_current);
        self.hosts[type_index::<T>()].or_else(|| if is_current() { None } else { again() })
    }

    /// Reports a bad argument to its `XERBLA`. If it has none, prints what that would print.
    #[cold]
    pub(super) fn report(&self, routine: &str, position: c_int) {
        let Some(xerbla) = self.xerbla else {
            return warn(&format!("argument {position} of {routine} has an illegal value"));
        };
        // Handlers written in C look for a terminator instead of the length.
        let (name, position) = (format!("{routine}\0"), Either::from(position));
        // SAFETY: a symbol of that name is this routine.
        unsafe { transmute::<Address, Xerbla>(xerbla)(name.as_ptr(), &position, routine.len()) }
    }
}
