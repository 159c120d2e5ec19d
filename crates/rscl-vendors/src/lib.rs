//! Where the vendors' libraries are on this machine, and how to get those that are not.

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// A shared library that tests and reports look for.
#[derive(Clone, Copy, Debug)]
pub struct Library {
    /// The package that has it, as its registry's installer takes it.
    pub package: &'static str,
    registry: Registry,
    /// The names that its file may start with, the most preferred first.
    stems: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
enum Registry {
    /// Installed in the system's library folders, or unpacked in [`debian_prefix`]: the folders
    /// within each.
    Debian { installed: &'static str, unpacked: &'static str },
    /// In [`pypi_prefix`] or, for the tests, in this folder of it; and under this module of
    /// `site-packages` if any.
    PyPi { folder: &'static str, module: Option<&'static str> },
}

const fn debian(
    package: &'static str,
    [installed, unpacked]: [&'static str; 2],
    stems: &'static [&'static str],
) -> Library {
    Library { package, registry: Registry::Debian { installed, unpacked }, stems }
}

const fn scipy_openblas(package: &'static str, folder: &'static str) -> Library {
    Library {
        package,
        registry: Registry::PyPi { folder, module: Some("scipy_openblas32") },
        stems: &["libscipy_openblas"],
    }
}

/// The system's OpenBLAS.
pub const OPENBLAS: Library = debian(
    "libopenblas0-pthread",
    ["", "openblas-pthread"],
    &["libopenblas.so", "libopenblas.dylib"],
);
/// The system's OpenBLAS with 64-bit integers and plain symbol names.
pub const OPENBLAS_ILP64: Library = debian("libopenblas64-0", [""; 2], &["libopenblas64.so"]);
/// The system's BLIS.
pub const BLIS: Library =
    debian("libblis4-openmp", ["", "blis-openmp"], &["libblis.so", "libblis.dylib"]);
/// BLIS as Debian builds it to stand in for `libblas.so.3`.
pub const BLIS_AS_LIBBLAS: Library =
    debian("libblis4-openmp", ["blis-openmp"; 2], &["libblas.so.3"]);
/// Netlib's BLAS.
pub const REFERENCE_BLAS: Library = debian("libblas3", ["blas"; 2], &["libblas.so.3"]);
/// Netlib's LAPACK.
pub const REFERENCE_LAPACK: Library = debian("liblapack3", ["lapack"; 2], &["liblapack.so.3"]);
/// Current OpenBLAS, from PyPI.
pub const SCIPY_OPENBLAS: Library = scipy_openblas("scipy-openblas32", "pinned");
/// A release of OpenBLAS whose `zscal` spoils large finite numbers in its tail on x86-64.
pub const FAULTY_OPENBLAS: Library = scipy_openblas("scipy-openblas32", "faulty");
/// Current MKL, from PyPI. It exists for x86-64 only.
pub const MKL: Library = Library {
    package: "mkl",
    registry: Registry::PyPi { folder: "pinned", module: None },
    stems: &["libmkl_rt.so"],
};

/// The libraries from Debian that the report compares.
pub const DEBIAN: [Library; 4] = [OPENBLAS, REFERENCE_BLAS, REFERENCE_LAPACK, BLIS];

/// Those from PyPI that exist for this architecture.
pub const PYPI: &[Library] =
    if cfg!(target_arch = "x86_64") { &[SCIPY_OPENBLAS, MKL] } else { &[SCIPY_OPENBLAS] };

/// The root of the workspace that this was built in.
pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the crate is in crates/")
}

fn prefix(variable: &str, default: PathBuf) -> PathBuf {
    env::var_os(variable).map_or(default, PathBuf::from)
}

/// Where PyPI packages are installed: `RSCL_PYPI_PREFIX`, or `target/pypi`.
fn pypi_prefix() -> PathBuf {
    prefix("RSCL_PYPI_PREFIX", workspace().join("target/pypi"))
}

/// Where Debian packages are unpacked: `RSCL_DEBIAN_PREFIX`, or `target/debian`.
pub fn debian_prefix() -> PathBuf {
    prefix("RSCL_DEBIAN_PREFIX", workspace().join("target/debian"))
}

/// The folders there with the libraries that the unpacked ones need.
pub fn unpacked_folders() -> [PathBuf; 2] {
    ["usr/lib", "lib"].map(|lib| debian_prefix().join(lib).join(format!("{ARCH}-linux-gnu")))
}

impl Library {
    /// Its file, if it is installed. Of a package from PyPI, the tests' copy is the second choice.
    pub fn find(self) -> Option<PathBuf> {
        self.find_in(&self.prefix()).or_else(|| self.find_in(&self.pinned_prefix()))
    }

    /// Its file, for a test that cannot do without it. A package from PyPI has the version that
    /// `ci/vendors.txt` pins.
    ///
    /// # Panics
    ///
    /// If it is not installed.
    pub fn require(self) -> PathBuf {
        self.find_in(&self.pinned_prefix()).unwrap_or_else(|| {
            panic!("{} is missing: run `cargo xtask test --install test`", self.package)
        })
    }

    fn find_in(self, prefix: &Path) -> Option<PathBuf> {
        let files: Vec<PathBuf> =
            self.folders(prefix).iter().flat_map(|folder| entries(folder)).collect();
        self.stems.iter().find_map(|stem| {
            let named = |file: &&PathBuf| {
                file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(stem))
            };
            files.iter().filter(named).find(|file| file.is_file()).cloned()
        })
    }

    /// What to tell a user who lacks it.
    pub fn advice(self) -> String {
        let registry =
            if matches!(self.registry, Registry::Debian { .. }) { "Debian" } else { "PyPI" };
        format!("not installed; pass --install, or get the {registry} package {}", self.package)
    }

    /// The folder that its package is to be put in.
    pub fn prefix(self) -> PathBuf {
        match self.registry {
            Registry::Debian { .. } => debian_prefix(),
            Registry::PyPi { .. } => pypi_prefix(),
        }
    }

    fn pinned_prefix(self) -> PathBuf {
        match self.registry {
            Registry::Debian { .. } => debian_prefix(),
            Registry::PyPi { folder, .. } => pypi_prefix().join(folder),
        }
    }

    fn folders(self, pypi_prefix: &Path) -> Vec<PathBuf> {
        match self.registry {
            Registry::Debian { installed, unpacked } => {
                let multiarch = format!("usr/lib/{ARCH}-linux-gnu");
                let folders = [
                    &multiarch,
                    "usr/lib64",
                    "usr/lib",
                    "usr/local/lib",
                    "opt/homebrew/lib",
                    "opt/homebrew/opt/openblas/lib",
                ];
                let root = prefix("RSCL_SYSTEM_PREFIX", "/".into());
                let system = folders.map(|folder| root.join(folder).join(installed));
                system.into_iter().chain([unpacked_folders()[0].join(unpacked)]).collect()
            }
            Registry::PyPi { module, .. } => {
                // Debian's pip adds `local` to a prefix and says `dist-packages`.
                let libs = ["lib", "local/lib"].map(|lib| pypi_prefix.join(lib));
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
