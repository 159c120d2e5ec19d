//! Getting the vendors' libraries without root, and without changing anything outside `target/`.
//!
//! Installing a BLAS with apt would make it the whole machine's default.

use std::path::{Path, absolute};

use anyhow::{Result, ensure};
use rscl_dev::vendors::{Library, Package, Wheel, debian_prefix, matching, pypi_prefix};
use xshell::{Shell, cmd};

use crate::output::note;

/// Fetches those of `wanted` that are missing, and names those that it cannot get.
pub(crate) fn fetch_vendors(wanted: impl Iterator<Item = Library>) {
    let (mut debian, mut wheels) = (Vec::new(), Vec::new());
    for library in wanted.filter(|library| library.find_all().is_empty()) {
        match library.package {
            Package::Debian(name) => debian.push(name),
            Package::PyPi(wheel @ Wheel { name, megabytes: [download, on_disk], .. }) => {
                let place = pypi_prefix();
                note(format!(
                    "From PyPI: {name}, about {download} MB to download and {on_disk} MB on disk, in {}",
                    place.display()
                ));
                wheels.push(wheel);
            }
            Package::None => {}
        }
    }
    if let Some(Err(error)) = (!debian.is_empty()).then(|| unpack_from_debian(&debian)) {
        note(format!("warning: not fetched: Debian's {} ({error:#})", debian.join(" ")));
    }
    for wheel in wheels {
        let names = [wheel.name].into_iter().chain(wheel.needs.iter().copied()).map(String::from);
        if let Err(error) = pip(wheel, &pypi_prefix(), names.collect()) {
            note(format!("warning: not fetched: PyPI's {} ({error:#})", wheel.name));
        }
    }
}

/// Makes sure of the versions from PyPI that the tests use.
pub(crate) fn provide_pinned(install: bool) -> Result<()> {
    for (_, wheel) in rscl_dev::vendors::pinned() {
        let names = [&wheel.name].into_iter().chain(wheel.needs).zip(wheel.pins);
        let pins = Vec::from_iter(names.map(|(name, pin)| format!("{name}=={pin}")));
        let folder = pypi_prefix().join(wheel.pinned_in);
        let mark = folder.join(pins.join(" "));
        if !mark.exists() {
            note(format!(
                "Missing from PyPI, which needs no root and goes into target/pypi: {}",
                pins.join(" ")
            ));
            ensure!(install, "packages are missing; pass --install to get them");
            pip(wheel, &folder, pins)?;
            Shell::new()?.write_file(mark, "")?;
        }
    }
    Ok(())
}

fn pip(wheel: Wheel, prefix: &Path, packages: Vec<String>) -> Result<()> {
    // MKL's libraries are data files, which `--target` would drop. But only that takes another Python's wheel.
    let (options, place): (&[&str], _) = match wheel.is_for_one_python {
        true => (
            &["--python-version=3.12", "--upgrade", "--target"],
            prefix.join("lib").join(wheel.name),
        ),
        false => (&["--ignore-installed", "--prefix"], prefix.to_owned()),
    };
    let shell = Shell::new()?;
    Ok(cmd!(shell, "python3 -m pip install --quiet --no-deps --no-cache-dir --disable-pip-version-check {options...} {place} {packages...}").run()?)
}

fn unpack_from_debian(packages: &[&str]) -> Result<()> {
    /// Roughly how much larger Debian's BLAS packages are once unpacked.
    const UNPACKED_PER_DOWNLOADED: u64 = 6;
    let (shell, prefix) = (Shell::new()?, absolute(debian_prefix())?);
    // apt gets its own lists, cache and downloads, and none of the system's hooks.
    let state = tempfile::tempdir_in(shell.create_dir(&prefix)?)?;
    shell.change_dir(state.path());
    ["lists/partial", "archives/partial"]
        .into_iter()
        .try_for_each(|it| shell.create_dir(it).map(drop))?;
    let hooks = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success", "Post-Invoke-Stats"];
    let settings = hooks.map(|hook| format!("#clear APT::Update::{hook};\n")).concat()
        + "APT::Sandbox::User \"root\";\nDebug::NoLocking \"true\";\nAcquire::Languages \"none\";\n";
    shell.write_file("apt.conf", settings)?;
    let here = state.path();
    let apt = || {
        cmd!(
            shell,
            "apt-get -qq -c apt.conf -o Dir::State::Lists={here}/lists -o Dir::Cache={here} -o Dir::Log={here}"
        )
    };
    note("From Debian: first its package lists, about 10 MB");
    apt().arg("update").read()?;

    // apt adds the libraries that these need and the system lacks. Each line is a URI, a file
    // `name_version_architecture.deb`, and its size.
    let resolve = ["install", "--reinstall", "--no-install-recommends", "--print-uris"];
    let lines = apt().args(resolve).args(packages).read()?;
    let needed = lines.lines().filter_map(|line| {
        let mut fields = line.split(' ').skip(1);
        Some((fields.next()?.split_once('_')?.0, fields.next()?.parse::<u64>().ok()?))
    });
    let (names, sizes): (Vec<&str>, Vec<u64>) = needed.unzip();
    let megabytes = sizes.iter().sum::<u64>().div_ceil(1_000_000);
    note(format!(
        "From Debian: {}, {megabytes} MB to download and about {} MB on disk, in {}",
        names.join(" "),
        megabytes * UNPACKED_PER_DOWNLOADED,
        prefix.display()
    ));
    apt().arg("download").args(names).read()?;
    matching(here, "*.deb")
        .try_for_each(|it| Ok(cmd!(shell, "dpkg-deb --extract {it} {prefix}").quiet().run()?))
}
