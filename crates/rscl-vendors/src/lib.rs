//! Where the vendors' libraries are on this machine, and how to get those that are not.

use std::env::consts::ARCH;
use std::fs;
use std::path::{Path, PathBuf};

/// A shared library that tests and reports look for.
#[derive(Clone, Copy, Debug)]
pub struct Library {
    /// The package that has it.
    pub package: &'static str,
    registry: Registry,
    /// The names that its file may start with, the most preferred first.
    stems: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
enum Registry {
    /// The system's library folders, or this folder within them.
    System(&'static str),
    /// [`pypi_prefix`], under this folder of `site-packages` if any.
    PyPi(Option<&'static str>),
}

const fn system(
    package: &'static str,
    folder: &'static str,
    stems: &'static [&'static str],
) -> Library {
    Library { package, registry: Registry::System(folder), stems }
}

/// The system's OpenBLAS.
pub const OPENBLAS: Library =
    system("libopenblas-dev", "", &["libopenblas.so", "libopenblas.dylib"]);
/// The system's OpenBLAS with 64-bit integers and plain symbol names.
pub const OPENBLAS_ILP64: Library = system("libopenblas64-0", "", &["libopenblas64.so"]);
/// The system's BLIS.
pub const BLIS: Library = system("libblis-dev", "", &["libblis.so", "libblis.dylib"]);
/// BLIS as Debian builds it to stand in for `libblas.so.3`.
pub const BLIS_AS_LIBBLAS: Library = system("libblis-dev", "blis-openmp", &["libblas.so.3"]);
/// Netlib's LAPACK.
pub const REFERENCE_LAPACK: Library = system("liblapack3", "lapack", &["liblapack.so.3"]);
/// Current OpenBLAS, from PyPI.
pub const SCIPY_OPENBLAS: Library = Library {
    package: "scipy-openblas32",
    registry: Registry::PyPi(Some("scipy_openblas32")),
    stems: &["libscipy_openblas"],
};
/// Current MKL, from PyPI. It exists for x86-64 only.
pub const MKL: Library =
    Library { package: "mkl", registry: Registry::PyPi(None), stems: &["libmkl_rt.so"] };

/// The PyPI packages that exist for this architecture.
pub const PYPI: &[Library] =
    if cfg!(target_arch = "x86_64") { &[SCIPY_OPENBLAS, MKL] } else { &[SCIPY_OPENBLAS] };

/// The root of the workspace that this was built in.
pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the crate is in crates/")
}

/// Where PyPI packages are installed: `RSCL_PYPI_PREFIX`, or `target/pypi`.
pub fn pypi_prefix() -> PathBuf {
    std::env::var_os("RSCL_PYPI_PREFIX")
        .map_or_else(|| workspace().join("target/pypi"), PathBuf::from)
}

impl Library {
    /// Its file, if it is installed.
    pub fn find(self) -> Option<PathBuf> {
        let files: Vec<PathBuf> =
            self.folders().iter().flat_map(|folder| entries(folder)).collect();
        self.stems.iter().find_map(|stem| {
            let named = |file: &&PathBuf| {
                file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(stem))
            };
            files.iter().filter(named).find(|file| file.is_file()).cloned()
        })
    }

    /// Its file, for a test that cannot do without it.
    ///
    /// # Panics
    ///
    /// If it is not installed.
    pub fn require(self) -> PathBuf {
        self.find().unwrap_or_else(|| {
            panic!("{} is missing: run `cargo xtask test --install`", self.package)
        })
    }

    fn folders(self) -> Vec<PathBuf> {
        match self.registry {
            Registry::System(folder) => {
                let multiarch = format!("/usr/lib/{ARCH}-linux-gnu");
                let roots = [
                    &multiarch,
                    "/usr/lib64",
                    "/usr/lib",
                    "/usr/local/lib",
                    "/opt/homebrew/lib",
                    "/opt/homebrew/opt/openblas/lib",
                ];
                roots.map(|root| Path::new(root).join(folder)).into()
            }
            Registry::PyPi(module) => {
                // Debian's pip adds `local` to a prefix and says `dist-packages`.
                let libs = ["lib", "local/lib"].map(|lib| pypi_prefix().join(lib));
                let Some(module) = module else { return libs.into() };
                let pythons = libs.iter().flat_map(|lib| entries(lib));
                let sites = pythons.flat_map(|python| {
                    ["site-packages", "dist-packages"].map(|site| python.join(site))
                });
                sites.map(|site| site.join(module).join("lib")).collect()
            }
        }
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
