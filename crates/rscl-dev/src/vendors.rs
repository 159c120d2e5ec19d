//! The one table of the vendors' libraries: how to find each, and where to get it.

use std::collections::HashSet;
use std::env::{self, consts::ARCH};
use std::path::{Path, PathBuf};

/// A shared library that tests and reports look for.
#[derive(Clone, Copy, Debug)]
pub struct Library {
    /// The report's backend that needs it.
    pub backend: &'static str,
    /// Where to get it.
    pub package: Package,
    /// Patterns of its file's path, from a folder of libraries.
    files: &'static [&'static str],
}

/// The package that has a library.
#[derive(Clone, Copy, Debug)]
pub enum Package {
    /// Its name in Debian.
    Debian(&'static str),
    /// A wheel on PyPI.
    PyPi(Wheel),
    /// It comes with the system, or not at all.
    None,
}

/// A package on PyPI.
#[derive(Clone, Copy, Debug)]
pub struct Wheel {
    /// Its name.
    pub name: &'static str,
    /// What it needs, without versions. Other requirements are not installed.
    pub needs: &'static [&'static str],
    /// The versions that the tests use, of it and then of each that it needs.
    pub pins: &'static [&'static str],
    /// The folder of [`pypi_prefix`] for those.
    pub pinned_in: &'static str,
    /// Whether it is built for some versions of Python alone, though its libraries need none.
    pub is_for_one_python: bool,
    /// The megabytes to download, and on disk.
    pub megabytes: [u32; 2],
}

const fn debian(
    backend: &'static str,
    name: &'static str,
    files: &'static [&'static str],
) -> Library {
    Library { backend, package: Package::Debian(name), files }
}

const OPENBLAS_WHEEL: Wheel = Wheel {
    name: "scipy-openblas32",
    needs: &[],
    pins: &["0.3.34.481.6"],
    pinned_in: "pinned",
    is_for_one_python: false,
    megabytes: [10, 30],
};

/// For a wheel that exists on x86-64 Linux alone.
const fn on_x86(wheel: Wheel) -> Package {
    if cfg!(all(target_arch = "x86_64", target_os = "linux")) {
        Package::PyPi(wheel)
    } else {
        Package::None
    }
}

/// OpenBLAS. Fedora's builds for OpenMP and for threads end in `o` and `p`.
pub const OPENBLAS: Library = debian(
    "openblas",
    "libopenblas0-pthread",
    &[
        "libopenblas.so*",
        "libopenblas[op].so*",
        "openblas-pthread/libopenblas.so*",
        "libopenblas.dylib",
    ],
);
/// OpenBLAS with 64-bit integers and plain symbol names.
pub const OPENBLAS_ILP64: Library = debian("", "libopenblas64-0", &["libopenblas64.so*"]);
/// BLIS.
pub const BLIS: Library = debian(
    "blis",
    "libblis4-openmp",
    &["libblis.so*", "libblis[op].so*", "blis-openmp/libblis.so*", "libblis.dylib"],
);
/// BLIS as Debian builds it to stand in for `libblas.so.3`.
pub const BLIS_AS_LIBBLAS: Library = debian("", "libblis4-openmp", &["blis-openmp/libblas.so.3*"]);
/// Netlib's BLAS.
pub const REFERENCE_BLAS: Library = debian("reference", "libblas3", &["blas/libblas.so.3*"]);
/// Netlib's LAPACK.
pub const REFERENCE_LAPACK: Library =
    debian("reference", "liblapack3", &["lapack/liblapack.so.3*"]);
/// Current OpenBLAS, from PyPI.
pub const SCIPY_OPENBLAS: Library = Library {
    backend: "scipy-openblas",
    package: Package::PyPi(OPENBLAS_WHEEL),
    files: &["python*/*-packages/scipy_openblas32/lib/libscipy_openblas*"],
};
/// A release of OpenBLAS whose `zscal` spoils large finite numbers in its tail on x86-64.
pub const FAULTY_OPENBLAS: Library = Library {
    package: Package::PyPi(Wheel { pins: &["0.3.27.63.1"], pinned_in: "faulty", ..OPENBLAS_WHEEL }),
    ..SCIPY_OPENBLAS
};
/// Intel's MKL.
pub const MKL: Library = Library {
    backend: "mkl",
    package: on_x86(Wheel {
        name: "mkl",
        needs: &["intel-openmp"],
        pins: &["2026.2.2", "2026.2.1"],
        megabytes: [310, 1000],
        ..OPENBLAS_WHEEL
    }),
    files: &["libmkl_rt.so*"],
};
/// AMD's fork of BLIS, whose wheel has its LAPACK too.
pub const AOCL: Library = Library {
    backend: "aocl",
    package: on_x86(Wheel {
        name: "aoclda",
        pins: &["5.3.0.1"],
        is_for_one_python: true,
        megabytes: [30, 100],
        ..OPENBLAS_WHEEL
    }),
    files: &[
        "libblis-mt.so*",
        "aoclda/aoclda.libs/libblis-mt*",
        "python*/*-packages/aoclda.libs/libblis-mt*",
    ],
};
/// FlexiBLAS, which forwards to another library.
pub const FLEXIBLAS: Library =
    Library { backend: "flexiblas", package: Package::None, files: &["libflexiblas.so*"] };
/// Apple's Accelerate, which has no file: the system's loader provides it.
pub const ACCELERATE: Library =
    Library { backend: "accelerate", package: Package::None, files: &[] };

