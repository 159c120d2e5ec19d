//! Shared libraries: opening one, and finding its symbols.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::path::Path;
use std::ptr::NonNull;

use crate::address::{Address, file_of};
use crate::trampoline;

/// What builds put around the standard names: SciPy's prefix and the suffix of ILP64 builds.
/// Plain names come first, since MKL has both kinds.
const DECORATIONS: [(&str, &str); 4] = [("", ""), ("scipy_", ""), ("", "64_"), ("scipy_", "64_")];

/// A library that stays loaded, because a vendor's threads may outlive any handle to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Library {
    handle: &'static libloading::Library,
    /// The position in `DECORATIONS` of the one to try first.
    decoration: usize,
}

impl Library {
    /// # Safety
    ///
    /// The library's initialisers are sound to run, and its symbols are what their names say.
    pub(crate) unsafe fn open(path: &Path) -> Result<Self, libloading::Error> {
        // SAFETY: the caller's promise.
        Ok(Self::keeping(unsafe { libloading::Library::new(path) }?))
    }

    pub(crate) fn keeping(library: libloading::Library) -> Self {
        Self { handle: Box::leak(Box::new(library)), decoration: 0 }
    }

    /// The library under each decoration with which it has `name`.
    #[cfg(feature = "dynamic")]
    pub(crate) fn with_each_spelling_of(self, name: &str) -> impl Iterator<Item = Self> {
        let found = spellings(name)
            .enumerate()
            .filter(move |(_, spelling)| self.destination(spelling).is_some());
        found.map(move |(decoration, _)| Self { decoration, ..self })
    }

    /// Finds `name`, however it is decorated, in the library or in one that it depends on.
    /// A routine that is forwarded to nothing counts as absent.
    pub(crate) fn symbol(self, name: &str) -> Option<Address> {
        self.exactly(&self.working_spelling(name)?)
    }

    /// The code that a call of `name` runs, which for libblastrampoline is in another library.
    pub(crate) fn code_of(self, name: &str) -> Option<Address> {
        self.destination(&self.working_spelling(name)?)
    }

    fn working_spelling(self, name: &str) -> Option<String> {
        let preferred = spellings(name).nth(self.decoration);
        let mut all = preferred.into_iter().chain(spellings(name));
        all.find(|spelling| self.destination(spelling).is_some())
    }

    fn destination(self, spelling: &str) -> Option<Address> {
        // A library that merely depends on libblastrampoline has routines of its own.
        let home = file_of(self.exactly(spelling)?.as_ptr());
        let beside = |name: &str| self.exactly(name).filter(|it| file_of(it.as_ptr()) == home);
        // SAFETY: the promise of `open`.
        unsafe { trampoline::destination(&beside, spelling) }
    }

    pub(crate) fn exactly(self, spelling: &str) -> Option<Address> {
        // SAFETY: the symbol is only read as an address.
        NonNull::new(*unsafe { self.handle.get::<*mut c_void>(spelling) }.ok()?)
    }
}

/// The names under which a library may export `name`.
pub(crate) fn spellings(name: &str) -> impl Iterator<Item = String> {
    DECORATIONS.into_iter().map(move |(prefix, suffix)| format!("{prefix}{name}{suffix}"))
}
