//! The packages that the tests need. Unlike the report, they use the system's.

use std::io;
use std::process::Command;

use anyhow::{Context, Result, bail};
use rscl_vendors::{FAULTY_OPENBLAS, PYPI};

use super::shell::run;
use super::vendors::{install_from_pypi, missing, packages};
use crate::output::note;

const LISTED: &str = include_str!("../../../ci/packages.txt");

/// Installs what the tests lack, or without `install` fails and names it.
pub(super) fn provide(install: bool) -> Result<()> {
    let listed =
        LISTED.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    let (debian, pypi) =
        (missing_from_debian(listed)?, missing(&[PYPI, &[FAULTY_OPENBLAS]].concat()));
    let mut changes = String::new();
    if !debian.is_empty() {
        changes += &format!(
            "\n  from Debian, as root and for the whole machine: {}\n    \
             A BLAS or LAPACK among these can become every program's default; \
             `update-alternatives --all` changes that back.",
            debian.join(" ")
        );
    }
    if !pypi.is_empty() {
        changes += &format!("\n  from PyPI, under target/: {}", packages(&pypi).join(" "));
    }
    if changes.is_empty() {
        return Ok(());
    }
    if !install {
        bail!("packages are missing; pass --install to get them{changes}");
    }
    note(format!("Installing:{changes}"));
    install_from_debian(&debian)?;
    pypi.into_iter().try_for_each(install_from_pypi)
}

fn missing_from_debian<'a>(packages: impl IntoIterator<Item = &'a str>) -> Result<Vec<&'a str>> {
    let packages: Vec<&str> = packages.into_iter().collect();
    let output = Command::new("dpkg-query")
        .args(["--show", "--showformat", "${Package} ${db:Status-Status}\n"])
        .args(&packages)
        .output()
        .with_context(|| {
            format!("this is not Debian; install the equivalents of: {}", packages.join(" "))
        })?;
    let states = String::from_utf8_lossy(&output.stdout);
    Ok(packages
        .into_iter()
        .filter(|name| !states.lines().any(|line| line == format!("{name} installed")))
        .collect())
}

fn install_from_debian(packages: &[&str]) -> Result<()> {
    if packages.is_empty() {
        return Ok(());
    }
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
    let apt = |arguments: &[&str]| {
        let words = [
            &["sudo", "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q"]
                [usize::from(is_root)..],
            arguments,
        ]
        .concat();
        run(Command::new(words[0]).args(&words[1..]).stdout(io::stderr()))
    };
    apt(&["update"])?;
    apt(&[&["install", "--yes", "--no-install-recommends"], packages].concat())
}
