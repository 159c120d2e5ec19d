//! The lines to paste that make `rscl::rscl` run on a backend as it was measured.

use std::path::Path;

use crate::results::{BLAS_VARIABLE, Backend, LINKED_OPENBLAS, NATIVE, SEARCH_PATH};

/// The cargo feature that selects it.
pub(super) fn feature(backend: &Backend) -> &str {
    match backend.tuning.as_ref().map_or(&*backend.name, |tuning| &tuning.of) {
        NATIVE => "none",
        name @ ("openblas" | "reference") if backend.selectors.is_empty() => name,
        _ => "dynamic",
    }
}

pub(super) fn lines(backend: &Backend) -> Vec<String> {
    let Backend { name, file, selectors, ignored, .. } = backend;
    let feature = feature(backend);
    let mut lines = vec![
        format!(
            "# To use {name}, put this in Cargo.toml, with the URL of rscl's repository. For native, leave out the feature."
        ),
        format!("rscl-rs = {{ git = \"URL\", features = [\"{feature}\"] }}"),
    ];
    if let Some(file) = file.as_ref().filter(|_| feature == "openblas") {
        lines.push(format!("# The library measured is {file}."));
        lines.push(format!("# Another {LINKED_OPENBLAS} in LD_LIBRARY_PATH would take its place."));
    }

    let moved = file.as_deref().and_then(folder_in_target);
    if let Some((_, from_checkout)) = moved {
        lines.push(
            "# `cargo clean` deletes this library, so copy it once, in rscl's checkout.".to_owned(),
        );
        lines.push(format!(
            "mkdir -p ~/rscl-blas && cp -a {} ~/rscl-blas",
            quoted(&from_checkout.to_string_lossy())
        ));
    }
    let copied =
        |path: &str| match moved.and_then(|it| Path::new(path).strip_prefix(it.0.parent()?).ok()) {
            Some(rest) => format!("\"$HOME\"/rscl-blas/{}", quoted(&rest.to_string_lossy())),
            None => quoted(path),
        };
    let export = |variable: String| match variable.split_once('=').unwrap_or_default() {
        // The shell's own folders are kept, and come first.
        (name @ SEARCH_PATH, folders) if selectors.contains(&variable) => {
            format!(
                "export {name}=\"${{{name}:+${name}:}}\"{}",
                Vec::from_iter(folders.split(':').map(copied)).join(":")
            )
        }
        (name, value) => format!("export {}={}", quoted(name), copied(value)),
    };
    // A run that recorded no selectors still has the library's file.
    let by_file = file.iter().filter(|_| selectors.is_empty() && feature == "dynamic");
    let heeded = backend.ignored_and_heeded().1.into_iter().map(str::to_owned);
    let variables = by_file.map(|file| format!("{BLAS_VARIABLE}={file}")).chain(selectors.clone());
    let unsets = ignored.iter().map(|name| format!("unset {}", quoted(name)));
    let shell = Vec::from_iter(variables.chain(heeded).map(export).chain(unsets));
    if !shell.is_empty() {
        lines.push("# And this in the shell that runs your program.".to_owned());
    }
    [lines, shell].concat()
}

/// The folder that holds `file` and the libraries that it needs, if that is in a `target` directory, and
/// its path from the checkout. Debian's libraries need their whole tree.
fn folder_in_target(file: &str) -> Option<(&Path, &Path)> {
    let folder = Path::new(file).ancestors().find(|it| it.ends_with("target/debian"));
    let folder = folder.or(Path::new(file).parent())?;
    let checkout = folder.ancestors().find(|it| it.ends_with("target"))?.parent()?;
    Some((folder, folder.strip_prefix(checkout).ok()?))
}

fn quoted(text: &str) -> String {
    shlex::Quoter::new().allow_nul(true).quote(text).unwrap_or_default().into_owned()
}
