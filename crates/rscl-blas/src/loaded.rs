//! A BLAS loaded by path.
//!
//! Only its Fortran symbols are called. Netlib's `cblas_dscal` calls the first `dscal_` in the
//! process, which is OpenBLAS's if that is linked.

#![allow(unsafe_code)]

use std::error::Error;
use std::mem;
use std::path::Path;

use rscl_scal::Scal;

use crate::address::file_of;
use crate::bare::{Routine, Routines};
use crate::library::{Library, spellings};
use crate::vendor::Description;
use crate::{Blas, LoadError, LoadErrorKind};

const INSTALL: &str = "give the path of a shared BLAS library (Debian packages: libopenblas-dev, libblas3, libblis-dev; PyPI: mkl, scipy-openblas32)";

impl Blas {
    /// Loads the BLAS at `path`, which then stays loaded. A path that is no file is left to the
    /// system's loader, which searches for a bare name and, on macOS, has libraries with no file.
    ///
    /// The library may have 32-bit or 64-bit integers, and its symbols may have the prefix `scipy_`
    /// or the suffix `64_`.
    ///
    /// # Errors
    ///
    /// If the file or a library that it needs is missing, or if it is no library, lacks a routine,
    /// forwards to nothing, fails a trial multiplication, or cannot be kept apart from a linked build.
    ///
    /// # Safety
    ///
    /// Loading a library runs its code. Its initialisers must be sound, and any BLAS symbol that it
    /// exports must be that routine, safe to call from several threads.
    pub unsafe fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let path = path.as_ref();
        // SAFETY: the caller's promise.
        let library = unsafe { open(path) }?;
        // A library may have several spellings, of which only some work.
        let mut first_error = None;
        for library in library.with_each_spelling_of("dscal_") {
            // SAFETY: the caller's promise.
            match unsafe { Self::try_spelling(library, path) } {
                Ok(blas) => return Ok(blas),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        Err(first_error.unwrap_or_else(|| missing_symbol(library, path, "dscal_")))
    }

    /// # Safety
    ///
    /// As [`load`](Self::load).
    unsafe fn try_spelling(library: Library, path: &Path) -> Result<Self, LoadError> {
        // SAFETY: the caller's promise, and each field has the types of the routine that it names.
        let routines = unsafe {
            Routines {
                s: routine(library, path, "sscal_")?,
                d: routine(library, path, "dscal_")?,
                c: routine(library, path, "cscal_")?,
                z: routine(library, path, "zscal_")?,
                cs: routine(library, path, "csscal_")?,
                zd: routine(library, path, "zdscal_")?,
            }
        };
        let file = library.symbol("dscal_").and_then(|address| file_of(address.as_ptr()));
        // SAFETY: the caller's promise.
        let description = unsafe {
            let file = file.as_deref().or(Some(path));
            Description::of(&|name| library.symbol(name), Some(library), file)
        };
        let blas = Self::new(routines, description, Some(library));
        if !reads_lengths(&blas) {
            return Err(LoadError::new(
                LoadErrorKind::IntegerWidth,
                format!(
                    "the dscal_ of {} did not scale a trial vector of {TRIAL_LEN} elements",
                    path.display()
                ),
                "use a build with 32-bit or 64-bit integers; on a big-endian machine, only 64-bit",
            ));
        }
        Ok(blas)
    }
}

/// # Safety
///
/// As [`Library::open`].
unsafe fn open(path: &Path) -> Result<Library, LoadError> {
    let not_found = |detail: &str| {
        LoadError::new(
            LoadErrorKind::NotFound,
            format!("there is no file `{}`{detail}", path.display()),
            INSTALL,
        )
    };
    // The loader would take an empty name for the program itself.
    let absolute = std::path::absolute(path).map_err(|_| not_found(""))?;
    let exists = path.exists();
    let file = if exists { &absolute } else { path };
    // SAFETY: the caller's promise.
    #[cfg(all(unix, not(target_vendor = "apple")))]
    let opened = unsafe { crate::twins::open(file) };
    // SAFETY: likewise. These systems record which library each function comes from.
    #[cfg(not(all(unix, not(target_vendor = "apple"))))]
    let opened = unsafe { Library::open(file) }.map(|library| (library, None::<String>));
    let (library, twin) = opened.map_err(|error| {
        let reason = error.source().unwrap_or(&error).to_string();
        if let Some(dependency) = missing_dependency(path, &reason) {
            LoadError::new(
                if exists { LoadErrorKind::NotALibrary } else { LoadErrorKind::NotFound },
                format!("`{}` needs {dependency}, which the loader cannot find", path.display()),
                "install that library, or add its folder to LD_LIBRARY_PATH",
            )
        } else if exists {
            let problem =
                format!("`{}` cannot be loaded as a shared library ({reason})", path.display());
            LoadError::new(LoadErrorKind::NotALibrary, problem, INSTALL)
        } else if path.file_name() == Some(path.as_os_str()) {
            not_found(&format!(" that the system can load ({reason})"))
        } else {
            not_found("")
        }
    })?;
    twin.map_or(Ok(library), |twin| {
        Err(LoadError::new(
            LoadErrorKind::Conflict,
            format!(
                "`{}` would run on the internals of `{twin}`, which the program links",
                path.display()
            ),
            "link only one of them; loading both needs glibc, and with some builds its own malloc",
        ))
    })
}

/// The file other than `path` that glibc's `message` says is absent.
fn missing_dependency<'a>(path: &Path, message: &'a str) -> Option<&'a str> {
    let (file, _) = message.split_once(": cannot open shared object file: No such file")?;
    (Path::new(file).file_name() != path.file_name()).then_some(file)
}

fn missing_symbol(library: Library, path: &Path, name: &str) -> LoadError {
    let cblas_name = format!("cblas_{}", name.trim_end_matches('_'));
    let (problem, fix) = if library.symbol("lbt_get_forward").is_some() {
        (format!("forwards {name} to no library"), "name a BLAS in LBT_DEFAULT_LIBS")
    } else if library.symbol(&cblas_name).is_some() {
        (
            format!("has only the CBLAS routine {cblas_name}, not the Fortran routine {name}"),
            "a library is loaded by its Fortran names; to use a CBLAS, link it with the feature `blas`",
        )
    } else {
        let tried = spellings(name).collect::<Vec<_>>().join(", ");
        (format!("has no symbol {name} (tried {tried})"), INSTALL)
    };
    LoadError::new(LoadErrorKind::MissingSymbol, format!("`{}` {problem}", path.display()), fix)
}

/// # Safety
///
/// A symbol called `name` is Fortran's SCAL for the types `A` and `T`.
unsafe fn routine<A, T>(
    library: Library,
    path: &Path,
    name: &str,
) -> Result<Routine<A, T>, LoadError> {
    let address = library.symbol(name).ok_or_else(|| missing_symbol(library, path, name))?;
    // SAFETY: the caller's promise.
    Ok(Routine::Fortran(unsafe { mem::transmute_copy(&address) }))
}

/// Too long for 16-bit integers.
const TRIAL_LEN: usize = (1 << 16) + 3;

fn reads_lengths(blas: &Blas) -> bool {
    let mut x = vec![1.0; TRIAL_LEN];
    blas.bare().dscal(2.0, x.as_mut_slice().into());
    x.iter().all(|&element| element == 2.0)
}
