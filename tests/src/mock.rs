//! The faulty BLAS in `mock/blas.c`.

use std::path::{Path, PathBuf};
use std::process::Command;

/// Compiles it into `folder` as `name`, with the given `-D` definitions.
///
/// # Panics
///
/// If there is no C compiler.
pub fn build(folder: &Path, name: &str, definitions: &[&str]) -> PathBuf {
    let library = folder.join(name);
    let options: Vec<String> =
        definitions.iter().map(|definition| format!("-D{definition}")).collect();
    compile("mock/blas.c", &library, &options);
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
