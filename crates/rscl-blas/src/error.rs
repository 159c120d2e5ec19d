//! Why a BLAS could not be used.

use std::fmt;

/// The cause of a [`LoadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// There is no such file.
    NotFound,
    /// The system could not load the file as a shared library.
    NotALibrary,
    /// The library lacks one of the six routines.
    MissingSymbol,
    /// The library's integers have a width that the adapter cannot pass.
    IntegerWidth,
    /// The library is not the vendor's that was asked for.
    WrongVendor,
    /// The program links another build of the library, and the system cannot keep the two apart.
    Conflict,
}

/// A BLAS could not be used. The message says what was tried and how to fix it.
#[derive(Clone, Debug)]
pub struct LoadError {
    kind: LoadErrorKind,
    problem: String,
    fix: String,
    refused: Vec<LoadError>,
}

impl LoadError {
    /// An error that prints as "`problem`; `fix`".
    pub fn new(kind: LoadErrorKind, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { kind, problem: problem.into(), fix: fix.into(), refused: Vec::new() }
    }

    /// The same error, as the result of a search that refused these candidates.
    #[must_use]
    pub fn with_refused(self, refused: Vec<Self>) -> Self {
        Self { refused, ..self }
    }

    /// For a search: why each file that it found, or was told to use, was refused. It is empty if
    /// the search found nothing.
    pub fn refused(&self) -> &[Self] {
        &self.refused
    }

    /// The cause.
    pub fn kind(&self) -> LoadErrorKind {
        self.kind
    }

    /// What was tried and what went wrong, without the advice.
    pub fn problem(&self) -> &str {
        &self.problem
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}; {}", self.problem, self.fix)
    }
}

impl std::error::Error for LoadError {}
