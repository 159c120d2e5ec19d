//! The libraries in `mock/`: a faulty BLAS, and one that forwards to another.

use std::path::{Path, PathBuf};
use std::process::Command;

/// Compiles the faulty BLAS into `folder` as `name`, with the given `-D` definitions.
///
/// # Panics
///
/// If there is no C compiler.
pub fn build(folder: &Path, name: &str, definitions: &[&str]) -> PathBuf {
    with_definitions("mock/blas.c", folder.join(name), definitions)
}

/// As [`build`], for the library that forwards to the one `behind` it, if any.
pub fn forwarder(
    folder: &Path,
    name: &str,
    behind: Option<&Path>,
    definitions: &[&str],
) -> PathBuf {
    let behind = behind.map(|file| format!("BEHIND=\"{}\"", file.display()));
    let definitions = Vec::from_iter(definitions.iter().copied().chain(behind.as_deref()));
    with_definitions("mock/forwarder.c", folder.join(name), &definitions)
}

/// A library that has no code, and needs the one in `dependency`. It looks for that file's name in
/// its own folder.
pub fn dependent(library: PathBuf, dependency: &Path) -> PathBuf {
    let (folder, name) = dependency.parent().zip(dependency.file_name()).expect("it is a file");
    let (folder, name) = (format!("-L{}", folder.display()), format!("-l:{}", name.display()));
    let options = ["-xc", "/dev/null", "-Wl,--no-as-needed,-rpath,$ORIGIN", &folder, &name];
    let status = Command::new("cc").args(["-shared", "-o"]).arg(&library).args(options).status();
    assert!(status.expect("cc runs").success());
    library
}

fn with_definitions(file: &str, library: PathBuf, definitions: &[&str]) -> PathBuf {
    let options = Vec::from_iter(definitions.iter().map(|definition| format!("-D{definition}")));
    compile(file, &library, &options);
    library
}

/// Compiles a C file of this crate into the shared library `library`.
///
/// # Panics
///
/// If that fails.
pub fn compile(file: &str, library: &Path, options: &[String]) {
    let status = Command::new("cc")
        .args(["-shared", "-fPIC", "-O1", "-Wall", "-Werror", "-o"])
        .args([library, &Path::new(env!("CARGO_MANIFEST_DIR")).join(file)])
        .args(options)
        .status();
    assert!(status.expect("cc runs").success(), "{file} compiles");
}
