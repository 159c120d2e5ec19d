//! The objects in which the loader would look up a caller's symbols.

use super::integers::{Width, lapack_of};
use super::object::{Address, Object, scope};

/// The objects around a caller.
pub(crate) struct Scopes<'a> {
    pub(crate) all: &'a [Object],
    /// The caller and the libraries that it needs. It is empty for a JIT compiler's code.
    pub(crate) own: Vec<&'a Object>,
    pub(crate) program: Vec<&'a Object>,
}

impl<'a> Scopes<'a> {
    /// Those of the caller that is `all[index]`, or is in no object if there is none such.
    pub(crate) fn around(all: &'a [Object], index: usize) -> Self {
        let own = if index < all.len() { scope(all, index) } else { Vec::new() };
        Self { all, own, program: scope(all, 0) }
    }

    /// A routine of the caller's LAPACK or else the program's, and its width.
    pub(crate) fn lapack(&self) -> Option<(Address, Width)> {
        lapack_of(&self.own).or_else(|| lapack_of(&self.program))
    }
}
