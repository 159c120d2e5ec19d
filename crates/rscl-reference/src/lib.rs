//! Netlib's reference BLAS, loaded at run time (Debian: `libblas3`).
//!
//! Linking `-lblas` would not do: on most systems that is a link to whichever BLAS is preferred.

#![allow(unsafe_code)]

use std::env;
use std::path::{Path, PathBuf};

use rscl_blas::{Blas, LoadError, LoadErrorKind, Vendor, path_in_variable};
use rscl_scal::Scal;

/// The environment variable that names the library's file. When it is set, nothing else is tried.
/// A set-user-ID program ignores it.
pub const PATH_VARIABLE: &str = "RSCL_REFERENCE_BLAS";

/// Finds and loads Netlib's library.
///
/// # Errors
///
/// If none of the usual places has it, or if the file in [`PATH_VARIABLE`] cannot be loaded or is
/// another vendor's. The message lists what was tried, and [`LoadError::refused`] has the files
/// that were found and refused.
pub fn load() -> Result<Blas, LoadError> {
    let advice = format!(
        "install Netlib's BLAS (Debian and Ubuntu: libblas3; Fedora and Arch: blas), or set {PATH_VARIABLE} to its file"
    );
    let failure = |kind: LoadErrorKind, problem: String, refused: Vec<LoadError>| {
        LoadError::new(kind, problem, &advice).with_refused(refused)
    };
    if let Some(path) = path_in_variable(PATH_VARIABLE) {
        return load_netlib(&path).map_err(|error| {
            failure(
                error.kind(),
                format!("{PATH_VARIABLE} is set, but {}", error.problem()),
                vec![error],
            )
        });
    }
    let mut errors = Vec::new();
    for path in usual_places() {
        match load_netlib(&path) {
            Ok(blas) => return Ok(blas),
            Err(error) => errors.push(error),
        }
    }
    let tried = errors.iter().map(LoadError::problem).collect::<Vec<_>>().join(", ");
    errors.retain(|error| error.kind() != LoadErrorKind::NotFound);
    Err(failure(
        LoadErrorKind::NotFound,
        format!("the reference BLAS was not found: {tried}"),
        errors,
    ))
}

fn load_netlib(path: &Path) -> Result<Blas, LoadError> {
    // SAFETY: the system's library folders and the environment are trusted as the linker trusts them.
    let blas = unsafe { Blas::load(path) }?;
    if blas.vendor() != Vendor::Netlib {
        let problem = format!("`{}` is {}, not Netlib's", path.display(), blas.identity());
        return Err(LoadError::new(LoadErrorKind::WrongVendor, problem, "use Netlib's own file"));
    }
    Ok(blas)
}

fn usual_places() -> Vec<PathBuf> {
    if cfg!(target_os = "macos") {
        let homebrew = |prefix: &str| format!("{prefix}/opt/lapack/lib/libblas.3.dylib").into();
        return vec![homebrew("/opt/homebrew"), homebrew("/usr/local")];
    }
    let multiarch = match env::consts::ARCH {
        "x86" => "i386-linux-gnu".to_owned(),
        "arm" => "arm-linux-gnueabihf".to_owned(),
        "powerpc64" => "powerpc64le-linux-gnu".to_owned(),
        arch => format!("{arch}-linux-gnu"),
    };
    let folders = [
        &format!("/usr/lib/{multiarch}/blas"), // Debian, Ubuntu
        "/usr/lib64/blas",                     // openSUSE
        "/usr/lib64",                          // Fedora, RHEL, Gentoo
        "/usr/lib",                            // Arch, Alpine
        "/usr/local/lib",                      // FreeBSD, and builds from source
    ];
    folders.map(|folder| Path::new(folder).join("libblas.so.3")).into()
}
