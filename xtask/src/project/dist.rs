//! Building and installing the C library.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rscl_dev::vendors::workspace;
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::output::note;

/// The built libraries, and what a program that links the static one also needs.
#[derive(Default)]
struct Build {
    files: Vec<PathBuf>,
    version: String,
    system_libraries: String,
}

pub(crate) fn dist(prefix: &Path, features: &[String]) -> Result<()> {
    ensure!(
        cfg!(unix),
        "dist installs on Unix only; elsewhere build the package rscl-capi with cargo"
    );
    let prefix = std::path::absolute(prefix).context("--prefix is not a usable path")?;
    let text =
        prefix.to_str().filter(|text| !text.contains(['\n', '$', '#', '"', '\'', '\\', ',']));
    let text = text
        .context("--prefix has a character that a pkg-config file or a linker flag cannot hold")?;
    let shell = Shell::new()?;
    for folder in ["include", "lib/pkgconfig", "lib/cmake/rscl"] {
        shell.create_dir(prefix.join(folder))?;
    }
    shell.change_dir(workspace().join("crates/rscl-capi"));

    let Build { files, version, system_libraries } = build(&shell, features)?;
    let built = |extension: &str| {
        let file =
            files.iter().find(|file| file.extension().is_some_and(|found| found == extension));
        file.with_context(|| format!("cargo built no .{extension} file"))
    };
    let (extension, versioned) = if cfg!(target_os = "macos") {
        ("dylib", "librscl.0.dylib")
    } else {
        ("so", "librscl.so.0")
    };
    // A program that calls only LAPACK's drivers names none of our symbols, and one that calls only
    // `?getrf_` names none of its BLAS's. The linker must keep both, from archives too. CMake moves
    // libraries after a target's own but leaves flags before them, so the flag names the library too.
    let is_drop_in = !features.is_empty() && !cfg!(target_os = "macos");
    let keep = |library: &str| match is_drop_in {
        true => format!("-Wl,--no-as-needed,-u,rscl_status_message,{library} "),
        false => String::new(),
    };
    let routines = ["gemm", "trsm", "laswp"]
        .map(|name| format!("-u,s{name}_,-u,d{name}_,-u,c{name}_,-u,z{name}_"));
    let host =
        if is_drop_in { format!("-Wl,-u,ilaver_,{} ", routines.join(",")) } else { String::new() };
    // The compiler adds these two itself, in the form that fits the link.
    let system = system_libraries.split(' ').filter(|flag| !["-lgcc_s", "-lc"].contains(flag));
    let system = Vec::from_iter(system).join(" ");
    let (shared, archive) = (keep("-L${libdir},-lrscl"), keep("${libdir}/librscl.a"));
    for (name, libraries) in [
        (
            "rscl",
            format!("-L${{libdir}} -Wl,-rpath,${{libdir}} {shared}-lrscl\nLibs.private: {system}"),
        ),
        ("rscl-static", format!("{host}{archive}${{libdir}}/librscl.a {system}")),
    ] {
        let pkg_config = format!(
            "prefix={}\nlibdir=${{prefix}}/lib\nincludedir=${{prefix}}/include\n\n\
             Name: {name}\nDescription: Division of a vector by a real or complex scalar\n\
             Version: {version}\nCflags: -I${{includedir}}\nLibs: {libraries}\n",
            text.replace(' ', "\\ "),
        );
        install(&prefix.join(format!("lib/pkgconfig/{name}.pc")), pkg_config.as_bytes())?;
    }
    let (archive, shared, scratch) = (built("a")?, built(extension)?, shell.create_temp_dir()?);
    install(&prefix.join("lib").join(versioned), &fs::read(shared)?)?;
    let sealed = scratch.path().join("librscl.a");
    cmd!(shell, "sh seal-archive.sh {archive} {shared} {sealed}").run()?;
    install(&prefix.join("lib/librscl.a"), &fs::read(sealed)?)?;
    // The unsealed archive must not be left for anyone to link.
    fs::remove_file(archive)?;
    for file in ["include/rscl.h", "include/rscl.f90"] {
        install(&prefix.join(file), shell.read_file(file)?.as_bytes())?;
    }
    let package = shell
        .read_file("rsclConfig.cmake.in")?
        .replace("@LIBRARY@", versioned)
        .replace("@IS_DROP_IN@", if is_drop_in { "1" } else { "0" });
    install(&prefix.join("lib/cmake/rscl/rsclConfig.cmake"), package.as_bytes())?;
    Ok(cmd!(shell, "ln -sf {versioned} {prefix}/lib/librscl.{extension}").run()?)
}

fn build(shell: &Shell, features: &[String]) -> Result<Build> {
    let (cargo, features) = (env!("CARGO"), features.join(",").to_lowercase());
    let output = cmd!(
        shell,
        "{cargo} rustc --release --message-format=json --crate-type=cdylib,staticlib --features {features} -- --print=native-static-libs"
    );
    let output = std::process::Command::from(output).stderr(std::io::stderr()).output()?;
    let mut build = Build::default();
    for message in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        let message = message?;
        let text =
            |pointer: &str| message.pointer(pointer).and_then(Value::as_str).unwrap_or_default();
        if let Some(libraries) = text("/message/message").strip_prefix("native-static-libs: ") {
            build.system_libraries = libraries.to_owned();
        } else if text("/message/level") == "error" {
            note(text("/message/rendered"));
        } else if text("/reason") == "compiler-artifact" && text("/target/name") == "rscl_capi" {
            build.files = serde_json::from_value(message["filenames"].clone())?;
            build.version =
                text("/package_id").rsplit(['#', '@']).next().unwrap_or_default().to_owned();
        }
    }
    ensure!(output.status.success(), "building rscl-capi failed");
    Ok(build)
}

/// Renames into place, because writing over a library would crash the programs that are using it.
fn install(path: &Path, content: &[u8]) -> Result<()> {
    let staged = path.with_extension("new");
    fs::write(&staged, content)
        .and_then(|()| fs::rename(&staged, path))
        .with_context(|| format!("cannot write {}", path.display()))?;
    note(format!("installed {}", path.display()));
    Ok(())
}
