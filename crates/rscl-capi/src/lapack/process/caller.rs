//! Who is calling, and so which LAPACK the call would have reached without rscl.
//!
//! A process can hold several, as Python's extensions do. An answer holds until a library is loaded or
//! unloaded. Most widths hold as long as their caller is loaded, and small calls read those with no lock.

use std::ffi::c_int;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rscl_scal::{Scalar, routine_index};

use super::host::{self, Host};
use super::integers::{Width, width_without_lapack};
use super::loader;
use super::object::{Address, Object, routines};
use super::scopes::Scopes;

/// An object's first bytes. They hold its sizes and its build's identifier, and so tell it from a
/// rebuilt one at the same address.
type Header = [u8; 1024];

/// The width that a caller had, and what shows that it still has it.
#[derive(PartialEq)]
struct Seen {
    addresses: Range<usize>,
    width: Width,
    proof: Proof,
}

#[derive(PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a box would be one more load in each call")]
enum Proof {
    /// It can never be unloaded.
    Stays,
    Header(Header),
    /// Its width depends on other libraries, or the loader cannot say where it starts.
    None,
}

/// Any further callers are served by [`Known`] alone.
static SEEN: [OnceLock<Seen>; 64] = [const { OnceLock::new() }; 64];

/// The objects that were loaded at the time of a stamp, and what has been found out for each. The last
/// answers are for code in no object, which is a JIT compiler's.
#[derive(Default)]
pub(crate) struct Known {
    stamp: Option<u64>,
    all: Option<Arc<[Object]>>,
    answers: Vec<Answers>,
}

// SAFETY: its pointers are the addresses of routines, which any thread may call.
unsafe impl Send for Known {}

#[derive(Clone, Default)]
struct Answers {
    width: Option<Width>,
    hosts: [Option<Option<Host>>; 4],
}

/// No other library's code may run while this is held, since that could wait for a constructor.
pub(crate) fn known() -> MutexGuard<'static, Known> {
    static KNOWN: Mutex<Known> = Mutex::new(Known { stamp: None, all: None, answers: Vec::new() });
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The code that a call returns to, by its address.
#[derive(Clone, Copy)]
pub(crate) struct Caller(pub(crate) usize);

impl Caller {
    fn seen(self) -> impl Iterator<Item = &'static Seen> {
        SEEN.iter().map_while(OnceLock::get).filter(move |it| it.addresses.contains(&self.0))
    }

    /// The width of its integers.
    #[inline]
    pub(crate) fn width(self) -> Width {
        let lasting = self.seen().find(|it| match &it.proof {
            Proof::Header(header) => self.header(it.addresses.start) == Some(header),
            proof => *proof == Proof::Stays,
        });
        let asked = || self.remembered(|answers| &mut answers.width, |it| self.find_width(it));
        lasting.map_or_else(asked, |it| it.width)
    }

    /// Reads a vector's length and stride. A short vector's are the same in either width, so where
    /// only callers with 32 bits have been, that width needs no proof and the call takes no lock.
    ///
    /// # Safety
    ///
    /// They point to its integers.
    #[inline]
    pub(crate) unsafe fn read(self, integers: [*const c_int; 2]) -> [i64; 2] {
        // SAFETY: the caller's promise.
        let read = |width: Width| integers.map(|integer| unsafe { width.read(integer) });
        let is_small = |it: &[i64; 2]| {
            cfg!(target_endian = "little") && (1..4096).contains(&it[0]) && it[1] > 0
        };
        let narrow = self.seen().map(|it| it.width == Width::Bits32).reduce(|all, it| all & it);
        let guess = (narrow == Some(true)).then(|| read(Width::Bits32));
        guess.filter(is_small).unwrap_or_else(|| read(self.width()))
    }

    /// Its header, if it starts at `start`.
    fn header(&self, start: usize) -> Option<&Header> {
        // SAFETY: the first page of an object can be read, and this one stays loaded while it calls.
        (loader::start_of(self.0)? == start).then(|| unsafe { &*(start as *const Header) })
    }

    fn find_width(self, scopes: &Scopes<'_>) -> Width {
        let own = scopes.own.first().copied();
        let (width, is_final) = scopes
            .lapack()
            .map_or_else(|| width_without_lapack(own, scopes.all), |it| (it.1, true));
        if let Some(Object { addresses, .. }) = own {
            let proof = match self.header(addresses.start) {
                _ if !is_final => Proof::None,
                _ if scopes.program.iter().any(|it| it.addresses == *addresses) => Proof::Stays,
                header => header.map_or(Proof::None, |it| Proof::Header(*it)),
            };
            let (seen, _exclusive) = (Seen { addresses: addresses.clone(), width, proof }, known());
            let place = SEEN.iter().find(|it| it.get().is_none_or(|it| *it == seen));
            place.map(|place| place.get_or_init(|| seen));
        }
        width
    }

    /// The BLAS for its updates.
    pub(crate) fn host<T: Scalar>(self) -> Option<Host> {
        self.remembered(|answers| &mut answers.hosts[routine_index::<T, T>()], host::find::<T>)
    }

    /// The first routine of this name that it would have reached without rscl, of those that `suit`.
    pub(crate) fn routine(self, name: &str, suits: impl Fn(&Address) -> bool) -> Option<Address> {
        let (all, index) = self.locate(&mut known());
        let Scopes { program, own, .. } = Scopes::around(&all, index);
        routines(&program, name).chain(routines(&own, name)).find(suits)
    }

    #[inline(never)]
    fn remembered<T: Copy>(
        self,
        answer: impl Fn(&mut Answers) -> &mut Option<T>,
        find: impl FnOnce(&Scopes<'_>) -> T,
    ) -> T {
        let mut before = known();
        let (all, index) = self.locate(&mut before);
        if let Some(found) = *answer(&mut before.answers[index]) {
            return found;
        }
        drop(before);
        let (found, mut after) = (find(&Scopes::around(&all, index)), known());
        if after.all.as_ref().is_some_and(|it| Arc::ptr_eq(it, &all)) {
            *answer(&mut after.answers[index]) = Some(found);
        }
        found
    }

    /// The objects that are loaded now, and its place among them.
    fn locate(self, known: &mut Known) -> (Arc<[Object]>, usize) {
        let stamp = Some(loader::stamp());
        if known.stamp != stamp {
            let (all, are_ready) = loader::objects();
            let answers = vec![Answers::default(); all.len() + 1];
            *known = Known { stamp: stamp.filter(|_| are_ready), all: Some(all.into()), answers };
        }
        let all = known.all.clone().unwrap_or_default();
        let index = all.iter().position(|it| it.addresses.contains(&self.0)).unwrap_or(all.len());
        (all, index)
    }
}
