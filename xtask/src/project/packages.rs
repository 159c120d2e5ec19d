//! The Debian and PyPI packages that the report and the tests use.

use std::io;
use std::process::Command;

use anyhow::{Context, Result, bail};
use rscl_vendors::PYPI;

use super::run;

const VENDORS: [&str; 4] = ["libopenblas-dev", "libblas3", "liblapack3", "libblis-dev"];
const FOR_TESTS: &str = include_str!("../../../ci/packages.txt");

/// Installs the libraries that `bench-all` compares. Without apt, it installs those from PyPI.
pub(crate) fn install_vendors() -> Result<()> {
    match missing_from_debian(VENDORS) {
        Ok(missing) => install_from_debian(&missing)?,
        Err(error) => eprintln!("warning: {error:#}"),
    }
    install_from_pypi(&missing_from_pypi())
}

/// Installs what the tests lack, or without `install` fails and names it.
pub(super) fn provide_for_tests(install: bool) -> Result<()> {
    let listed =
        FOR_TESTS.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    let (debian, pypi) =
        (missing_from_debian(VENDORS.into_iter().chain(listed))?, missing_from_pypi());
    if !install && debian.len() + pypi.len() > 0 {
        let list = |registry: &str, names: &[&str]| {
            if names.is_empty() {
                String::new()
            } else {
                format!("\n  {registry}: {}", names.join(" "))
            }
        };
        bail!(
            "packages are missing; pass --install to get them{}{}",
            list("Debian", &debian),
            list("PyPI", &pypi)
        );
    }
    install_from_debian(&debian)?;
    install_from_pypi(&pypi)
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

fn missing_from_pypi() -> Vec<&'static str> {
    PYPI.iter().filter(|library| library.find().is_none()).map(|library| library.package).collect()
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

fn install_from_pypi(packages: &[&str]) -> Result<()> {
    if packages.is_empty() {
        return Ok(());
    }
    if !Command::new("python3")
        .args(["-m", "pip", "--version"])
        .output()
        .is_ok_and(|output| output.status.success())
    {
        install_from_debian(&["python3-pip"])?;
    }
    // MKL's libraries are data files, which `--target` would drop.
    let pip = [
        "-m",
        "pip",
        "install",
        "--quiet",
        "--ignore-installed",
        "--no-warn-script-location",
        "--prefix",
    ];
    run(Command::new("python3").args(pip).arg(PYPI[0].prefix()).args(packages).stdout(io::stderr()))
}