/// The libraries that the report compares.
pub const COMPARED: [Library; 9] = [
    OPENBLAS,
    REFERENCE_BLAS,
    REFERENCE_LAPACK,
    BLIS,
    AOCL,
    SCIPY_OPENBLAS,
    MKL,
    FLEXIBLAS,
    ACCELERATE,
];

/// Those that the tests take from PyPI, where this system has their wheels.
pub fn pinned() -> impl Iterator<Item = (Library, Wheel)> {
    [SCIPY_OPENBLAS, FAULTY_OPENBLAS, MKL, AOCL].into_iter().filter_map(|library| {
        match library.package {
            Package::PyPi(wheel) => Some((library, wheel)),
            _ => None,
        }
    })
}

/// The root of the workspace that this was built in.
pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the crate is in crates/")
}

fn prefix(variable: &str, default: PathBuf) -> PathBuf {
    env::var_os(variable).map_or(default, PathBuf::from)
}

/// Where PyPI packages are installed: `RSCL_PYPI_PREFIX`, or `target/pypi`.
pub fn pypi_prefix() -> PathBuf {
    prefix("RSCL_PYPI_PREFIX", workspace().join("target/pypi"))
}

/// Where Debian packages are unpacked: `RSCL_DEBIAN_PREFIX`, or `target/debian`.
pub fn debian_prefix() -> PathBuf {
    prefix("RSCL_DEBIAN_PREFIX", workspace().join("target/debian"))
}

/// The folders that the loader must search for what `file` needs, since it has no run path.
pub fn search_path(file: &Path) -> Vec<PathBuf> {
    if file.starts_with(debian_prefix()) {
        return unpacked_folders().into();
    }
    Vec::from_iter(file.parent().filter(|it| it.ends_with("aoclda.libs")).map(Path::to_owned))
}

fn unpacked_folders() -> [PathBuf; 2] {
    ["usr/lib", "lib"].map(|lib| debian_prefix().join(lib).join(format!("{ARCH}-linux-gnu")))
}

fn system_folders() -> Vec<PathBuf> {
    let (root, multiarch) =
        (prefix("RSCL_SYSTEM_PREFIX", "/".into()), format!("usr/lib/{ARCH}-linux-gnu"));
    let homebrew = ["opt/homebrew/lib", "opt/homebrew/opt/openblas/lib"];
    let folders = [&multiarch, "usr/lib64", "usr/lib", "usr/local/lib"].into_iter().chain(homebrew);
    folders.map(|folder| root.join(folder)).collect()
}

/// The folders of libraries in a prefix. Debian's pip adds `local`, and MKL had `intel64`.
fn folders_in(prefix: &Path) -> [PathBuf; 3] {
    ["lib", "local/lib", "lib/intel64"].map(|lib| prefix.join(lib))
}

/// The folders that the user's environment names.
fn users_folders() -> Vec<PathBuf> {
    let set = |name: &str| env::var_os(name).filter(|it| !it.is_empty());
    let roots = ["CONDA_PREFIX", "VIRTUAL_ENV", "MKLROOT", "AOCL_ROOT"].into_iter().filter_map(set);
    let searched = set("LD_LIBRARY_PATH").map(|it| Vec::from_iter(env::split_paths(&it)));
    let searched = searched.into_iter().flatten().filter(|it| it.is_absolute());
    roots.flat_map(|root| folders_in(root.as_ref())).chain(searched).collect()
}

/// The files that match `pattern` in `folder`.
pub fn matching(folder: &Path, pattern: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let folder = glob::Pattern::escape(&folder.to_string_lossy());
    glob::glob(&format!("{folder}/{pattern}"))
        .into_iter()
        .flatten()
        .flatten()
        .filter(|it| it.is_file())
}

impl Library {
    /// Each of its builds on this machine, the system's first. The tests' copy comes only if there is no other.
    pub fn find_all(self) -> Vec<PathBuf> {
        if self.backend == ACCELERATE.backend && cfg!(target_os = "macos") {
            return vec!["/System/Library/Frameworks/Accelerate.framework/Accelerate".into()];
        }
        let fetched = folders_in(&pypi_prefix()).into_iter().chain(unpacked_folders());
        let found =
            self.find_in(system_folders().into_iter().chain(users_folders()).chain(fetched));
        if found.is_empty() { Vec::from_iter(self.for_tests()) } else { found }
    }

    /// The system's file, or that of the pinned version from PyPI.
    pub fn for_tests(self) -> Option<PathBuf> {
        let folders = match self.package {
            Package::PyPi(wheel) => folders_in(&pypi_prefix().join(wheel.pinned_in)).into(),
            _ => system_folders(),
        };
        self.find_in(folders).into_iter().next()
    }

    /// That file, for a test that cannot do without it.
    ///
    /// # Panics
    ///
    /// If it is not installed.
    pub fn require(self) -> PathBuf {
        self.for_tests().unwrap_or_else(|| {
            panic!("{:?} is missing: run `cargo xtask test --install test`", self.package)
        })
    }

    /// Links to one file count once.
    fn find_in(self, folders: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
        let in_folder =
            |folder: PathBuf| self.files.iter().flat_map(move |it| matching(&folder, it));
        let mut seen = HashSet::new();
        folders
            .into_iter()
            .flat_map(in_folder)
            .filter(|it| seen.insert(it.canonicalize().ok()))
            .collect()
    }

    /// What to tell a user who lacks it.
    pub fn advice(self) -> String {
        let package = match self.package {
            Package::Debian(name) => format!("Debian package {name}"),
            Package::PyPi(wheel) => format!("PyPI package {}", wheel.name),
            Package::None => return "not found; name its file with --blas NAME=PATH".to_owned(),
        };
        format!("not installed; pass --install, or get the {package}")
    }
}
